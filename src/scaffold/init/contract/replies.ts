import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { bodyText, exampleValue } from '../../../protocols/openapi/answers/body-text.js';
import { isJsonType, negotiate } from '../../../protocols/openapi/media-types.js';
import { type Media, type Operation, type Response, responseFor } from '../../../protocols/openapi/operation.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { simpleText } from '../../../protocols/openapi/validation/styles.js';
import { literal } from './envelopes.js';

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
  literal(validExample(schemas, media) ?? makeValue(schemas, media.schema).value);

const STATUS_FIELD = /^(?:status|code|status_?code)$/i;
const MESSAGE_FIELD = /^(?:|message|error|title|detail|description|msg)$/i;

/** A made error with the real status and cause, wherever it stays valid with them. */
function errorTemplate(schemas: Schemas, schema: Loose): JsonValue {
  const made = literal(makeValue(schemas, schema).value);
  const saying = (status: JsonValue, message: string): JsonValue => {
    const said = (value: JsonValue, name: string): JsonValue => {
      if (Array.isArray(value)) return value.map((item) => said(item, name));
      if (isJsonObject(value))
        return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, said(one, key)]));
      if (STATUS_FIELD.test(name) && typeof value === 'number') return status;
      return typeof value === 'string' && MESSAGE_FIELD.test(name) ? message : value;
    };
    return said(made, '');
  };
  const isValid = !schemas.faults(schema, saying(404, 'No such row in a table.'), 'response');
  return isValid ? saying('${status}', '${message}') : made;
}

/** The keys of a style for the contract's answer with this status, and its headers. None if it describes no body. */
export function errorStyle(
  schemas: Schemas,
  operation: Operation,
  status: number,
): { readonly style: JsonObject; readonly headers: JsonObject } {
  const response = responseFor(operation.signature(), status);
  const headers = requiredHeaders(schemas, response);
  const offer = negotiate(response?.content ?? [], undefined);
  if (!offer) return { style: {}, headers };
  const { type, media } = offer;
  const { schema = { properties: { error: { type: 'string' } } } } = media;
  // An example tells of one error, and a write can fail in several ways.
  const isOnlyError = response?.status === String(status) && !operation.signature().body;
  const example = isOnlyError ? validExample(schemas, media) : undefined;
  const value = example === undefined ? undefined : literal(example);
  const isText = !isJsonType(type) && !type.startsWith('text/plain');
  const error = isText
    ? bodyText(schemas, schema, type, value ?? literal(makeValue(schemas, schema).value))
    : (value ?? errorTemplate(schemas, schema));
  return { style: { error, ...(type !== JSON_TYPE && { errorType: type }) }, headers };
}
