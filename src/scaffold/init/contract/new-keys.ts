import { type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { type Column, GUID } from '../../../data/model/table.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { typed } from '../../../protocols/openapi/validation/typed-text.js';
import type { Resource } from './resource.js';
import { sqlName } from './sql-names.js';
import { sqlText } from './sql-values.js';
import type { Store } from './tables.js';
import { isUsable, valueAt } from './views.js';

const hex = (bytes: number): string => `hex(randomblob(${bytes}))`;
const UUID = `lower(${hex(4)} || '-' || ${hex(2)} || '-4' || substr(${hex(2)}, 2) || '-a' || substr(${hex(2)}, 2) || '-' || ${hex(6)})`;
const SPARE_KEYS = 100;

/** What a key must fit: its field's schema, and that of each path where the two agree. */
export function keySchema(schemas: Schemas, { fields, key, endpoints }: Resource): JsonValue {
  const own = fields.get(key ?? '') ?? {};
  const all = { allOf: [own, ...new Set(endpoints.flatMap((one) => one.key?.schema ?? []))] };
  return schemas.merge(all).types?.length === 0 || makeValue(schemas, all, { variant: 1 }).fault ? own : all;
}

/** Different keys that fit a schema and a URL, for as long as there are any. */
export function* madeKeys(schemas: Schemas, schema: Loose, name: string): Generator<JsonValue> {
  const seen = new Set<string>();
  const isPlain = !schemas.merge(schema).parts.some((part) => part.pattern !== undefined);
  for (let variant = 0; variant < seen.size * 2 + 50; variant++) {
    const numbered = [typed(schemas, schema, String(variant + 1)), `${name}-${variant + 1}`];
    const value =
      (isPlain ? numbered.slice(/id$/i.test(name) ? 0 : 1) : []).find((one) => isUsable(schemas, schema, one)) ??
      makeValue(schemas, schema, { name, variant }).value;
    if (!seen.has(String(value))) yield value;
    seen.add(String(value));
  }
}

/** Whether a `table` stub makes a fitting key by itself: the next number, or a UUID among UUIDs. */
export function isKeyMadeByStub({ schemas, resource, key, seeds, isNew }: Store): boolean {
  const [column, further] = key;
  if (!column || further || column.name !== resource.key) return false;
  const schema = keySchema(schemas, resource);
  if (column.type === 'integer') return seeds.length > 0 || madeKeys(schemas, schema, 'id').next().value === 1;
  const areUuids = seeds.length > 0 && seeds.every((seed) => GUID.test(String(valueAt(seed, [resource.key ?? '']))));
  return isNew && areUuids && /id$/i.test(column.name);
}

/** SQL for the key of a new row: the first way of making one whose results fit the schema. */
export function newKeySql({ schemas, table, seeds }: Store, column: Column, schema: JsonValue, field: string): string {
  const [name, from] = [sqlName(column.name), `FROM ${sqlName(table.name)}`];
  if (column.type === 'integer' || column.type === 'decimal') {
    const first = madeKeys(schemas, schema, 'id').next().value;
    return `(SELECT coalesce(max(${name}) + 1, ${Number(first) || 1}) ${from})`;
  }
  const keys = seeds.map((seed) => String(valueAt(seed, [field])));
  const fits = (...samples: string[]): boolean => samples.every((sample) => isUsable(schemas, schema, sample));
  const isCounted = keys.every((key) => /^[1-9]\d{0,14}$/.test(key));
  if (isCounted && (fits('11', '1000') || !fits('a')) && [11, '11'].some((one) => isUsable(schemas, schema, one))) {
    return `(SELECT CAST(coalesce(max(CAST(${name} AS INTEGER)), 0) + 1 AS TEXT) ${from})`;
  }
  if (fits('0f8fad5b-d9cb-469f-a165-70867728950e', 'fc9e6679-7425-40de-a44b-e07fc1f90ae7')) return UUID;
  const bytes = [8, 12, 16, 4].find((size) => fits('0a'.repeat(size), 'f9'.repeat(size)));
  if (bytes) return `lower(${hex(bytes)})`;
  const spare = [];
  for (const key of madeKeys(schemas, schema, column.name)) {
    if (!keys.includes(String(key)) && spare.push(key) >= SPARE_KEYS) break;
  }
  return `(SELECT value FROM json_each(${sqlText(stringifyJson(spare))}) WHERE value NOT IN (SELECT ${name} ${from}))`;
}
