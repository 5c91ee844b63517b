import { MockError } from '../../../../base/errors/mock-error.js';
import { DATE, type SqlType, TIME, TIMESTAMP } from '../values/types.js';
import { Cursor, unsupported } from './cursor.js';
import { acceptUnit, parseType, parseUnit } from './parse-type.js';
import {
  type Assignment,
  type Branch,
  type Call,
  type Comparison,
  type Compound,
  type Expression,
  type From,
  type Join,
  type NamedQuery,
  NULL,
  type Operator,
  type Paging,
  type Query,
  type QueryBody,
  queryOf,
  type Renaming,
  type Select,
  type SelectItem,
  type SortKey,
  type Statement,
  type Write,
} from './tree.js';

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

const QUERY_STARTS = new Set(['SELECT', 'VALUES', 'WITH', 'TABLE']);
const QUERY_CONTINUATIONS = new Set([
  ')',
  'UNION',
  'EXCEPT',
  'MINUS',
  'INTERSECT',
  'ORDER',
  'LIMIT',
  'OFFSET',
  'FETCH',
]);

/** Tells `(SELECT 1) UNION …`, a query, from `(SELECT 1) + 1`, by what follows each opening bracket's partner. */
function atQuery(cursor: Cursor): boolean {
  let ahead = 0;
  while (cursor.keyword(ahead) === '(') ahead++;
  if (!QUERY_STARTS.has(cursor.keyword(ahead))) return false;
  for (let leading = ahead, depth = ahead; leading > 0 && cursor.peek(ahead).kind !== 'end'; ahead++) {
    if (cursor.keyword(ahead) === '(') depth++;
    if (cursor.keyword(ahead) !== ')' || --depth >= leading) continue;
    if (!QUERY_CONTINUATIONS.has(cursor.keyword(ahead + 1))) return false;
    leading--;
  }
  return true;
}

export function parseQuery(cursor: Cursor): Query {
  return cursor.nested(() => {
    const named = cursor.accept('WITH') ? parseNamedQueries(cursor) : [];
    const intersection = (): QueryBody => parseCompound(cursor, ['INTERSECT'], () => parseSimpleQuery(cursor));
    const body = parseCompound(cursor, ['UNION', 'EXCEPT', 'MINUS'], intersection);
    const orderBy = cursor.at('ORDER') ? parseOrderBy(cursor) : [];
    const paging = parsePaging(cursor);
    cursor.acceptOne('FOR READ ONLY', 'FOR UPDATE');
    return { kind: 'query', with: named, body, orderBy, ...paging };
  });
}

function parseNamedQueries(cursor: Cursor): NamedQuery[] {
  const recursive = cursor.accept('RECURSIVE');
  return cursor.list(() => {
    const name = cursor.name();
    const columns = cursor.at('(') ? cursor.names() : undefined;
    cursor.expect('AS');
    return { name, columns, recursive, query: cursor.bracketed(() => parseQuery(cursor)) };
  });
}

function parseCompound(cursor: Cursor, words: readonly string[], part: () => QueryBody): QueryBody {
  let body = part();
  let parts: QueryBody[] = [];
  for (let word = cursor.acceptOne(...words); word; word = cursor.acceptOne(...words)) {
    const all = cursor.acceptOne('ALL', 'DISTINCT') === 'ALL';
    if (cursor.at('CORRESPONDING')) throw unsupported(`${word} CORRESPONDING`);
    const operator = `${word === 'MINUS' ? 'EXCEPT' : word}${all ? ' ALL' : ''}` as Compound['operator'];
    if (parts.length === 0 || body.kind !== 'compound' || body.operator !== operator) parts = [body];
    parts.push(part());
    body = { kind: 'compound', operator, parts };
  }
  return body;
}

function parseSimpleQuery(cursor: Cursor): QueryBody {
  if (cursor.at('(')) return cursor.bracketed(() => parseQuery(cursor));
  if (cursor.accept('VALUES')) return { kind: 'values', rows: cursor.list(() => parseRow(cursor)) };
  if (cursor.accept('TABLE')) {
    const from = { kind: 'table', path: cursor.path() } as const;
    return { kind: 'select', distinct: false, top: {}, items: [{ kind: 'star', path: [] }], from, groupBy: [] };
  }
  cursor.expect('SELECT');
  return parseSelect(cursor);
}

function parseRow(cursor: Cursor): readonly Expression[] {
  cursor.accept('ROW');
  const row = parseExpression(cursor);
  return row.kind === 'row' ? row.items : [row];
}

function parseTop(cursor: Cursor): Paging {
  if (!['number', 'parameter'].includes(cursor.peek(1).kind) && cursor.keyword(1) !== '(') return {};
  if (cursor.accept('TOP')) return { limit: parsePrimary(cursor) };
  return cursor.accept('LIMIT') ? { offset: parsePrimary(cursor), limit: parsePrimary(cursor) } : {};
}

function parseSelect(cursor: Cursor): Select {
  const top = parseTop(cursor);
  const distinct = cursor.acceptOne('DISTINCT', 'ALL') === 'DISTINCT';
  const items = parseSelectItems(cursor);
  if (cursor.at('INTO')) throw unsupported('SELECT INTO');
  const from = cursor.accept('FROM') ? parseFrom(cursor) : undefined;
  const where = acceptWhere(cursor);
  const groupBy = cursor.accept('GROUP BY') ? cursor.list(() => parseGroupKeys(cursor)).flat() : [];
  const having = cursor.accept('HAVING') ? parseExpression(cursor) : undefined;
  return { kind: 'select', distinct, top, items, from, where, groupBy, having };
}

function parseGroupKeys(cursor: Cursor): readonly Expression[] {
  const refused = cursor.acceptOne('ROLLUP (', 'CUBE (', 'GROUPING SETS');
  if (refused) throw unsupported(`GROUP BY ${refused.replace(' (', '')}`);
  return parseRow(cursor);
}

function acceptWhere(cursor: Cursor): Expression | undefined {
  return cursor.accept('WHERE') ? parseExpression(cursor) : undefined;
}

function parseSelectItems(cursor: Cursor): SelectItem[] {
  return cursor.list((): SelectItem => {
    let ahead = 0;
    while (cursor.atName(ahead) && cursor.keyword(ahead + 1) === '.') ahead += 2;
    if (cursor.keyword(ahead) !== '*') {
      return { kind: 'item', expression: parseExpression(cursor), alias: acceptAlias(cursor) };
    }
    const path = ahead > 0 ? cursor.path() : [];
    cursor.expect('. *', '*');
    return { kind: 'star', path };
  });
}

function parseOrderBy(cursor: Cursor): SortKey[] {
  cursor.expect('ORDER BY');
  return cursor.list(() => ({
    expression: parseExpression(cursor),
    descending: cursor.acceptOne('ASC', 'DESC') === 'DESC',
    nulls: cursor.accept('NULLS') ? cursor.expect('FIRST', 'LAST') : undefined,
  }));
}

function parsePaging(cursor: Cursor): Paging {
  const acceptOffset = (): Expression | undefined => {
    const count = cursor.accept('OFFSET') ? parseValue(cursor) : undefined;
    if (count) cursor.acceptOne('ROWS', 'ROW');
    return count;
  };
  const offset = acceptOffset();
  if (cursor.accept('LIMIT')) {
    const first = parseValue(cursor);
    if (!offset && cursor.accept(',')) return { offset: first, limit: parseValue(cursor) };
    return { limit: first, offset: offset ?? acceptOffset() };
  }
  if (!cursor.accept('FETCH')) return { offset };
  cursor.expect('FIRST', 'NEXT');
  const limit: Expression = cursor.at('ROW') || cursor.at('ROWS') ? { kind: 'number', text: '1' } : parseValue(cursor);
  cursor.expect('ROWS ONLY', 'ROW ONLY');
  return { limit, offset };
}

function acceptAlias(cursor: Cursor): string | undefined {
  if (cursor.accept('AS'))
    return cursor.peek().kind === 'word' && !cursor.at('FROM') ? cursor.take().text : cursor.name();
  if (!cursor.atName()) return undefined;
  const isPaging = (cursor.at('LIMIT') || cursor.at('OFFSET')) && ![',', 'FROM'].includes(cursor.keyword(1));
  return isPaging ? undefined : cursor.name();
}

function parseRenaming(cursor: Cursor): Renaming {
  const alias = acceptAlias(cursor);
  return { alias, columns: alias !== undefined && cursor.at('(') ? cursor.names() : undefined };
}

function parseTable(cursor: Cursor): From {
  const refused = cursor.acceptOne('LATERAL (', 'UNNEST (', 'TABLE (');
  if (refused) throw unsupported(`${refused}…) in FROM`);
  if (!cursor.accept('(')) return { kind: 'table', path: cursor.path(), ...parseRenaming(cursor) };
  const query = atQuery(cursor) ? parseQuery(cursor) : undefined;
  if (query) {
    cursor.expect(')');
    return { kind: 'derived', query, ...parseRenaming(cursor) };
  }
  const joined = cursor.nested(() => parseFrom(cursor));
  cursor.expect(')');
  return joined;
}

function acceptJoinType(cursor: Cursor): Join['type'] | undefined {
  if (cursor.acceptOne('JOIN', 'INNER JOIN')) return 'INNER';
  const type = cursor.acceptOne('LEFT', 'RIGHT', 'FULL');
  if (type) cursor.expect('JOIN', 'OUTER JOIN');
  return type;
}

function acceptJoin(cursor: Cursor, left: From): Join | undefined {
  if (cursor.acceptOne(',', 'CROSS JOIN')) return { kind: 'join', type: 'INNER', left, right: parseTable(cursor) };
  if (cursor.at('UNION JOIN')) throw unsupported('UNION JOIN');
  const natural = cursor.accept('NATURAL');
  const type = acceptJoinType(cursor);
  if (!type) return natural ? cursor.fail('JOIN') : undefined;
  const join = { kind: 'join', type, left, right: parseTable(cursor) } as const;
  if (natural) return { ...join, using: 'natural' };
  return cursor.expect('ON', 'USING') === 'ON'
    ? { ...join, on: parseExpression(cursor) }
    : { ...join, using: cursor.names() };
}

function parseFrom(cursor: Cursor): From {
  let from = parseTable(cursor);
  for (let join = acceptJoin(cursor, from); join; join = acceptJoin(cursor, from)) from = join;
  return from;
}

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

function parseExpression(cursor: Cursor): Expression {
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
function acceptPredicate(cursor: Cursor, left: Expression): Expression | undefined {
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

function acceptLiteral(cursor: Cursor): Expression | undefined {
  const { kind } = cursor.peek();
  if (kind === 'number') return { kind, text: cursor.take().text };
  if (kind === 'parameter') return { kind, index: Number(cursor.take().text.slice(1)) - 1 };
  if (kind !== 'string') return undefined;
  let text = '';
  while (cursor.peek().kind === 'string') text += cursor.take().text;
  return { kind, text };
}

function parsePrimary(cursor: Cursor): Expression {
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

function parseCall(cursor: Cursor): Expression {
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
