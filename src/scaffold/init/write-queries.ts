import type { JsonObject } from '../../base/formats/json/json.js';
import { fieldPath } from '../../data/model/names.js';
import { selectList } from './list-query.js';
import type { Resource } from './resources.js';
import { sqlName } from './sql-names.js';

const PLAIN_KEY = /^[A-Za-z_]\w*$/;

/** The placeholder for a column's field in the request's body. */
function bodyField(column: string): string {
  const step = (key: string): string => (PLAIN_KEY.test(key) ? `.${key}` : `['${key.replace(/['\\]/g, '\\$&')}']`);
  return `@{$${fieldPath(column).map(step).join('')}}`;
}

export const whereKey = ({ key }: Resource): string => `WHERE ${key.sql} = \${id}`;

/** The SQL for the key of a new row that brings none, unless the table sees to that. */
function newKey({ key, table }: Resource, hasPrimaryKey: boolean): string | undefined {
  if (key.kind === 'random') return 'lower(hex(randomblob(8)))';
  if (key.kind !== 'numbered' || hasPrimaryKey) return undefined;
  // The key of a table with no rows is text until a setting says otherwise.
  const number = table.firstRow ? key.sql : `CAST(${key.sql} AS INTEGER)`;
  return `SELECT coalesce(max(${number}), 0) + 1 FROM ${sqlName(table.name)}`;
}

/** Without `hasPrimaryKey` the table neither numbers its rows nor refuses a repeated key, so the SQL does. */
export function createKeys(resource: Resource, hasPrimaryKey: boolean): JsonObject {
  const { key, table } = resource;
  const name = sqlName(table.name);
  const made = newKey(resource, hasPrimaryKey);
  const row = { action: 'values', table: table.name, ...(made ? { defaults: { [key.name]: made } } : {}) };
  const query = `INSERT INTO ${name} \${row} RETURNING ${selectList(resource)}`;
  if (hasPrimaryKey || key.kind === 'rowNumber') return { customParameters: { row }, query, resultType: 'object' };
  const given = bodyField(key.name);
  const isTaken = `EXISTS (SELECT 1 FROM ${name} WHERE ${key.sql} = ${given})`;
  const isRefused = key.kind === 'required' ? `${given} IS NULL OR ${isTaken}` : isTaken;
  return {
    customParameters: { row },
    conditionQuery: `SELECT CASE WHEN ${isRefused} THEN 'refused' ELSE 'free' END`,
    conditions: { free: { query }, refused: { query: 'SELECT 1 WHERE FALSE' } },
    resultType: 'object',
    noLines: { status: 409, response: { error: `A new row of ${table.name} needs its own ${key.name}.` } },
  };
}

export function updateKeys(resource: Resource, clearMissing: boolean): JsonObject {
  const { table, key } = resource;
  const except: JsonObject = key.kind === 'rowNumber' ? {} : { except: [key.name] };
  return {
    customParameters: {
      row: { action: 'set', table: table.name, ...except, ...(clearMissing && { clearMissing }) },
    },
    query: `UPDATE ${sqlName(table.name)} SET \${row} ${whereKey(resource)} RETURNING ${selectList(resource)}`,
  };
}
