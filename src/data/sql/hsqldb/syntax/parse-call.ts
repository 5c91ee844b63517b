import { type Cursor, unsupported } from './cursor.js';
import { parseExpression, parseValue } from './parse-expression.js';
import { atQuery, parseOrderBy, parseQuery } from './parse-query.js';
import { parseType } from './parse-type.js';
import type { Call, Expression } from './tree.js';

type Form = (cursor: Cursor, name: string) => Expression;

const call = (name: string, ...operands: Expression[]): Call => ({ kind: 'call', name, operands });
const string = (text: string): Expression => ({ kind: 'string', text });

function parseCast(cursor: Cursor): Expression {
  const operand = parseExpression(cursor);
  cursor.expect('AS', ',');
  return { kind: 'cast', operand, type: parseType(cursor) };
}

function parseExtract(cursor: Cursor, name: string): Expression {
  const field = string(cursor.name());
  cursor.expect('FROM');
  return call(name, field, parseValue(cursor));
}

function parsePosition(cursor: Cursor): Expression {
  const sought = parseValue(cursor);
  cursor.expect('IN');
  return call('LOCATE', sought, parseValue(cursor));
}

/** Operands that keywords may separate in place of commas. */
function separatedBy(...keywords: string[]): Form {
  return (cursor, name) => {
    const operands = [parseValue(cursor)];
    for (const keyword of keywords) {
      if (!cursor.acceptOne(keyword, ',')) break;
      operands.push(parseValue(cursor));
    }
    return call(name, ...operands);
  };
}

function parseTrim(cursor: Cursor): Expression {
  const side = cursor.acceptOne('LEADING', 'TRAILING', 'BOTH') ?? 'BOTH';
  const name = { LEADING: 'LTRIM', TRAILING: 'RTRIM', BOTH: 'TRIM' }[side];
  cursor.accept('FROM');
  const first = parseValue(cursor);
  return cursor.accept('FROM') ? call(name, parseValue(cursor), first) : call(name, first);
}

/** The unit may be a bare word: `SQL_TSI_DAY`, `DAY`. */
function parseWithUnit(cursor: Cursor, name: string): Expression {
  const isUnit = /^(SQL_TSI_\w+|YEAR|QUARTER|MONTH|WEEK|DAY|HOUR|MINUTE|SECOND|MILLISECOND)$/.test(cursor.keyword());
  if (!isUnit || cursor.keyword(1) !== ',') return parseOperands(cursor, name);
  const unit = string(cursor.take().text);
  cursor.expect(',');
  return call(name, unit, ...cursor.list(() => parseExpression(cursor)));
}

function parseCount(cursor: Cursor, name: string): Expression {
  return cursor.accept('*') ? call(name, { kind: 'number', text: '1' }) : parseOperands(cursor, name);
}

const FORMS: ReadonlyMap<string, Form> = new Map([
  ['CAST', parseCast],
  ['CONVERT', parseCast],
  ['COUNT', parseCount],
  ['EXTRACT', parseExtract],
  ['POSITION', parsePosition],
  ['SUBSTRING', separatedBy('FROM', 'FOR')],
  ['OVERLAY', separatedBy('PLACING', 'FROM', 'FOR')],
  ['TRIM', parseTrim],
  ['DATEADD', parseWithUnit],
  ['DATEDIFF', parseWithUnit],
  ['TIMESTAMPADD', parseWithUnit],
  ['TIMESTAMPDIFF', parseWithUnit],
]);

function parseOperands(cursor: Cursor, name: string): Call {
  if (cursor.at(')')) return call(name);
  if (atQuery(cursor)) return call(name, { kind: 'subquery', query: parseQuery(cursor) });
  const distinct = cursor.acceptOne('DISTINCT', 'ALL') === 'DISTINCT';
  const operands = cursor.list(() => parseExpression(cursor));
  const orderBy = cursor.at('ORDER') ? parseOrderBy(cursor) : undefined;
  const separator = cursor.accept('SEPARATOR') ? parseValue(cursor) : undefined;
  return { kind: 'call', name, operands, distinct, orderBy, separator };
}

export function parseCall(cursor: Cursor): Expression {
  const name = cursor.take().text;
  const parsed = cursor.bracketed(() => (FORMS.get(name) ?? parseOperands)(cursor, name));
  if (name === 'ROW_NUMBER' && cursor.accept('OVER ( )')) return call('ROWNUM');
  if (cursor.at('OVER (')) throw unsupported(`the window function ${name}() OVER (…)`, 'Only ROW_NUMBER() OVER () is.');
  if (cursor.at('WITHIN GROUP')) throw unsupported(`${name}() WITHIN GROUP`);
  if (parsed.kind !== 'call' || !cursor.accept('FILTER ( WHERE')) return parsed;
  const filter = parseExpression(cursor);
  cursor.expect(')');
  return { ...parsed, filter };
}
