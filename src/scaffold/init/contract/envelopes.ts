import { isJsonObject, type JsonObject, type JsonValue, setOwn } from '../../../base/formats/json/json.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { propertiesOf, requiredOf } from './views.js';

/** In a style, `${` would start a value's name. */
export function literal(value: JsonValue): JsonValue {
  if (typeof value === 'string') return value.replaceAll('${', '$ {');
  if (Array.isArray(value)) return value.map(literal);
  return isJsonObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, one]) => [key, literal(one)]))
    : value;
}

/** The value for a required field of an envelope. A link or an error is better null than made up. */
export function fillerOf(schemas: Schemas, schema: Loose, name: string): JsonValue {
  const isEmptiable = /error|warning|link|next|prev/i.test(name);
  const empty = (isEmptiable ? [null, [], {}] : []).find((one) => !schemas.faults(schema, one, 'response'));
  return empty === undefined ? literal(makeValue(schemas, schema ?? { type: 'string' }, { name }).value) : empty;
}

/** A style's `item`, with the row at `path`, and what else the schema requires. */
export function itemTemplate(schemas: Schemas, schema: Loose, [key, ...rest]: readonly string[]): JsonValue {
  if (key === undefined) return '${row}';
  const required = requiredOf(schemas, schema);
  const structure: JsonObject = {};
  for (const [name, one] of propertiesOf(schemas, schema, 'response')) {
    if (name === key) setOwn(structure, name, itemTemplate(schemas, one, rest));
    else if (required.has(name)) setOwn(structure, name, fillerOf(schemas, one, name));
  }
  return structure;
}
