import { isJsonObject, type JsonValue, jsonNumber } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { Loose } from '../reading/loose-json.js';
import { keyword, likelyType, type Merged } from '../schemas/merge.js';
import type { Schemas } from '../schemas/schemas.js';

/** A schema and each branch of its choices. */
export function alternativesOf(schemas: Schemas, schema: Loose): Merged[] {
  const found = new Set([schemas.merge(schema)]);
  for (const { choices } of found)
    for (const { branches } of choices) for (const one of branches) found.add(schemas.merge(one));
  return [...found];
}

const typesByMerged = new WeakMap<Merged, ReadonlySet<string>>();

/** Every type that some branch of a schema has. */
export function possibleTypes(schemas: Schemas, schema: Loose): ReadonlySet<string> {
  const merged = schemas.merge(schema);
  let types = typesByMerged.get(merged);
  if (!types) {
    const own = (one: Merged): string[] => [
      ...(one.types ?? [likelyType(one) ?? []].flat()),
      ...(one.nullable ? ['null'] : []),
    ];
    types = new Set(alternativesOf(schemas, schema).flatMap(own));
    typesByMerged.set(merged, types);
  }
  return types;
}

export function propertySchema(schemas: Schemas, schema: Loose, name: string): Loose {
  const all = alternativesOf(schemas, schema);
  const others = all.map((one) => keyword(one, 'additionalProperties')).find(isJsonObject);
  return all.find(({ properties }) => properties.has(name))?.properties.get(name) ?? others;
}

export const itemSchema = (schemas: Schemas, schema: Loose): Loose =>
  alternativesOf(schemas, schema).find(({ items }) => items !== undefined)?.items;

export function jsonOrText(text: string): JsonValue {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

/** Text, and lists and objects of text, as the types that the schema asks for. What spells no such value stays text. */
export function typed(schemas: Schemas, schema: Loose, value: JsonValue): JsonValue {
  if (schema === undefined) return value;
  if (Array.isArray(value)) return value.map((item) => typed(schemas, itemSchema(schemas, schema), item));
  if (isJsonObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, typed(schemas, propertySchema(schemas, schema, key), item)]),
    );
  }
  if (typeof value !== 'string') return value;
  const types = possibleTypes(schemas, schema);
  const asText = (): boolean => types.has('string') && !schemas.faults(schema, value, 'request');
  if ((types.has('integer') || types.has('number')) && /^-?\d+(?:\.\d+)?(?:e[+-]?\d{1,3})?$/i.test(value)) {
    return asText() ? value : jsonNumber(value.replace(/^(-?)0+(?=\d)/, '$1'));
  }
  if (types.has('boolean') && (value === 'true' || value === 'false')) return asText() ? value : value === 'true';
  if (types.has('string')) return value;
  if (types.has('null') && (value === '' || value === 'null')) return null;
  if ((types.has('object') || types.has('array')) && /^[[{]/.test(value)) return jsonOrText(value);
  return types.has('array') ? typed(schemas, schema, [value]) : value;
}
