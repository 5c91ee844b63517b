import { DEFAULT_LIMITS } from '../../base/errors/limits.js';
import { MockError } from '../../base/errors/mock-error.js';
import { atTime } from '../../base/formats/dates/present.js';
import { compileProgram } from './compile.js';
import { ESCAPES, type Escaping } from './escaping.js';
import type { TemplateModel } from './model.js';
import { requestModel } from './request-model.js';
import { Rendering } from './scope.js';
import { type PackedRendering, type Rendition, SlowRenderings, unpackModel } from './slow-rendering.js';
import { parseTemplate } from './syntax.js';

export { type Escaping, escapingFor } from './escaping.js';
export type { TemplateModel } from './model.js';
export type { NamedValues, TemplatePart, TemplateRequest } from './request-model.js';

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
  const slow = new SlowRenderings(source);
  const render = (model: TemplateModel, escaping: Escaping = 'none'): string => {
    const known = slow.recall(model, escaping);
    if (known && !(known.assigns && model.variables)) return known.text;
    const { request, originalRequest, parameters, message, data, maxDepth = DEFAULT_LIMITS.maxDepth } = model;
    const self = {
      request: request && requestModel(request),
      originalRequest: originalRequest && requestModel(originalRequest),
      parameters,
      ...(message && { message }),
      data,
    };
    const onProgress = known ? (): void => {} : slow.watch(model, escaping);
    const variables = model.variables ?? new Map();
    const rendering = new Rendering(ESCAPES[escaping], data !== undefined, maxDepth, variables, model, onProgress);
    return withinMemory(() => program({ self, parent: undefined, local: undefined, rendering }));
  };
  return Object.assign(render, { unknownHelpers: [...unknown] });
}

/** What a side thread runs for a slow rendering. */
export function renderPacked({ source, escaping, model, now }: PackedRendering): Rendition {
  const variables = new Map();
  const text = atTime(now, () => compileTemplate(source)({ ...unpackModel(model), variables }, escaping));
  return { text, assigns: variables.size > 0 };
}

function withinMemory<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof RangeError ? new MockError('the template is nested too deeply or writes too much.') : error;
  }
}
