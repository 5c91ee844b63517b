import { type JsonObject, setOwn, stringifyJson } from '../../../base/formats/json/json.js';
import { allOf, type Expression } from '../../../data/expressions/expression.js';
import { plural } from '../../../data/model/names.js';
import type { ApiAnswer, ApiCall } from '../../../data/rows/protocol.js';
import type { Row } from '../../../data/rows/read.js';
import type { RequestValues } from '../../../data/transformer/exchange.js';
import { planLater, type Resource } from '../resource.js';
import type { Router } from '../routes.js';
import { relatedTo, storedOf, textOf } from './objects.js';
import { applyQuery, conditionOfQuery, fitsColumns, type ListQuery, orderOfQuery } from './query.js';

const PAGE_SIZE = 10;

interface Slice {
  /** As for `Array.slice`, so either may count from the end. */
  readonly start: number;
  readonly end: number | undefined;
  readonly page?: number;
}

const numberIn = (request: RequestValues, name: string): number | undefined => {
  const text = request.query(name)?.[0];
  return text ? Math.min(Number.parseInt(text, 10) || 0, 1e12) : undefined;
};

function sliceOf(request: RequestValues): Slice {
  const [asked, limit, end, start = 0] = ['_page', '_limit', '_end', '_start'].map((name) => numberIn(request, name));
  if (asked !== undefined) {
    const [page, size] = [Math.max(1, asked), limit || PAGE_SIZE];
    return { start: (page - 1) * size, end: page * size, page };
  }
  if (end === undefined && limit === undefined) return { start: 0, end };
  return { start, end: end ?? start + (limit ?? 0) };
}

/** The rows as JSON texts, with what `_embed` and `_expand` add. */
export function withRelated(resource: Resource, rows: readonly Row[], router: Router, call: ApiCall): string[] {
  const { request } = call;
  planLater(resource, rows[0], call.run);
  const [embed = [], expand = []] = [request.query('_embed'), request.query('_expand')];
  if (embed.length + expand.length === 0) return rows.map((row) => textOf(resource, row, call));
  const owners = rows.map((row) => storedOf(resource, row, call));
  for (const name of embed) {
    const other = router.resourceNamed(name);
    const related = other ? relatedTo(owners, other, 'children', call) : [];
    for (const [at, { object }] of owners.entries())
      setOwn(
        object,
        name,
        (related[at] ?? []).map((child) => child.object),
      );
  }
  for (const name of expand) {
    const other = router.resourceNamed(plural(name)) ?? router.resourceNamed(name);
    for (const [at, [parent]] of (other ? relatedTo(owners, other, 'parent', call) : []).entries())
      if (parent) setOwn(owners[at]?.object as JsonObject, name, parent.object);
  }
  return owners.map(({ object }) => stringifyJson(object));
}

export function answerList(
  resource: Resource,
  where: Expression | undefined,
  query: ListQuery,
  router: Router,
  call: ApiCall,
): ApiAnswer {
  const { table } = resource;
  const { start, end, page } = sliceOf(call.request);
  let rows: readonly Row[];
  let total: number;
  if (fitsColumns(query, resource, call.rows.extraFieldNames(table))) {
    const read = {
      table,
      where: allOf([where, conditionOfQuery(query, resource)]),
      order: orderOfQuery(query, resource),
    };
    total = end === undefined ? 0 : call.rows.count(table, read.where);
    const [from = 0, to] = [start, end].map((at) => (at !== undefined && at < 0 ? Math.max(0, total + at) : at));
    ({ rows } = call.rows.read({ ...read, offset: from, limit: to === undefined ? to : Math.max(0, to - from) }));
  } else {
    const all = call.rows.read({ table, where, order: [] }).rows.map((row) => storedOf(resource, row, call));
    const rowOf = new Map(all.map(({ row, object }) => [object, row]));
    const found = applyQuery(query, [...rowOf.keys()]);
    total = found.length;
    rows = found.slice(start, end).map((object) => rowOf.get(object) as Row);
  }
  const data = `[${withRelated(resource, rows, router, call).join(',')}]`;
  const headers: [string, string][] = [];
  if (end !== undefined)
    headers.push(
      ['X-Total-Count', String(total)],
      ['Access-Control-Expose-Headers', `X-Total-Count${page ? ', Link' : ''}`],
    );
  if (page && end)
    headers.push(['Link', rows.length > 0 ? links(page, Math.ceil(total / (end - start)), call.request) : '']);
  return { status: resource.status ?? 200, headers, body: data, data };
}

function links(page: number, pages: number, request: RequestValues): string {
  const url = request.baseUrl() + request.url();
  const numbers = {
    first: pages > 1 && 1,
    prev: page > 1 && page - 1,
    next: page < pages && page + 1,
    last: pages > 1 && pages,
  };
  return Object.entries(numbers)
    .flatMap(([relation, number]) =>
      number ? `<${url.replace(/(?<=[?&]_page=)[^&]*/, String(number))}>; rel="${relation}"` : [],
    )
    .join(', ');
}
