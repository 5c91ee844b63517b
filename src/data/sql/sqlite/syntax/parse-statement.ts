import { startsQuery, type Token } from '../../tokens.js';
import { Cursor, NotUnderstood } from './cursor.js';
import { parseAfter, parseExpression } from './parse-expression.js';
import { parseJoins, skipIndexHint } from './parse-from.js';
import { parseCommonTables, parseEnding, parseItems, parseQuery } from './parse-query.js';
import type { Assignment, CommonTable, Expression, Query, Write } from './tree.js';

/** Throws `NotUnderstood`. It takes more than SQLite does, which has the last word. */
export function parseStatement(tokens: readonly Token[]): Query | Write {
  const cursor = new Cursor(tokens);
  const commonTables = parseCommonTables(cursor);
  const statement = startsQuery(cursor.peek()) ? parseQuery(cursor, 0, commonTables) : parseWrite(cursor, commonTables);
  if (cursor.peek()) throw new NotUnderstood();
  return statement;
}

function parseWrite(cursor: Cursor, commonTables: readonly CommonTable[]): Write {
  cursor.next();
  if (cursor.take('OR')) cursor.next();
  const inserts = cursor.take('INTO');
  cursor.take('FROM');
  const first = cursor.name();
  const table = cursor.take('.') ? cursor.name() : first;
  const alias = cursor.take('AS') ? cursor.name() : undefined;
  skipIndexHint(cursor);
  const columns = inserts && cursor.key() === '(' ? cursor.names() : undefined;
  const rows = inserts && !cursor.take('DEFAULT', 'VALUES') ? parseQuery(cursor) : undefined;
  const assignments = parseAssignments(cursor);
  const joins = cursor.take('FROM') ? parseJoins(cursor) : [];
  const conditions = parseWhere(cursor);
  while (cursor.take('ON', 'CONFLICT')) {
    skipConflictTarget(cursor);
    cursor.expect('DO');
    cursor.next();
    assignments.push(...parseAssignments(cursor));
    conditions.push(...parseWhere(cursor));
  }
  const returning = cursor.take('RETURNING') ? parseItems(cursor) : [];
  const parts = { commonTables, table, alias, columns, rows, assignments, joins, conditions, returning };
  return { kind: 'write', ...parts, ...parseEnding(cursor), from: 0, to: cursor.at };
}

const parseWhere = (cursor: Cursor): Expression[] => (cursor.take('WHERE') ? [parseExpression(cursor)] : []);

/** It names an index, so it must stay as written. */
function skipConflictTarget(cursor: Cursor): void {
  if (cursor.key() === '(') cursor.bracketed(() => cursor.skipToClose());
  parseAfter(cursor, 'WHERE');
}

function parseAssignments(cursor: Cursor): Assignment[] {
  if (!cursor.take('SET')) return [];
  return cursor.list(() => {
    const columns = cursor.key() === '(' ? cursor.names() : [cursor.name()];
    cursor.next();
    return { columns, value: parseExpression(cursor) };
  });
}
