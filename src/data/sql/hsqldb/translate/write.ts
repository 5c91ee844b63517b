import { MockError } from '../../../../base/errors/mock-error.js';
import { quoteName } from '../../../model/table.js';
import { isNumbered } from '../reading/storage.js';
import type { DeclaredColumn, DeclaredTable } from '../script/declarations.js';
import { unsupported } from '../syntax/cursor.js';
import type { Expression, Write } from '../syntax/tree.js';
import { typeCode } from '../values/types.js';
import { plainBlock, selectSql, valuesOf } from './block.js';
import { asText, convert } from './convert.js';
import { translateCondition, translateExpression } from './expression.js';
import { resolveTable, tableSource, withRange } from './from.js';
import { translateQuery } from './query.js';
import { type Field, innerScope, nameAdvice, rootScope, type Scope } from './scope.js';
import { translateItems } from './select.js';
import { NULL_VALUE, primitive, type Value } from './value.js';

function columnNamed(table: DeclaredTable, name: string): DeclaredColumn {
  const column = table.columns.find((other) => other.name === name || other.storedName === name);
  if (column) return column;
  const names = table.columns.map((other) => other.name);
  throw new MockError(`no column "${name}" in ${table.name}.${nameAdvice(name, names)}`);
}

/** Unlike a CAST, storing refuses text that is too long. */
function stored(value: Value, { name, type }: DeclaredColumn): string {
  if (type.kind !== 'text') return convert(value, type).sql;
  return (type.size === undefined ? asText(value) : primitive('fit_text', type, asText(value), typeCode(type), name))
    .sql;
}

function defaultOf(column: DeclaredColumn, table: DeclaredTable, { context }: Scope): Value {
  if (column.identity && !isNumbered(table, column)) {
    throw unsupported(`numbering "${column.name}", an IDENTITY that is not an integer primary key`, 'Give its value.');
  }
  return column.default ? translateExpression(column.default, rootScope(context)) : NULL_VALUE;
}

function givenValue(given: Expression | undefined, column: DeclaredColumn, table: DeclaredTable, scope: Scope): Value {
  return !given || given.kind === 'default' ? defaultOf(column, table, scope) : translateExpression(given, scope);
}

function insertSql({ columns: names, query }: Write & { kind: 'insert' }, table: DeclaredTable, scope: Scope): string {
  const given = names?.map((name) => columnNamed(table, name)) ?? table.columns;
  if (new Set(given).size < given.length) throw new MockError('INSERT names a column twice.');
  const columns = [...given, ...table.columns.filter((column) => !given.includes(column))];
  const checkWidth = ({ length }: readonly unknown[]): void => {
    if (length !== given.length) throw new MockError(`INSERT has ${length} values for ${given.length} columns.`);
  };
  const into = `INSERT INTO ${quoteName(table.storedName)} (${columns.map(({ storedName }) => quoteName(storedName)).join(', ')})`;
  if (query.body.kind === 'values' && query.with.length === 0) {
    const rows = query.body.rows.map((row) => {
      checkWidth(row);
      return `(${columns.map((column, index) => stored(givenValue(row[index], column, table, scope), column)).join(', ')})`;
    });
    return `${into} VALUES ${rows.join(', ')}`;
  }
  const block = plainBlock(translateQuery(query, scope), scope.context);
  const values = valuesOf(block);
  checkWidth(values);
  const list = columns.map((column, index) => stored(values[index] ?? defaultOf(column, table, scope), column));
  return `${into} ${selectSql(block, list, true)}`;
}

function changeSql(write: Exclude<Write, { kind: 'insert' }>, table: DeclaredTable, scope: Scope): string {
  const where = write.where ? ` WHERE ${translateCondition(write.where, scope).sql}` : '';
  if (write.kind === 'delete') return `DELETE FROM ${quoteName(table.storedName)}${where}`;
  const assignments = write.assignments.map(({ column: name, value }) => {
    const column = columnNamed(table, name);
    return `${quoteName(column.storedName)} = ${stored(givenValue(value, column, table, scope), column)}`;
  });
  return `UPDATE ${quoteName(table.storedName)} SET ${assignments.join(', ')}${where}`;
}

export function translateWrite(write: Write, outer: Scope): { sql: string; columns: readonly Field[] } {
  const table = resolveTable(write.path, outer);
  if (table.kind === 'view') throw unsupported(`writing to the view ${table.name}`, 'Write to its table.');
  // RETURNING cannot see an alias in SQLite, so the table goes by its own name.
  const source = tableSource(table, quoteName(table.storedName), outer.context);
  const scope = innerScope(outer, withRange(source, { alias: write.alias }, write.path.at(-1)));
  const sql = write.kind === 'insert' ? insertSql(write, table, outer) : changeSql(write, table, scope);
  const columns = translateItems(write.returning, scope);
  const returning = columns.length > 0 ? ` RETURNING ${columns.map(({ value }) => value.sql).join(', ')}` : '';
  return { sql: sql + returning, columns };
}
