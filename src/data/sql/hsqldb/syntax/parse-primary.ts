import { DATE, type SqlType, TIME, TIMESTAMP } from '../values/types.js';
import { type Cursor, unsupported } from './cursor.js';
import { parseCall } from './parse-call.js';
import { acceptPredicate, parseExpression, parseValue } from './parse-expression.js';
import { atQuery, parseQuery } from './parse-query.js';
import { parseUnit } from './parse-type.js';
import { type Branch, type Expression, NULL } from './tree.js';

const MOMENT_LITERALS: ReadonlyMap<string, SqlType> = new Map([
  ['DATE', DATE],
  ['TIME', TIME],
  ['TIMESTAMP', TIMESTAMP],
]);

const KEYWORD_VALUES: ReadonlyMap<string, Expression> = new Map<string, Expression>([
  ['NULL', NULL],
  ['UNKNOWN', NULL],
  ['DEFAULT', { kind: 'default' }],
  ['TRUE', { kind: 'boolean', value: true }],
  ['FALSE', { kind: 'boolean', value: false }],
]);

export function acceptLiteral(cursor: Cursor): Expression | undefined {
  const { kind } = cursor.peek();
  if (kind === 'number') return { kind, text: cursor.take().text };
  if (kind === 'parameter') return { kind, index: Number(cursor.take().text.slice(1)) - 1 };
  if (kind !== 'string') return undefined;
  let text = '';
  while (cursor.peek().kind === 'string') text += cursor.take().text;
  return { kind, text };
}

export function parsePrimary(cursor: Cursor): Expression {
  const literal = acceptLiteral(cursor) ?? acceptKeywordValue(cursor);
  if (literal) return literal;
  if (cursor.at('(')) return cursor.bracketed(() => parseBracketed(cursor));
  if (cursor.accept('CASE')) return parseCase(cursor);
  if (cursor.accept('EXISTS')) return { kind: 'exists', query: cursor.bracketed(() => parseQuery(cursor)) };
  const refused = cursor.acceptOne('NEXT VALUE FOR', 'CURRENT VALUE FOR', 'ARRAY [', 'ARRAY (', 'UNIQUE (');
  if (refused) throw unsupported(refused.replace(/ [[(]/, ''));
  if (cursor.at('{')) throw unsupported('a JDBC escape in braces');
  const callable = cursor.atName() || cursor.at('LEFT') || cursor.at('RIGHT');
  if (callable && cursor.keyword(1) === '(') return parseCall(cursor);
  return cursor.atName() ? { kind: 'column', path: cursor.path() } : cursor.fail('a value');
}

function acceptKeywordValue(cursor: Cursor): Expression | undefined {
  const word = cursor.keyword();
  const value = KEYWORD_VALUES.get(word);
  if (value) {
    cursor.take();
    return value;
  }
  const next = cursor.peek(1).kind;
  const type = MOMENT_LITERALS.get(word);
  if (type && (next === 'string' || next === 'parameter')) {
    cursor.take();
    return { kind: 'moment', operand: parsePrimary(cursor), type };
  }
  if (word === 'X' && next === 'string') throw unsupported('a binary literal');
  if (!cursor.accept('INTERVAL')) return undefined;
  const negative = cursor.acceptOne('-', '+') === '-';
  const operand = cursor.nested(() => parsePrimary(cursor));
  const interval: Expression = { kind: 'interval', operand, unit: parseUnit(cursor) };
  return negative ? { kind: 'negate', operand: interval } : interval;
}

function parseBracketed(cursor: Cursor): Expression {
  if (atQuery(cursor)) return { kind: 'subquery', query: parseQuery(cursor) };
  const first = parseExpression(cursor);
  return cursor.accept(',') ? { kind: 'row', items: [first, ...cursor.list(() => parseExpression(cursor))] } : first;
}

/** `WHEN 1, 2` and `WHEN > 5` are tests of the value after `CASE`. */
function parseTests(cursor: Cursor, left: Expression): Expression {
  const test = (): Expression =>
    acceptPredicate(cursor, left) ?? { kind: 'compare', operator: '=', left, right: parseValue(cursor) };
  return { kind: 'or', operands: cursor.list(test) };
}

function parseCase(cursor: Cursor): Expression {
  const subject = cursor.at('WHEN') ? undefined : parseExpression(cursor);
  const branches: Branch[] = [];
  cursor.expect('WHEN');
  do {
    const when = subject ? parseTests(cursor, subject) : parseExpression(cursor);
    cursor.expect('THEN');
    branches.push({ when, result: parseExpression(cursor) });
  } while (cursor.accept('WHEN'));
  const otherwise = cursor.accept('ELSE') ? parseExpression(cursor) : NULL;
  cursor.expect('END CASE', 'END');
  return { kind: 'case', branches, otherwise };
}
