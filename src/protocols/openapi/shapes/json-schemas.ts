import {
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  ownValue,
  setOwn,
  stringifyJson,
} from '../../../base/formats/json/json.js';
import type { ColumnType } from '../../../data/model/table.js';
import { listIn, objectIn } from '../reading/loose-json.js';

/** A timestamp is served as its file writes it, which need not be RFC 3339's `date-time`. */
const BY_COLUMN_TYPE: Readonly<Record<ColumnType, JsonObject>> = {
  integer: { type: 'integer' },
  decimal: { type: 'number' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  timestamp: { type: 'string' },
  time: { type: 'string' },
  text: { type: 'string' },
  json: {},
};

/** The schema of a cell of this type, in this table if it comes straight from one. */
export type CellSchema = (type: ColumnType | undefined, table: string | undefined) => JsonObject;

export const plainCellSchema: CellSchema = (type) => (type ? BY_COLUMN_TYPE[type] : {});

const isAnything = (schema: JsonObject): boolean => Object.keys(schema).length === 0;

export function anyOf(schemas: readonly JsonObject[]): JsonObject {
  const flat = schemas.flatMap((one) => (one.anyOf ? listIn(one.anyOf).map(objectIn) : [one]));
  const distinct = [...new Map(flat.map((one) => [stringifyJson(one), one])).values()];
  const [only] = distinct;
  if (!only || distinct.some(isAnything)) return {};
  return distinct.length === 1 ? only : { anyOf: distinct };
}

export function orNull(schema: JsonObject): JsonObject {
  return typeof schema.type === 'string' && schema.type !== 'null'
    ? { ...schema, type: [schema.type, 'null'] }
    : anyOf([schema, { type: 'null' }]);
}

export interface Field {
  /** The keys that lead to it. */
  readonly path: readonly string[];
  readonly schema: JsonObject;
  readonly isRequired: boolean;
}

/** `nested` finishes each object inside, and says whether it is always there. */
export function objectSchema(
  fields: readonly Field[],
  nested: (schema: JsonObject) => Omit<Field, 'path'>,
): JsonObject {
  const groups = new Map<string, Field[]>();
  for (const field of fields) groups.set(field.path[0] ?? '', [...(groups.get(field.path[0] ?? '') ?? []), field]);
  const properties: JsonObject = {};
  const required: string[] = [];
  for (const [key, group] of groups) {
    const inner = group.filter(({ path }) => path.length > 1).map((field) => ({ ...field, path: field.path.slice(1) }));
    const all = [
      ...group.filter(({ path }) => path.length <= 1),
      ...(inner.length > 0 ? [nested(objectSchema(inner, nested))] : []),
    ];
    setOwn<JsonValue>(properties, key, anyOf(all.map(({ schema }) => schema)));
    if (all.some(({ isRequired }) => isRequired)) required.push(key);
  }
  return { type: 'object', properties, ...(required.length > 0 ? { required } : {}) };
}

/** The types of some values that stand in one place. `special` gives the schema of a value that is only a stand-in. */
export function schemaOfValues(
  values: readonly JsonValue[],
  special?: (value: JsonValue) => JsonObject | undefined,
): JsonObject {
  const plain = values.filter((value) => !special?.(value));
  const schemas = values.map((value) => special?.(value)).filter((schema) => schema !== undefined);
  const objects = plain.filter(isJsonObject);
  if (objects.length > 0) {
    const fields = [...new Set(objects.flatMap((one) => Object.keys(one)))].map((key): Field => {
      const found = objects.map((one) => ownValue(one, key)).filter((value) => value !== undefined);
      return { path: [key], schema: schemaOfValues(found, special), isRequired: found.length === objects.length };
    });
    schemas.push(objectSchema(fields, (schema) => ({ schema, isRequired: true })));
  }
  const lists = plain.filter((value) => Array.isArray(value));
  if (lists.length > 0) schemas.push({ type: 'array', items: schemaOfValues(lists.flat(), special) });
  const numbers = plain.filter(isNumber);
  if (numbers.length > 0)
    schemas.push({ type: numbers.every((one) => /^-?\d+$/.test(String(one))) ? 'integer' : 'number' });
  for (const type of ['string', 'boolean']) if (plain.some((value) => typeof value === type)) schemas.push({ type });
  if (!plain.includes(null)) return anyOf(schemas);
  return schemas.length > 0 ? orNull(anyOf(schemas)) : { type: 'null' };
}
