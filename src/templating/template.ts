import type { JsonObject, JsonValue } from '../formats/json/json.js';
import { DEFAULT_LIMITS } from '../problems/limits.js';
import { MockError } from '../problems/mock-error.js';
import { compileProgram } from './compile.js';
import { ESCAPES, type Escaping } from './escaping.js';
import { requestModel, type TemplateRequest } from './request-model.js';
import { Rendering } from './scope.js';
import { parseTemplate } from './syntax.js';
import type { Value } from './values.js';

export { type Escaping, escapingFor } from './escaping.js';
export type { NamedValues, TemplatePart, TemplateRequest } from './request-model.js';

export interface TemplateModel {
  readonly request?: TemplateRequest | undefined;
  /** For a webhook: the request that set it off. */
  readonly originalRequest?: TemplateRequest | undefined;
  /** The stub's `transformerParameters`, or a webhook's own parameters. */
  readonly parameters?: JsonObject | undefined;
  /** The result of the csv transformer. */
  readonly data?: JsonValue | undefined;
  /** `--max-depth`, for the JSON and XML that helpers parse. */
  readonly maxDepth?: number | undefined;
  /** For templates that are parts of one text, so that each sees what the earlier ones assigned. */
  readonly variables?: Map<string, Value> | undefined;
}

export interface Template {
  /** Throws a `MockError` that names the line and the helper. */
  (model: TemplateModel, escaping?: Escaping): string;
  /** Helpers that the template calls and we lack. Rendering fails if it reaches one. */
  readonly unknownHelpers: readonly string[];
}

/** Bad syntax is a `MockError` that names the line. */
export function compileTemplate(source: string): Template {
  if (!source.includes('{{')) return Object.assign((): string => source, { unknownHelpers: [] });
  const unknown = new Set<string>();
  const program = withinMemory(() => compileProgram(parseTemplate(source), unknown));
  const render = (model: TemplateModel, escaping: Escaping = 'none'): string => {
    const { request, originalRequest, parameters, data, maxDepth = DEFAULT_LIMITS.maxDepth } = model;
    const self = {
      request: request && requestModel(request),
      originalRequest: originalRequest && requestModel(originalRequest),
      parameters,
      data,
    };
    const rendering = new Rendering(ESCAPES[escaping], data !== undefined, maxDepth, model.variables ?? new Map());
    return withinMemory(() => program({ self, parent: undefined, local: undefined, rendering }));
  };
  return Object.assign(render, { unknownHelpers: [...unknown] });
}

function withinMemory<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof RangeError ? new MockError('the template is nested too deeply or writes too much.') : error;
  }
}
