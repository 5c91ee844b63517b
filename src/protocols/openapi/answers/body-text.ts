import { isJsonObject, type JsonValue, stringifyJson, textOrJson } from '../../../base/formats/json/json.js';
import { essenceOf, FORM_TYPE, isJsonType, isXmlType } from '../media-types.js';
import type { Loose } from '../reading/loose-json.js';
import { xmlText } from '../samples/xml-text.js';
import type { Schemas } from '../schemas/schemas.js';
import { jsonOrText, possibleTypes } from '../validation/typed-text.js';

/** Authors often give a JSON example as a string that holds it. */
export function exampleValue(schemas: Schemas, schema: Loose, type: string, example: JsonValue): JsonValue {
  const isQuoted = typeof example === 'string' && isJsonType(type) && !possibleTypes(schemas, schema).has('string');
  return isQuoted ? jsonOrText(example) : example;
}

/** A value as a body of this media type. Text is taken to be in that type already; for what is not known, JSON is sent. */
export function bodyText(schemas: Schemas, schema: Loose, type: string, value: JsonValue): string {
  if (isJsonType(type)) return stringifyJson(value);
  if (typeof value === 'string') return value;
  if (isXmlType(type)) return xmlText(schemas, schema, value);
  if (essenceOf(type) === FORM_TYPE && isJsonObject(value)) {
    const fields = Object.entries(value).flatMap(([name, field]) =>
      [field].flat().map((one): [string, string] => [name, textOrJson(one)]),
    );
    return new URLSearchParams(fields).toString();
  }
  if (/json-?l|ndjson/.test(type))
    return [value]
      .flat()
      .map((line) => `${stringifyJson(line)}\n`)
      .join('');
  return essenceOf(type) === 'text/event-stream'
    ? [value]
        .flat()
        .map((event) => `data: ${stringifyJson(event)}\n\n`)
        .join('')
    : stringifyJson(value);
}
