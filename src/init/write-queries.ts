import type { JsonObject } from '../formats/json/json.js';
import { type Column, quoteName } from '../tables/table.js';
import { selectList } from './list-query.js';
import { fieldPath } from './names.js';
import type { Resource } from './resources.js';

const PLAIN_KEY = /^[A-Za-z_]\w*$/;

/** The placeholder for a column's field in the request's body. */
function bodyField(column: string): string {
  const step = (key: string): string => (PLAIN_KEY.test(key) ? `.${key}` : `['${key.replace(/['\\]/g, '\\$&')}']`);
  return `@{$${fieldPath(column).map(step).join('')}}`;
}

/** A placeholder is NULL both for a null and for a missing field. SQLite's `->` tells them apart. */
function isMissing(column: string): string {
  const steps = fieldPath(column).map((key) => `.${PLAIN_KEY.test(key) ? key : JSON.stringify(key)}`);
  return `@{$} -> '$${steps.join('').replaceAll("'", "''")}' IS NULL`;
}

const indentedList = (items: readonly string[]): string[] =>
  items.map((item, at) => `  ${item}${at < items.length - 1 ? ',' : ''}`);

export const whereKey = ({ key }: Resource): string => `WHERE ${key.sql} = \${id}`;

/** Without `hasPrimaryKey` the table neither numbers its rows nor refuses a repeated key, so the SQL does. */
export function createParameters(resource: Resource, hasPrimaryKey: boolean): JsonObject {
  const { key, columns } = resource;
  const table = quoteName(resource.table.name);
  const given = bodyField(key.name);
  // The key of a table with no rows is text until a setting says otherwise.
  const number = resource.table.firstRow ? key.sql : `CAST(${key.sql} AS INTEGER)`;
  const newKeys = {
    rowNumber: given,
    required: given,
    random: `coalesce(${given}, lower(hex(randomblob(8))))`,
    numbered: hasPrimaryKey ? given : `coalesce(${given}, (SELECT coalesce(max(${number}), 0) + 1 FROM ${table}))`,
  };
  const query = [
    `INSERT INTO ${table} (${columns.map(({ name }) => quoteName(name)).join(', ')}) VALUES (`,
    ...indentedList(columns.map(({ name }) => (name === key.name ? newKeys[key.kind] : bodyField(name)))),
    `) RETURNING ${selectList(resource)}`,
  ];
  if (hasPrimaryKey || key.kind === 'rowNumber') return { query, resultType: 'object' };
  const isTaken = `EXISTS (SELECT 1 FROM ${table} WHERE ${key.sql} = ${given})`;
  const isRefused = key.kind === 'required' ? `${given} IS NULL OR ${isTaken}` : isTaken;
  return {
    conditionQuery: `SELECT CASE WHEN ${isRefused} THEN 'refused' ELSE 'free' END`,
    conditions: { free: { query }, refused: { query: 'SELECT 1 WHERE FALSE' } },
    resultType: 'object',
    noLines: { status: 409, response: { error: `A new row of ${resource.table.name} needs its own ${key.name}.` } },
  };
}

function updateQuery(resource: Resource, valueFor: (column: Column) => string): string[] {
  const { table, key, columns } = resource;
  const others = columns.filter(({ name }) => name !== key.name);
  const assignments = others.map((column) => `${quoteName(column.name)} = ${valueFor(column)}`);
  return [
    `UPDATE ${quoteName(table.name)} SET`,
    ...indentedList(assignments.length > 0 ? assignments : [`${key.sql} = ${key.sql}`]),
    `${whereKey(resource)} RETURNING ${selectList(resource)}`,
  ];
}

export function replaceQuery(resource: Resource): string[] {
  return updateQuery(resource, ({ name }) => bodyField(name));
}

export function patchQuery(resource: Resource): string[] {
  return updateQuery(
    resource,
    ({ name }) => `coalesce(${bodyField(name)}, CASE WHEN ${isMissing(name)} THEN ${quoteName(name)} END)`,
  );
}
