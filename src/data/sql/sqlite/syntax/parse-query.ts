import type { Cursor } from './cursor.js';
import { parseAfter, parseExpression, parseExpressions, parseOrder } from './parse-expression.js';
import { parseJoins } from './parse-from.js';
import { parseWindow } from './parse-primary.js';
import type { CommonTable, Ending, Item, Query, Select, Values, Window } from './tree.js';

const COMPOUNDS = new Set(['UNION', 'INTERSECT', 'EXCEPT']);

export function parseCommonTables(cursor: Cursor): CommonTable[] {
  if (!cursor.take('WITH')) return [];
  cursor.take('RECURSIVE');
  return cursor.list(() => {
    const name = cursor.name();
    const columns = cursor.key() === '(' ? cursor.names() : undefined;
    cursor.expect('AS');
    cursor.take('NOT');
    cursor.take('MATERIALIZED');
    return { name, columns, query: cursor.bracketed(() => parseQuery(cursor)) };
  });
}

/** `from` and `commonTables` are for a caller that has read the `WITH`. */
export function parseQuery(cursor: Cursor, from = cursor.at, commonTables = parseCommonTables(cursor)): Query {
  const arms = [parseArm(cursor)];
  const operators: string[] = [];
  while (COMPOUNDS.has(cursor.key())) {
    operators.push(cursor.next().key + (cursor.take('ALL') ? ' ALL' : ''));
    arms.push(parseArm(cursor));
  }
  return { kind: 'query', commonTables, arms, operators, ...parseEnding(cursor), from, to: cursor.at };
}

export function parseEnding(cursor: Cursor): Ending {
  const order = parseOrder(cursor);
  const limitAt = cursor.at;
  const limit = cursor.take('LIMIT') ? parseExpressions(cursor) : [];
  if (limit.length > 0 && cursor.take('OFFSET')) limit.push(parseExpression(cursor));
  return { order, limitAt, limit };
}

function parseArm(cursor: Cursor): Select | Values {
  const from = cursor.at;
  if (cursor.take('VALUES')) {
    const rows = cursor.list(() => cursor.bracketed(() => parseExpressions(cursor)));
    return { kind: 'values', rows, from, to: cursor.at };
  }
  cursor.expect('SELECT');
  const distinct = cursor.take('DISTINCT');
  if (!distinct) cursor.take('ALL');
  const items = parseItems(cursor);
  const joins = cursor.take('FROM') ? parseJoins(cursor) : [];
  const where = parseAfter(cursor, 'WHERE');
  const group = cursor.take('GROUP', 'BY') ? parseExpressions(cursor) : [];
  const having = parseAfter(cursor, 'HAVING');
  const windows = cursor.take('WINDOW') ? cursor.list(() => parseNamedWindow(cursor)) : [];
  return { kind: 'select', distinct, items, joins, where, group, having, windows, from, to: cursor.at };
}

function parseNamedWindow(cursor: Cursor): Window {
  cursor.name();
  cursor.expect('AS');
  return parseWindow(cursor);
}

export function parseItems(cursor: Cursor): Item[] {
  return cursor.list((): Item => {
    const from = cursor.at;
    const qualifier = cursor.key(1) === '.' && cursor.key(2) === '*' ? cursor.name() : undefined;
    if (cursor.take('*') || cursor.take('.', '*')) return { kind: 'star', qualifier, from, to: cursor.at };
    return { kind: 'value', expression: parseExpression(cursor), alias: cursor.alias(), from, to: cursor.at };
  });
}
