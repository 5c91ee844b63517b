import { markerIndex, startsQuery, type Token } from '../../tokens.js';
import { Cursor, NotUnderstood } from './cursor.js';
import type {
  Assignment,
  CommonTable,
  Ending,
  Expression,
  FromBody,
  Item,
  Join,
  NamedItem,
  Query,
  Select,
  Values,
  Window,
  Write,
} from './tree.js';

/** Throws `NotUnderstood`. It takes more than SQLite does, which has the last word. */
export function parseStatement(tokens: readonly Token[]): Query | Write {
  const cursor = new Cursor(tokens);
  const commonTables = parseCommonTables(cursor);
  const statement = startsQuery(cursor.peek()) ? parseQuery(cursor, 0, commonTables) : parseWrite(cursor, commonTables);
  if (cursor.peek()) throw new NotUnderstood();
  return statement;
}

function parseWrite(cursor: Cursor, commonTables: readonly CommonTable[]): Write {
  const verb = cursor.next().key;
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
  const whereAt = cursor.at;
  const conditions = parseWhere(cursor);
  while (cursor.take('ON', 'CONFLICT')) {
    skipConflictTarget(cursor);
    cursor.expect('DO');
    cursor.next();
    assignments.push(...parseAssignments(cursor));
    conditions.push(...parseWhere(cursor));
  }
  const returning = cursor.take('RETURNING') ? parseItems(cursor) : [];
  const parts = { verb, commonTables, table, alias, columns, rows, assignments, joins, whereAt, conditions, returning };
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

const COMPOUNDS = new Set(['UNION', 'INTERSECT', 'EXCEPT']);

function parseCommonTables(cursor: Cursor): CommonTable[] {
  if (!cursor.take('WITH')) return [];
  cursor.take('RECURSIVE');
  return cursor.list(() => {
    const name = cursor.name();
    const columns = cursor.key() === '(' ? cursor.names() : undefined;
    const asAt = cursor.at;
    cursor.expect('AS');
    cursor.take('NOT');
    cursor.take('MATERIALIZED');
    return { name, columns, asAt, query: cursor.bracketed(() => parseQuery(cursor)) };
  });
}

/** `from` and `commonTables` are for a caller that has read the `WITH`. */
function parseQuery(cursor: Cursor, from = cursor.at, commonTables = parseCommonTables(cursor)): Query {
  const arms = [parseArm(cursor)];
  const operators: string[] = [];
  while (COMPOUNDS.has(cursor.key())) {
    operators.push(cursor.next().key + (cursor.take('ALL') ? ' ALL' : ''));
    arms.push(parseArm(cursor));
  }
  return { kind: 'query', commonTables, arms, operators, ...parseEnding(cursor), from, to: cursor.at };
}

function parseEnding(cursor: Cursor): Ending {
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

function parseItems(cursor: Cursor): Item[] {
  return cursor.list((): Item => {
    const from = cursor.at;
    const qualifier = cursor.key(1) === '.' && cursor.key(2) === '*' ? cursor.name() : undefined;
    if (cursor.take('*') || cursor.take('.', '*')) return { kind: 'star', qualifier, from, to: cursor.at };
    return { kind: 'value', expression: parseExpression(cursor), alias: cursor.alias(), from, to: cursor.at };
  });
}

const JOIN_WORDS = new Set(['NATURAL', 'LEFT', 'RIGHT', 'FULL', 'OUTER', 'INNER', 'CROSS']);

function parseJoins(cursor: Cursor): Join[] {
  const joins = [parseJoin(cursor, cursor.at, [])];
  for (;;) {
    const from = cursor.at;
    const words: string[] = [];
    while (JOIN_WORDS.has(cursor.key())) words.push(cursor.next().key);
    if (!cursor.take('JOIN') && !cursor.take(',')) return joins;
    joins.push(parseJoin(cursor, from, words));
  }
}

function parseJoin(cursor: Cursor, from: number, words: readonly string[]): Join {
  const body = parseBody(cursor);
  const alias = cursor.alias();
  skipIndexHint(cursor);
  const constraintAt = cursor.at;
  const on = parseAfter(cursor, 'ON');
  const using = cursor.take('USING') ? cursor.names() : [];
  return { words, body, alias, constraintAt, on, using, from, to: cursor.at };
}

function parseBody(cursor: Cursor): FromBody {
  const from = cursor.at;
  if (cursor.key() !== '(') return parseNamedItem(cursor);
  if (startsQuery(cursor.peek(1))) {
    return { kind: 'query', query: cursor.bracketed(() => parseQuery(cursor)), from, to: cursor.at };
  }
  return { kind: 'group', joins: cursor.bracketed(() => parseJoins(cursor)), from, to: cursor.at };
}

function parseNamedItem(cursor: Cursor): NamedItem {
  const from = cursor.at;
  const first = cursor.name();
  const hasSchema = cursor.take('.');
  const name = hasSchema ? cursor.name() : first;
  const args =
    cursor.key() === '(' ? cursor.bracketed(() => (cursor.key() === ')' ? [] : parseExpressions(cursor))) : undefined;
  return { kind: 'named', name, hasSchema, args, from, to: cursor.at };
}

function skipIndexHint(cursor: Cursor): void {
  if (cursor.take('INDEXED', 'BY')) cursor.name();
  else cursor.take('NOT', 'INDEXED');
}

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

function parseExpression(cursor: Cursor, loosest = 0): Expression {
  let left = parsePrefixed(cursor);
  for (;;) {
    const level = PRECEDENCE.get(cursor.key());
    if (level === undefined || level < loosest) return left;
    left = parseOperation(cursor, left, level);
  }
}

const parseExpressions = (cursor: Cursor): Expression[] => cursor.list(() => parseExpression(cursor));

const parseAfter = (cursor: Cursor, keyword: string): Expression | undefined =>
  cursor.take(keyword) ? parseExpression(cursor) : undefined;

/** The terms of an `ORDER BY`, if one comes next. */
function parseOrder(cursor: Cursor): Expression[] {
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

const LITERAL_WORDS = new Set(['NULL', 'CURRENT_DATE', 'CURRENT_TIME', 'CURRENT_TIMESTAMP']);
const WINDOW_WORDS = new Set(['PARTITION', 'ORDER', 'ROWS', 'RANGE', 'GROUPS', ')']);

function parsePrimary(cursor: Cursor): Expression {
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
function parseWindow(cursor: Cursor): Window {
  const from = cursor.at;
  if (!cursor.take('(')) {
    const base = cursor.name();
    return { base, partition: [], order: [], frame: { from: cursor.at, to: cursor.at }, from, to: cursor.at };
  }
  const base = WINDOW_WORDS.has(cursor.key()) ? undefined : cursor.name();
  const partition = cursor.take('PARTITION', 'BY') ? parseExpressions(cursor) : [];
  const order = parseOrder(cursor);
  const frameAt = cursor.at;
  cursor.skipToClose();
  return { base, partition, order, frame: { from: frameAt, to: cursor.at }, from, to: ++cursor.at };
}
