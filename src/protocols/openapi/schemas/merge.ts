import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { type Loose, listIn, objectIn } from '../reading/loose-json.js';
import { type References, referenceName } from '../reading/references.js';

/** A `oneOf` or `anyOf`. */
export interface Choice {
  readonly branches: readonly JsonValue[];
}

/** All that a schema says of one value, gathered through `$ref` and `allOf`. */
export interface Merged {
  /** Every schema that the value must fit, outermost first. */
  readonly parts: readonly JsonObject[];
  /** The name of each part that a `$ref` led to. */
  readonly names: ReadonlyMap<JsonObject, string>;
  /** Without `null`. Undefined if any type will do. */
  readonly types: readonly string[] | undefined;
  readonly nullable: boolean;
  readonly properties: ReadonlyMap<string, JsonValue>;
  readonly required: ReadonlySet<string>;
  readonly items: Loose;
  readonly choices: readonly Choice[];
  /** The values that every `enum` and `const` admits. */
  readonly values: readonly JsonValue[] | undefined;
}

export const TYPES = ['null', 'boolean', 'object', 'array', 'number', 'integer', 'string'];

/** Before 3.1 these mean nothing beside a `$ref`, but authors write them there and expect them to count. */
const KEPT_BESIDE_REFERENCE = ['$ref', 'nullable', 'x-nullable', 'readOnly', 'writeOnly', 'example', 'xml'];

export function ownKeywords(schema: JsonObject, references: References): JsonObject {
  if (typeof schema.$ref !== 'string' || references.readsSiblings) return schema;
  return Object.fromEntries(Object.entries(schema).filter(([key]) => KEPT_BESIDE_REFERENCE.includes(key)));
}

export const isMarkedNullable = (schema: JsonObject): boolean =>
  schema.nullable === true || schema['x-nullable'] === true;

/** The words of `type`, known or not. Swagger's `file` is a string. */
export function writtenTypes({ type }: JsonObject): string[] {
  if (type === undefined || isJsonObject(type)) return [];
  return [type].flat().map((one) => (one === 'file' ? 'string' : String(one).toLowerCase()));
}

const together = (schemas: JsonValue[]): Loose => (schemas.length > 1 ? { allOf: schemas } : schemas[0]);

/** Throws if a `$ref` on the way leads nowhere. */
export function merge(schema: Loose, references: References): Merged {
  const parts: JsonObject[] = [];
  const names = new Map<JsonObject, string>();
  const seen = new Set<JsonObject>();
  const gather = (one: Loose, name?: string): void => {
    if (!isJsonObject(one) || seen.has(one)) return;
    seen.add(one);
    const part = ownKeywords(one, references);
    parts.push(part);
    if (name !== undefined) names.set(part, name);
    if (typeof part.$ref === 'string') gather(references.target(part.$ref), referenceName(part.$ref));
    for (const member of listIn(part.allOf)) gather(member);
  };
  gather(schema);

  const properties = new Map<string, JsonValue[]>();
  for (const [name, one] of parts.flatMap((part) => Object.entries(objectIn(part.properties)))) {
    properties.set(name, [...(properties.get(name) ?? []), one]);
  }
  const typeLists = parts
    .map((part) => writtenTypes(part).filter((type) => TYPES.includes(type)))
    .filter((list) => list.length > 0);
  const admits = (list: string[], type: string): boolean =>
    list.includes(type) || (type === 'integer' && list.includes('number'));
  const types = [...new Set(typeLists.flat())].filter((type) => typeLists.every((list) => admits(list, type)));
  const valueLists = parts
    .map((part) => (part.const === undefined ? listIn(part.enum) : [part.const]))
    .filter((list) => list.length > 0);
  const [firstList, ...otherLists] = valueLists;
  return {
    parts,
    names,
    types: typeLists.length > 0 ? types.filter((type) => type !== 'null') : undefined,
    nullable: types.includes('null') || parts.some(isMarkedNullable),
    properties: new Map([...properties].map(([name, all]) => [name, together(all) ?? {}])),
    required: new Set(parts.flatMap((part) => listIn(part.required).map(String))),
    items: together(parts.flatMap(({ items }) => (isJsonObject(items) ? [items] : []))),
    choices: parts
      .flatMap(({ oneOf, anyOf }) => [listIn(oneOf), listIn(anyOf)])
      .filter((branches) => branches.length > 0)
      .map((branches) => ({ branches })),
    values: firstList?.filter((value) =>
      otherLists.every((list) => list.some((other) => JSON.stringify(other) === JSON.stringify(value))),
    ),
  };
}

/** The outermost value of a keyword. */
export const keyword = ({ parts }: Merged, name: string): Loose =>
  parts.find((part) => part[name] !== undefined)?.[name];

const TELLING_KEYWORDS: readonly (readonly [type: string, keywords: readonly string[]])[] = [
  ['object', ['properties', 'additionalProperties', 'patternProperties', 'required', 'minProperties']],
  ['array', ['items', 'prefixItems', 'minItems', 'contains']],
  ['number', ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf']],
  ['string', ['format', 'pattern', 'minLength', 'maxLength']],
];

/** The type that the author had in mind, also where none is written. */
export function likelyType(merged: Merged): string | undefined {
  if (merged.types) return merged.types[0] ?? (merged.nullable ? 'null' : undefined);
  const value = merged.values?.find((one) => one !== null);
  if (value !== undefined)
    return Array.isArray(value) ? 'array' : isJsonObject(value) ? 'object' : typeof value.valueOf();
  const isTelling = (name: string): boolean => !['undefined', 'boolean'].includes(typeof keyword(merged, name));
  return TELLING_KEYWORDS.find(([, keywords]) => keywords.some(isTelling))?.[0];
}
