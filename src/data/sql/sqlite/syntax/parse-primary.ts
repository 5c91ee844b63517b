import { markerIndex, startsQuery } from '../../tokens.js';
import { type Cursor, NotUnderstood } from './cursor.js';
import { parseAfter, parseExpression, parseExpressions, parseOrder } from './parse-expression.js';
import { parseQuery } from './parse-query.js';
import type { Expression, Window } from './tree.js';

const LITERAL_WORDS = new Set(['NULL', 'CURRENT_DATE', 'CURRENT_TIME', 'CURRENT_TIMESTAMP']);
const WINDOW_WORDS = new Set(['PARTITION', 'ORDER', 'ROWS', 'RANGE', 'GROUPS', ')']);

export function parsePrimary(cursor: Cursor): Expression {
  const from = cursor.at;
  if (cursor.key() === '(' || cursor.key() === 'EXISTS') return parseBrackets(cursor);
  const token = cursor.next();
  const glued = cursor.peek()?.start === token.end ? cursor.peek()?.kind : undefined;
  if (token.kind === 'symbol') throw new NotUnderstood();
  if (token.kind === 'marker') return { kind: 'marker', index: markerIndex(token), from, to: cursor.at };
  if (token.key === 'X' && glued === 'string') return { kind: 'blob', from, to: ++cursor.at };
  // `1_000.5` is two tokens.
  if (token.kind === 'number' && glued === 'number') {
    return { kind: 'literal', token: { ...token, text: token.text + cursor.next().text }, from, to: cursor.at };
  }
  if (token.kind === 'number' || (token.kind === 'string' && cursor.key() !== '.') || LITERAL_WORDS.has(token.key)) {
    return { kind: 'literal', token, from, to: cursor.at };
  }
  if (token.key === 'CASE') return parseCase(cursor, from);
  if (cursor.key() === '(') {
    return token.key === 'CAST' ? parseCast(cursor, from) : parseCall(cursor, token.text.toUpperCase(), from);
  }
  const path = [token];
  while (cursor.take('.')) path.push(cursor.next());
  return { kind: 'column', qualifier: path.at(-2)?.text, name: path.at(-1) ?? token, from, to: cursor.at };
}

function parseBrackets(cursor: Cursor): Expression {
  const from = cursor.at;
  const kind = cursor.take('EXISTS') ? 'exists' : 'subquery';
  if (startsQuery(cursor.peek(1)))
    return { kind, query: cursor.bracketed(() => parseQuery(cursor)), from, to: cursor.at };
  return { kind: 'brackets', items: cursor.bracketed(() => parseExpressions(cursor)), from, to: cursor.at };
}

function parseCase(cursor: Cursor, from: number): Expression {
  const subject = cursor.key() === 'WHEN' ? undefined : parseExpression(cursor);
  const tests: Expression[] = [];
  const results: Expression[] = [];
  while (cursor.take('WHEN')) {
    tests.push(parseExpression(cursor));
    cursor.expect('THEN');
    results.push(parseExpression(cursor));
  }
  if (cursor.take('ELSE')) results.push(parseExpression(cursor));
  cursor.expect('END');
  return { kind: 'case', subject, tests, results, from, to: cursor.at };
}

function parseCast(cursor: Cursor, from: number): Expression {
  cursor.expect('(');
  const operand = parseExpression(cursor);
  cursor.expect('AS');
  const words: string[] = [];
  while (cursor.key() !== '(' && cursor.key() !== ')') words.push(cursor.name());
  cursor.skipToClose();
  return { kind: 'cast', operand, typeName: words.join(' ').toUpperCase(), from, to: ++cursor.at };
}

function parseCall(cursor: Cursor, name: string, from: number): Expression {
  cursor.expect('(');
  const distinct = cursor.take('DISTINCT');
  if (!distinct) cursor.take('ALL');
  const args = cursor.take('*') || cursor.key() === ')' || cursor.key() === 'ORDER' ? [] : parseExpressions(cursor);
  const order = parseOrder(cursor);
  cursor.expect(')');
  const hasFilter = cursor.key(1) === '(' && cursor.take('FILTER');
  const filter = hasFilter ? cursor.bracketed(() => parseAfter(cursor, 'WHERE')) : undefined;
  const hasWindow = (cursor.key(1) === '(' || cursor.startsName(1)) && cursor.take('OVER');
  const window = hasWindow ? parseWindow(cursor) : undefined;
  return { kind: 'call', name, distinct, args, order, filter, window, from, to: cursor.at };
}

/** A frame's bounds are constants, which stay as written. */
export function parseWindow(cursor: Cursor): Window {
  if (cursor.key() !== '(') {
    cursor.name();
    return { partition: [], order: [] };
  }
  return cursor.bracketed(() => {
    if (!WINDOW_WORDS.has(cursor.key())) cursor.name();
    const partition = cursor.take('PARTITION', 'BY') ? parseExpressions(cursor) : [];
    const order = parseOrder(cursor);
    cursor.skipToClose();
    return { partition, order };
  });
}
