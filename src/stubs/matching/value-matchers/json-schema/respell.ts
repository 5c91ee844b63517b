import {
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  ownValue,
} from '../../../../base/formats/json/json.js';
import type { Draft } from '../../../../base/formats/json-schema/create-ajv.js';
import { TYPES } from './keywords.js';

const words = (text: string): string[] => text.split(' ');

const SCHEMA_MAPS = words('properties patternProperties definitions $defs dependencies dependentSchemas');
const DATA_KEYWORDS = words('const enum default examples dependentRequired');

/** Keywords that WireMock passes over when their value has another shape, and Ajv refuses. */
const SHAPES: readonly (readonly [keywords: readonly string[], fits: (value: JsonValue) => boolean])[] = [
  [words('minLength minItems minProperties multipleOf'), isNumber],
  [['required'], Array.isArray],
  [['format'], (value): boolean => typeof value === 'string'],
  [['anyOf'], (value): boolean => Array.isArray(value) && value.length > 0],
  [[...SCHEMA_MAPS, '$schema', '$async', 'nullable'], (): boolean => false],
];

/** From 2019 on, `format` is a remark and `$ref` no longer hides the keywords beside it. */
export const isModern = (draft: Draft): boolean => draft === 'V201909' || draft === 'V202012';

function mapValues(object: JsonObject, change: (value: JsonValue, key: string) => JsonValue): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

function respellBounds(schema: JsonObject, draft: Draft): void {
  for (const [exclusive, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (schema[exclusive] === true && schema[bound] !== undefined) schema[exclusive] = schema[bound];
    else if (draft === 'V4' || typeof schema[exclusive] === 'boolean') delete schema[exclusive];
  }
}

function respellNames(schema: JsonObject): void {
  if (typeof schema.id === 'string') schema.$id ??= schema.id;
  // Generators give each schema its own path as an id, and repeat it when a part is copied.
  if (typeof schema.$id === 'string' && schema.$id.startsWith('#/')) delete schema.$id;
  // Ajv leaves this name out of `properties`.
  const forProto = isJsonObject(schema.properties) ? ownValue(schema.properties, '__proto__') : undefined;
  if (forProto !== undefined)
    schema.patternProperties = { ...(schema.patternProperties as JsonObject), '^__proto__$': forProto };
}

/**
 * The schema in the words that make Ajv answer as WireMock does. An object under an unknown keyword may be a schema, or
 * hold schemas by name as OpenAPI's `components` does, so no key whose value is an object is removed.
 */
export function respell(schema: JsonValue, draft: Draft, isParentNullable = false): JsonValue {
  if (Array.isArray(schema)) return schema.map((item) => respell(item, draft, isParentNullable));
  if (!isJsonObject(schema)) return schema;
  const isNullable = schema.nullable === true || schema.nullable === 'true';
  const inner = (value: JsonValue, keyword = ''): JsonValue => {
    const isClosing = keyword === 'additionalProperties' || keyword === 'additionalItems';
    // Draft 4 has no boolean schemas.
    return value === false && draft === 'V4' && !isClosing && keyword !== 'uniqueItems'
      ? true
      : respell(value, draft, isNullable);
  };
  const result = mapValues(schema, (value, keyword) => {
    if (DATA_KEYWORDS.includes(keyword) || keyword.startsWith('exclusive')) return value;
    if (!SCHEMA_MAPS.includes(keyword) || !isJsonObject(value)) return inner(value, keyword);
    return mapValues(value, (member) => inner(member ?? true));
  });
  for (const [keywords, fits] of SHAPES) {
    for (const keyword of keywords)
      if (!isJsonObject(result[keyword]) && !fits(result[keyword] ?? null)) delete result[keyword];
  }
  respellBounds(result, draft);
  respellNames(result);
  if (isNullable && Array.isArray(result.enum)) result.enum = [...result.enum, null];
  if (result.type !== undefined && !isJsonObject(result.type)) {
    // In WireMock `nullable` also reaches the types of the schemas directly inside.
    result[TYPES] = [schema.type ?? null, isNullable || isParentNullable ? 'null' : []].flat();
    delete result.type;
  }
  return result;
}
