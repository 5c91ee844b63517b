import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { bodyText, exampleValue } from '../../../protocols/openapi/answers/body-text.js';
import { isJsonType, negotiate } from '../../../protocols/openapi/media-types.js';
import { type Media, type Operation, type Response, responseFor } from '../../../protocols/openapi/operation.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { simpleText } from '../../../protocols/openapi/validation/styles.js';

/** An answer that is the same for every request. */
export interface FixedReply {
  readonly status: number;
  readonly type: string;
  readonly headers: JsonObject;
  /** Text unless the type is JSON. */
  readonly body: JsonValue;
}

export const JSON_TYPE = 'application/json';

export function requiredHeaders(schemas: Schemas, response: Response | undefined): JsonObject {
  const required = response?.headers.filter((header) => header.required) ?? [];
  return Object.fromEntries(
    required.map(({ name, schema = { type: 'string' }, examples, explode }) => [
      name,
      simpleText(examples.first ?? makeValue(schemas, schema, { name }).value, explode),
    ]),
  );
}

function validExample(schemas: Schemas, { schema, type, examples: { first } }: Media): Loose {
  const example = first === undefined ? undefined : exampleValue(schemas, schema, type, first);
  return example === undefined || schemas.faults(schema, example, 'response') ? undefined : example;
}

/** For an answer that shows no row, such as a receipt. */
export const fixedBody = (schemas: Schemas, media: Media): JsonValue =>
  validExample(schemas, media) ?? makeValue(schemas, media.schema).value;

/** A made error with its real status and cause, wherever it stays valid with them. */
function telling(schemas: Schemas, schema: Loose, made: JsonValue, status: number, message: string): JsonValue {
  const said = (value: JsonValue, name: string): JsonValue => {
    if (Array.isArray(value)) return value.map((item) => said(item, name));
    if (isJsonObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, said(one, key)]));
    if (/^(?:status|code|status_?code)$/i.test(name) && typeof value === 'number') return status;
    return value === 'string' && /^(?:|message|error|title|detail|description|msg)$/i.test(name) ? message : value;
  };
  const value = said(made, '');
  return schemas.faults(schema, value, 'response') ? made : value;
}

/** The contract's own answer for a status, or `{"error": …}` if it describes none. */
export function errorReply(schemas: Schemas, operation: Operation, status: number, message: string): FixedReply {
  const response = responseFor(operation.signature(), status);
  const headers = requiredHeaders(schemas, response);
  const offer = negotiate(response?.content ?? [], undefined);
  if (!offer) return { status, type: JSON_TYPE, headers, body: { error: message } };
  const { type, media } = offer;
  const { schema = { properties: { error: { type: 'string' } } } } = media;
  // The example of `default` or `4XX` tells of some other error.
  const example = response?.status === String(status) ? validExample(schemas, media) : undefined;
  const value = example ?? telling(schemas, schema, makeValue(schemas, schema).value, status, message);
  return { status, type, headers, body: isJsonType(type) ? value : bodyText(schemas, schema, type, value) };
}
