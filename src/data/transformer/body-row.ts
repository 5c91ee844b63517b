import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import {
  isJsonObject,
  type JsonObject,
  type JsonValue,
  ownValue,
  stringifyJson,
} from '../../base/formats/json/json.js';
import { fieldPath } from '../model/names.js';
import { type Column, quoteName } from '../model/table.js';
import type { Catalog } from '../sql/dialect.js';
import { datumOf } from './body-paths.js';
import type { BodyRowKeys } from './keys.js';
import { type Fragment, joinRuns } from './parameter.js';
import { columnsOf, type TableColumns } from './table-columns.js';

/**
 * The body's fields as SQL. For the action `values` it is `("a", "b") VALUES (…, …)`, and for `set`
 * `"a" = …, "b" = …`. A field that is no column is passed over.
 */
export function bodyRowSql(keys: BodyRowKeys, catalog: Catalog, body: JsonValue): Fragment[] {
  const columns = columnsOf(keys.table, catalog);
  if (!isJsonObject(body)) {
    throw new MockError(`the body must be one JSON object, with the fields of one row of ${columns.table.name}.`, 400);
  }
  const closed = new Set(keys.except?.map((name) => named(columns, 'except', name)));
  const defaults = new Map(
    Object.entries(keys.defaults ?? {}).map(([name, sql]) => [named(columns, 'defaults', name), sql]),
  );
  const cells = columns.all.flatMap((column): [string, Fragment][] => {
    const value = closed.has(column) ? undefined : fieldOf(body, column, columns);
    // As with a key that numbers its rows, a new row's null asks for the default.
    const takesDefault = value === undefined || (value === null && keys.action === 'values');
    const sql = takesDefault ? defaults.get(column) : undefined;
    const name = quoteName(column.name);
    if (sql !== undefined) return [[name, `(${sql})`]];
    if (value !== undefined) return [[name, cellOf(column, value)]];
    return keys.clearMissing && !closed.has(column) ? [[name, 'NULL']] : [];
  });
  // SQL has no empty list of columns.
  const first = quoteName(columns.all[0]?.name ?? '');
  if (cells.length === 0) cells.push([first, keys.action === 'set' ? first : 'NULL']);
  if (keys.action === 'set')
    return joinRuns(
      cells.map(([name, value]) => [`${name} = `, value]),
      ', ',
    );
  const values = joinRuns(
    cells.map(([, value]) => [value]),
    ', ',
  );
  return [`(${cells.map(([name]) => name).join(', ')}) VALUES (`, ...values, ')'];
}

function named(columns: TableColumns, key: string, name: string): Column {
  const column = columns.find(name);
  if (column) return column;
  const names = columns.all.map((one) => one.name);
  throw new MockError(`${key}: no column "${name}" in ${columns.table.name}.${suggestion(name, names)}`);
}

/** A null in place of an object is a null for each of its fields. */
function fieldOf(body: JsonObject, column: Column, { table }: TableColumns): JsonValue | undefined {
  const path = fieldPath(column.name);
  let value: JsonValue | undefined = body;
  for (const [depth, key] of path.entries()) {
    if (value === undefined || value === null) return value;
    if (!isJsonObject(value)) {
      const field = path.slice(0, depth).join('.');
      throw new MockError(
        `the field "${field}" must be an object, since ${table.name} has a column "${column.name}".`,
        400,
      );
    }
    value = ownValue(value, key);
  }
  return value;
}

function cellOf({ name, type }: Column, value: JsonValue): Fragment {
  if (type !== 'json' && (Array.isArray(value) || isJsonObject(value))) {
    throw new MockError(`column "${name}" is ${type}, and takes no object or array. Declare it "json" for that.`, 400);
  }
  if (type !== 'json' || value === null) return datumOf(value, true);
  const json = stringifyJson(value);
  return { type: 'text', text: json, json };
}
