import { MockError } from '../../base/errors/mock-error.js';
import { allOf } from '../../data/expressions/expression.js';
import type { Row } from '../../data/rows/read.js';
import { percentDecode } from '../../stubs/url-encoding.js';
import { type Answer, NO_CONTENT, textAnswer } from './answer.js';
import { bindEntityOptions, bindOptions, type Query } from './bind/bind-options.js';
import {
  contextMember,
  contextOf,
  countMember,
  entitiesJson,
  entityMembers,
  entityPath,
  etagOf,
  type Format,
  rawValue,
  valueJson,
} from './print.js';
import { type Context, contentTypeOf, formatOf, namesEtag, type ODataRequest, preference } from './request.js';
import { conditionOf, entityAt, findEntity, notFound, type Resource, type Target } from './resource.js';
import type { Options } from './syntax/tree.js';

const PAGE_SIZE = 1000;
const PAGING_OPTION = /^\$?(?:top|skip|skiptoken)=/i;

export function read(request: ODataRequest, target: Target, options: Options, context: Context): Answer {
  const { resource, property, suffix } = target;
  const { rows } = context;
  if (suffix === '$count') {
    // OData says that the other options leave the count as it is.
    const { where } = bindOptions(resource.set, options).selection;
    return textAnswer(String(rows.count(resource.set.table, allOf([conditionOf(rows, resource), where]))));
  }
  if (resource.isCollection) return readCollection(request, resource, options, context);
  if (!property) return readEntity(request, resource, options, context);
  const row = entityAt(rows, resource);
  const text = rawValue(row, property);
  if (text === undefined) return NO_CONTENT;
  if (suffix) return textAnswer(text);
  const format = formatOf(request, options.format, context);
  const start = contextMember(`${entityPath(resource.set, row)}/${property.name}`, format);
  const body = `{${start}"value":${valueJson(row, property, format)}}`;
  return { status: 200, headers: ['Content-Type', contentTypeOf(format)], body };
}

function readEntity(request: ODataRequest, resource: Resource, options: Options, context: Context): Answer {
  const format = formatOf(request, options.format, context);
  const query = bindEntityOptions(resource.set, options);
  const row = findEntity(context.rows, resource, query.selection.embed);
  if (!row && resource.key) throw notFound(resource);
  if (!row) return NO_CONTENT;
  // The tag says nothing of related entities.
  const known = context.hasEtags && query.expanded.length === 0 && request.header('if-none-match');
  if (known && namesEtag(known, etagOf(row))) return { status: 304, headers: ['ETag', etagOf(row)], body: '' };
  return entityAnswer(row, query, format);
}

export function entityAnswer(row: Row, query: Query, format: Format): Answer {
  const headers = ['Content-Type', contentTypeOf(format)];
  if (format.hasEtags) headers.push('ETag', etagOf(row));
  const body = `{${contextMember(`${contextOf(query)}/$entity`, format)}${entityMembers(row, query, format)}}`;
  return { status: 200, headers, body };
}

function readCollection(request: ODataRequest, resource: Resource, options: Options, context: Context): Answer {
  const { rows } = context;
  const format = formatOf(request, options.format, context);
  const query = bindOptions(resource.set, options);
  const preferred = preferredPageSize(request);
  const { top = Number.POSITIVE_INFINITY, skiptoken: after } = options;
  const limit = Math.min(top, preferred ?? PAGE_SIZE);
  const where = allOf([conditionOf(rows, resource), query.selection.where]);
  const page = rows.read({ ...query.selection, table: resource.set.table, where, after, limit });
  const last = page.hasMore && limit < top ? page.rows.at(-1) : undefined;
  const link = last && context.root + nextUrl(request.url, page.cursorOf(last), top - limit);
  const headers = ['Content-Type', contentTypeOf(format)];
  if (preferred) headers.push('Preference-Applied', `odata.maxpagesize=${preferred}`);
  const start = contextMember(contextOf(query), format) + countMember('', page, format);
  const end = link ? `,"@odata.nextLink":${JSON.stringify(link)}` : '';
  return { status: 200, headers, body: `{${start}"value":${entitiesJson(page.rows, query, format)}${end}}` };
}

function preferredPageSize(request: ODataRequest): number | undefined {
  const size = preference(request, 'maxpagesize');
  if (size === undefined) return undefined;
  if (/^[1-9]\d{0,14}$/.test(size)) return Number(size);
  throw new MockError(`Prefer: odata.maxpagesize must be a whole number from 1, but is "${size}".`, 400);
}

function nextUrl(url: string, cursor: string, left: number): string {
  const [path, query = ''] = url.split(/\?(.*)/s);
  const kept = query.split('&').filter((pair) => pair !== '' && !PAGING_OPTION.test(percentDecode(pair)));
  return `${path}?${[...kept, ...(Number.isFinite(left) ? [`$top=${left}`] : []), `$skiptoken=${cursor}`].join('&')}`;
}
