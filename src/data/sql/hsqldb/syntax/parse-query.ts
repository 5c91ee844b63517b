import { type Cursor, unsupported } from './cursor.js';
import { parseExpression, parseValue } from './parse-expression.js';
import { acceptAlias, parseFrom } from './parse-from.js';
import { parsePrimary } from './parse-primary.js';
import type {
  Compound,
  Expression,
  NamedQuery,
  Paging,
  Query,
  QueryBody,
  Select,
  SelectItem,
  SortKey,
} from './tree.js';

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
export function atQuery(cursor: Cursor): boolean {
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

export function acceptWhere(cursor: Cursor): Expression | undefined {
  return cursor.accept('WHERE') ? parseExpression(cursor) : undefined;
}

export function parseSelectItems(cursor: Cursor): SelectItem[] {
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

export function parseOrderBy(cursor: Cursor): SortKey[] {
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
