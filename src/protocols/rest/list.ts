import { MockError } from '../../base/errors/mock-error.js';
import { allOf, type Expression } from '../../data/expressions/expression.js';
import type { ApiAnswer, ApiCall } from '../../data/rows/protocol.js';
import type { Page } from '../../data/rows/read.js';
import { listAsCsv, wantsCsv } from './csv.js';
import { QueryString } from './query-string.js';
import { planLater, type Resource } from './resource.js';
import type { Parameter, Values } from './style.js';
import { viewOf } from './view.js';

/** The values that cannot be known without counting the rows. */
const COUNTED = ['total', 'pages', 'links', 'lastUrl'];

interface Position {
  readonly limit: number;
  readonly offset: number;
  readonly cursor: string | undefined;
  /** The parameter by which links lead to other pages. */
  readonly goesBy: 'cursor' | 'offset' | 'page';
}

/** `GET` of a list, among the rows that `where` leaves. */
export function answerList(resource: Resource, where: Expression | undefined, call: ApiCall): ApiAnswer {
  const { table, style } = resource;
  const { rows, run, request } = call;
  const query = new QueryString(resource, call);
  const view = viewOf(resource, query.items('embed'), query.has('fields') ? query.items('fields') : undefined);
  const position = positionOf(resource, query);
  const page = rows.read({
    table,
    where: allOf([where, query.condition()]),
    order: query.order(),
    after: position.cursor,
    offset: position.offset,
    limit: position.limit,
    withTotal: COUNTED.some((name) => style.uses.has(name)),
    embed: view.embeddings(run),
  });
  planLater(resource, page.rows[0], run);
  const data = `[${page.rows.map((row) => view.json(row, run)).join(',')}]`;
  const values = valuesOf(resource, position, page, data, call);
  const [status, headers] = [resource.status ?? 200, style.headers(values)];
  if (!wantsCsv(request.header('accept'))) return { status, headers, body: style.list(values), data };
  return { status, headers, body: listAsCsv(view, page.rows, run), contentType: 'text/csv; charset=utf-8' };
}

function positionOf({ style, parameters }: Resource, query: QueryString): Position {
  const { firstPage, uses, written } = style;
  const limit = query.number('limit') ?? style.pageSize;
  const offset = (query.number('offset') ?? 0) + ((query.number('page', firstPage) ?? firstPage) - firstPage) * limit;
  const cursor = query.text('cursor');
  if (cursor !== undefined && offset > 0)
    throw new MockError(
      `parameter "${parameters.cursor}" cannot go with "${parameters.page}" or "${parameters.offset}".`,
      400,
    );
  const isNamed = (parameter: Parameter, value: string): boolean =>
    written.parameters?.[parameter] !== undefined || uses.has(value);
  const goesBy =
    (['cursor', 'page', 'offset'] as const).find((parameter) => query.has(parameter)) ??
    (isNamed('cursor', 'nextCursor')
      ? 'cursor'
      : isNamed('offset', 'offset') && !isNamed('page', 'page')
        ? 'offset'
        : 'page');
  return { limit, offset: Math.min(offset, Number.MAX_SAFE_INTEGER), cursor, goesBy };
}

function valuesOf(resource: Resource, position: Position, page: Page, rows: string, { request }: ApiCall): Values {
  const { limit, offset, cursor, goesBy } = position;
  const { firstPage } = resource.style;
  const { total = 0, hasMore } = page;
  const last = page.rows.at(-1);
  const nextCursor = (): string | undefined => (hasMore && last ? page.cursorOf(last) : undefined);
  const pageAt = (rowsBefore: number): number => firstPage + (limit > 0 ? Math.floor(rowsBefore / limit) : 0);
  const urlWith = (value: string | number | undefined): string => {
    const [path, query] = request.url().split(/\?(.*)/s);
    const parameters = new URLSearchParams(query);
    if (value === undefined) parameters.delete(resource.parameters[goesBy]);
    else parameters.set(resource.parameters[goesBy], String(value));
    return `${request.baseUrl()}${path}${parameters.size > 0 ? `?${parameters}` : ''}`;
  };
  // An `offset` beside a `page` stays in the URL, so pages are counted from it.
  const skipped = (): number => (goesBy === 'page' ? Number(request.query(resource.parameters.offset)?.[0] || 0) : 0);
  const urlAt = (rowsBefore: number): string =>
    urlWith(goesBy === 'page' ? pageAt(Math.max(0, rowsBefore - skipped())) : rowsBefore);
  const nextUrl = (): string | undefined => {
    if (!hasMore || !last) return undefined;
    return goesBy === 'cursor' ? urlWith(nextCursor()) : urlAt(offset + limit);
  };
  const isNumbered = goesBy !== 'cursor' && limit > 0;
  const firstUrl = (): string => (isNumbered ? urlAt(0) : urlWith(undefined));
  const previousUrl = (): string | undefined =>
    isNumbered && offset > skipped() ? urlAt(Math.max(0, offset - limit)) : undefined;
  const lastUrl = (): string | undefined =>
    isNumbered ? urlAt(skipped() + Math.floor(Math.max(0, total - skipped() - 1) / limit) * limit) : undefined;
  const links = (): string => {
    const urls = { first: firstUrl(), prev: previousUrl(), next: nextUrl(), last: lastUrl() };
    return Object.entries(urls)
      .flatMap(([relation, url]) => (url ? `<${url}>; rel="${relation}"` : []))
      .join(', ');
  };
  const values: Readonly<Record<string, () => unknown>> = {
    total: () => total,
    count: () => page.rows.length,
    page: () => (cursor === undefined ? pageAt(offset) : undefined),
    pageSize: () => limit,
    pages: () => (limit > 0 ? Math.ceil(total / limit) : undefined),
    offset: () => (cursor === undefined ? offset : undefined),
    from: () => (last && cursor === undefined ? offset + 1 : undefined),
    to: () => (last && cursor === undefined ? offset + page.rows.length : undefined),
    isEmpty: () => !last,
    hasMore: () => hasMore,
    isLast: () => !hasMore,
    isFirst: () => offset === 0 && cursor === undefined,
    hasPrevious: () => offset > 0 || cursor !== undefined,
    nextPage: () => (hasMore && cursor === undefined ? pageAt(offset) + 1 : undefined),
    nextOffset: () => (hasMore && cursor === undefined ? offset + limit : undefined),
    previousPage: () => (pageAt(offset) > firstPage ? pageAt(offset) - 1 : undefined),
    nextCursor,
    nextUrl,
    previousUrl,
    firstUrl,
    lastUrl,
    links,
  };
  return (name) => (name === 'rows' ? rows : JSON.stringify(values[name]?.()));
}
