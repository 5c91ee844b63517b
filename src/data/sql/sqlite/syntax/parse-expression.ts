import { startsQuery } from '../../tokens.js';
import type { Cursor } from './cursor.js';
import { parseNamedItem } from './parse-from.js';
import { parsePrimary } from './parse-primary.js';
import { parseQuery } from './parse-query.js';
import type { Expression } from './tree.js';

/** From the loosest to the tightest. */
const LEVELS = [
  'OR',
  'AND',
  '',
  '= == <> != IS IN LIKE GLOB REGEXP MATCH BETWEEN ISNULL NOTNULL NOT',
  '< <= > >=',
  '& | << >>',
  '+ -',
  '* / %',
  '|| -> ->>',
  'COLLATE',
];
const PRECEDENCE = new Map(LEVELS.flatMap((keys, level) => (keys ? keys.split(' ').map((key) => [key, level]) : [])));
const [NEGATION, EQUALITY, PREFIX] = [2, 3, LEVELS.length];
const MATCHES = new Set(['LIKE', 'GLOB', 'REGEXP', 'MATCH']);

export function parseExpression(cursor: Cursor, loosest = 0): Expression {
  let left = parsePrefixed(cursor);
  for (;;) {
    const level = PRECEDENCE.get(cursor.key());
    if (level === undefined || level < loosest) return left;
    left = parseOperation(cursor, left, level);
  }
}

export const parseExpressions = (cursor: Cursor): Expression[] => cursor.list(() => parseExpression(cursor));

export const parseAfter = (cursor: Cursor, keyword: string): Expression | undefined =>
  cursor.take(keyword) ? parseExpression(cursor) : undefined;

/** The terms of an `ORDER BY`, if one comes next. */
export function parseOrder(cursor: Cursor): Expression[] {
  if (!cursor.take('ORDER', 'BY')) return [];
  return cursor.list(() => {
    const term = parseExpression(cursor);
    if (!cursor.take('ASC')) cursor.take('DESC');
    if (cursor.take('NULLS')) cursor.next();
    return term;
  });
}

function parsePrefixed(cursor: Cursor): Expression {
  const [from, operator] = [cursor.at, cursor.key()];
  if (operator !== 'NOT' && operator !== '-' && operator !== '+' && operator !== '~') return parsePrimary(cursor);
  cursor.next();
  const operand = parseExpression(cursor, operator === 'NOT' ? NEGATION : PREFIX);
  return { kind: 'unary', operator, operand, from, to: cursor.at };
}

function parseOperation(cursor: Cursor, operand: Expression, level: number): Expression {
  const { from } = operand;
  cursor.take('NOT');
  const operator = cursor.next().key;
  const tighter = (): Expression => parseExpression(cursor, level + 1);
  if (operator === 'IN') return parseIn(cursor, operand);
  if (operator === 'COLLATE') {
    cursor.name();
    return { kind: 'collate', operand, from, to: cursor.at };
  }
  if (operator.endsWith('NULL')) return { kind: 'unary', operator: 'ISNULL', operand, from, to: cursor.at };
  if (operator === 'BETWEEN') {
    const low = parseExpression(cursor, EQUALITY);
    cursor.expect('AND');
    return { kind: 'between', operand, bounds: [low, tighter()], from, to: cursor.at };
  }
  if (MATCHES.has(operator)) {
    const pattern = tighter();
    const escapeMark = cursor.take('ESCAPE') ? tighter() : undefined;
    return { kind: 'match', operator, operand, pattern, escapeMark, from, to: cursor.at };
  }
  if (operator === 'IS') {
    cursor.take('NOT');
    cursor.take('DISTINCT', 'FROM');
  }
  return { kind: 'binary', operator, left: operand, right: tighter(), from, to: cursor.at };
}

function parseIn(cursor: Cursor, operand: Expression): Expression {
  const { from } = operand;
  if (cursor.key() !== '(') return { kind: 'inTable', operand, table: parseNamedItem(cursor), from, to: cursor.at };
  if (startsQuery(cursor.peek(1))) {
    return { kind: 'inQuery', operand, query: cursor.bracketed(() => parseQuery(cursor)), from, to: cursor.at };
  }
  const items = cursor.bracketed(() => (cursor.key() === ')' ? [] : parseExpressions(cursor)));
  const [only] = items;
  // SQLite reads `IN ((SELECT …))` as `IN (SELECT …)`.
  if (items.length === 1 && only?.kind === 'subquery') {
    return { kind: 'inQuery', operand, query: only.query, from, to: cursor.at };
  }
  return { kind: 'in', operand, items, from, to: cursor.at };
}
