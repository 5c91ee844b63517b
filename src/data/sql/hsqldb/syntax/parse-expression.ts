import { type Cursor, unsupported } from './cursor.js';
import { parsePrimary } from './parse-primary.js';
import { atQuery, parseQuery } from './parse-query.js';
import { acceptUnit } from './parse-type.js';
import type { Comparison, Expression, Operator } from './tree.js';

const COMPARISONS: ReadonlyMap<string, Comparison> = new Map([
  ['=', '='],
  ['<>', '<>'],
  ['!=', '<>'],
  ['^=', '<>'],
  ['<', '<'],
  ['<=', '<='],
  ['>', '>'],
  ['>=', '>='],
]);

const not = (operand: Expression): Expression => ({ kind: 'not', operand });

export function parseExpression(cursor: Cursor): Expression {
  return cursor.nested(() => parseJunction(cursor, 'or', () => parseJunction(cursor, 'and', () => parseNot(cursor))));
}

function parseJunction(cursor: Cursor, kind: 'and' | 'or', operand: () => Expression): Expression {
  const first = operand();
  const operands = [first];
  while (cursor.accept(kind.toUpperCase())) operands.push(operand());
  return operands.length === 1 ? first : { kind, operands };
}

function parseNot(cursor: Cursor): Expression {
  if (cursor.accept('NOT')) return not(cursor.nested(() => parseNot(cursor)));
  const value = parseValue(cursor);
  const predicate = acceptPredicate(cursor, value) ?? value;
  return cursor.accept('IS') ? parseIs(cursor, predicate) : predicate;
}

/** The rest of a predicate about `left`, if one follows. */
export function acceptPredicate(cursor: Cursor, left: Expression): Expression | undefined {
  const operator = COMPARISONS.get(cursor.keyword());
  if (operator) {
    cursor.take();
    return parseComparison(cursor, left, operator);
  }
  if (cursor.accept('IS')) return parseIs(cursor, left);
  const negated = ['IN', 'LIKE', 'BETWEEN'].includes(cursor.keyword(1)) && cursor.accept('NOT');
  const predicate = acceptNegatable(cursor, left);
  return predicate && negated ? not(predicate) : predicate;
}

function parseComparison(cursor: Cursor, left: Expression, operator: Comparison): Expression {
  const quantifier = cursor.acceptOne('ALL (', 'ANY (', 'SOME (');
  if (!quantifier) return { kind: 'compare', operator, left, right: parseValue(cursor) };
  const query = parseQuery(cursor);
  cursor.expect(')');
  return { kind: 'quantified', operator, left, all: quantifier === 'ALL (', query };
}

function parseIs(cursor: Cursor, left: Expression): Expression {
  const negated = cursor.accept('NOT');
  const test = cursor.expect('NULL', 'UNKNOWN', 'TRUE', 'FALSE', 'DISTINCT FROM');
  let predicate: Expression = { kind: 'isNull', operand: left };
  if (test === 'DISTINCT FROM') predicate = not({ kind: 'same', left, right: parseValue(cursor) });
  if (test === 'TRUE' || test === 'FALSE') {
    predicate = { kind: 'same', left, right: { kind: 'boolean', value: test === 'TRUE' } };
  }
  return negated ? not(predicate) : predicate;
}

function acceptNegatable(cursor: Cursor, left: Expression): Expression | undefined {
  if (cursor.accept('IN')) {
    if (cursor.at('UNNEST') || cursor.at('( UNNEST')) throw unsupported('UNNEST');
    return cursor.bracketed(() => parseInList(cursor, left));
  }
  if (cursor.accept('LIKE')) {
    const pattern = parseValue(cursor);
    return { kind: 'like', left, pattern, escape: cursor.accept('ESCAPE') ? parseValue(cursor) : undefined };
  }
  if (!cursor.accept('BETWEEN')) return undefined;
  const symmetric = cursor.acceptOne('SYMMETRIC', 'ASYMMETRIC') === 'SYMMETRIC';
  const low = parseValue(cursor);
  cursor.expect('AND');
  const high = parseValue(cursor);
  const within = between(left, low, high);
  return symmetric ? { kind: 'or', operands: [within, between(left, high, low)] } : within;
}

function between(left: Expression, low: Expression, high: Expression): Expression {
  const above: Expression = { kind: 'compare', operator: '>=', left, right: low };
  return { kind: 'and', operands: [above, { kind: 'compare', operator: '<=', left, right: high }] };
}

function parseInList(cursor: Cursor, left: Expression): Expression {
  if (cursor.at(')')) return { kind: 'in', left, items: [] };
  if (atQuery(cursor)) return { kind: 'quantified', operator: '=', left, all: false, query: parseQuery(cursor) };
  return { kind: 'in', left, items: cursor.list(() => parseExpression(cursor)) };
}

function parseOperations(cursor: Cursor, operators: readonly Operator[], operand: () => Expression): Expression {
  let left = operand();
  for (let operator = cursor.acceptOne(...operators); operator; operator = cursor.acceptOne(...operators)) {
    left = { kind: 'operation', operator, left, right: operand() };
  }
  return left;
}

/** An expression with no predicate or logic outside brackets. */
export function parseValue(cursor: Cursor): Expression {
  const term = (): Expression => parseOperations(cursor, ['*', '/'], () => parseFactor(cursor));
  return cursor.nested(() => parseOperations(cursor, ['+', '-', '||'], term));
}

function parseFactor(cursor: Cursor): Expression {
  const sign = cursor.acceptOne('-', '+');
  if (sign) {
    const operand = cursor.nested(() => parseFactor(cursor));
    if (sign === '+') return operand;
    const isPositive = operand.kind === 'number' && !operand.text.startsWith('-');
    return isPositive ? { kind: 'number', text: `-${operand.text}` } : { kind: 'negate', operand };
  }
  const operand = parsePrimary(cursor);
  if (cursor.at('%')) throw unsupported('the operator %', 'Use MOD(a, b).');
  const suffix = cursor.acceptOne('COLLATE', 'AT TIME ZONE', 'AT LOCAL', 'OVERLAPS');
  if (suffix) throw unsupported(suffix);
  const unit = acceptUnit(cursor);
  return unit ? { kind: 'interval', operand, unit } : operand;
}
