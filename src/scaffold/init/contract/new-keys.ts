import { type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import type { Column } from '../../../data/model/table.js';
import { sqlName } from '../sql-names.js';
import { isUsable, madeKeys } from './seed-rows.js';
import { sqlText } from './sql-values.js';
import type { Store } from './tables.js';
import { valueAt } from './views.js';

const hex = (bytes: number): string => `hex(randomblob(${bytes}))`;
const UUID = `lower(${hex(4)} || '-' || ${hex(2)} || '-4' || substr(${hex(2)}, 2) || '-a' || substr(${hex(2)}, 2) || '-' || ${hex(6)})`;
const SPARE_KEYS = 100;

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
