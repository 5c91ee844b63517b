import type { JsonObject, JsonValue } from '../../base/formats/json/json.js';
import type { TemplateRequest } from './request-model.js';
import type { RenderSettings } from './scope.js';
import type { Value } from './values.js';

export interface TemplateModel extends RenderSettings {
  readonly request?: TemplateRequest | undefined;
  /** For a webhook: the request that set it off. */
  readonly originalRequest?: TemplateRequest | undefined;
  /** The stub's `transformerParameters`, or a webhook's own parameters. */
  readonly parameters?: JsonObject | undefined;
  /** For a message stub: the message that set it off. */
  readonly message?: JsonObject | undefined;
  /** The result of the csv transformer. */
  readonly data?: JsonValue | undefined;
  /** `--max-depth`, for the JSON and XML that helpers parse. */
  readonly maxDepth?: number | undefined;
  /** For templates that are parts of one text, so that each sees what the earlier ones assigned. */
  readonly variables?: Map<string, Value> | undefined;
}
