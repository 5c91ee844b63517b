import { MockError } from '../../../../base/errors/mock-error.js';
import { Cursor, unsupported } from './cursor.js';
import { parseExpression } from './parse-expression.js';
import { acceptAlias } from './parse-from.js';
import { acceptWhere, atQuery, parseQuery, parseSelectItems } from './parse-query.js';
import { type Assignment, queryOf, type SelectItem, type Statement, type Write } from './tree.js';

function parseReturning(cursor: Cursor): SelectItem[] {
  return cursor.accept('RETURNING') ? parseSelectItems(cursor) : [];
}

/** What follows `INSERT INTO`. */
export function parseInsert(cursor: Cursor): Write & { kind: 'insert' } {
  const path = cursor.path();
  if (cursor.accept('DEFAULT VALUES')) {
    const query = queryOf({ kind: 'values', rows: [[]] });
    return { kind: 'insert', path, columns: [], query, returning: parseReturning(cursor) };
  }
  const columns = cursor.at('(') && cursor.atName(1) && !atQuery(cursor) ? cursor.names() : undefined;
  const query = parseQuery(cursor);
  if (cursor.at('ON')) throw unsupported(`INSERT … ON ${cursor.keyword(1)}`);
  return { kind: 'insert', path, columns, query, returning: parseReturning(cursor) };
}

function parseAssignments(cursor: Cursor): Assignment[] {
  const columns = cursor.at('(') ? cursor.names() : cursor.path().slice(-1);
  cursor.expect('=');
  const right = parseExpression(cursor);
  if (columns.length > 1 && right.kind === 'subquery') throw unsupported('setting several columns from one subquery');
  const values = right.kind === 'row' ? right.items : [right];
  if (values.length !== columns.length) {
    throw new MockError(`SET has ${columns.length} columns but ${values.length} values.`);
  }
  return values.map((value, index) => ({ column: columns[index] ?? '', value }));
}

function acceptWrite(cursor: Cursor): Write | undefined {
  const verb = cursor.acceptOne('INSERT INTO', 'UPDATE', 'DELETE FROM');
  if (!verb) return undefined;
  if (verb === 'INSERT INTO') return parseInsert(cursor);
  const target = { path: cursor.path(), alias: acceptAlias(cursor) };
  if (verb === 'DELETE FROM') {
    return { kind: 'delete', ...target, where: acceptWhere(cursor), returning: parseReturning(cursor) };
  }
  cursor.expect('SET');
  const assignments = cursor.list(() => parseAssignments(cursor)).flat();
  return { kind: 'update', ...target, assignments, where: acceptWhere(cursor), returning: parseReturning(cursor) };
}

export function parseStatement(sql: string): Statement {
  const cursor = new Cursor(sql);
  const statement = acceptWrite(cursor) ?? parseQuery(cursor);
  cursor.expectEnd();
  return statement;
}
