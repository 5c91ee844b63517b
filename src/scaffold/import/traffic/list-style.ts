import { isJsonObject, isNumber, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { bareName } from '../../../data/model/names.js';
import { literal } from '../../init/contract/envelopes.js';
import { TOTAL, VALUES } from '../../list-names.js';
import type { Call } from './endpoints.js';
import { headerOf, queryOf, valueAt } from './exchange.js';
import type { Roles } from './parameters.js';

const USUAL_PAGE_SIZE = 100;
const NO_LIMIT = 1_000_000;
const LINK = /^(?:https?:\/\/|\/)[^\s]*$/;
/** Recordings show names that no contract's types could vouch for. */
const MORE_VALUES: typeof VALUES = {
  integer: {
    previousPage: /^prev(?:ious)?(?:page)?$/,
    nextPage: /^next$/,
    total: /^(?:hits|found|numfound|total\w+|\w+count)$/,
    pages: /^last$/,
    from: /^from$/,
    to: /^to$/,
  },
  boolean: { isEmpty: /^(?:is)?empty$/ },
  string: {
    nextCursor: /^(?:next|after)$/,
    previousUrl: /^prev(?:ious)?(?:page)?(?:url|link|uri)?$/,
    firstUrl: /^first(?:page)?(?:url|link|uri)?$/,
    lastUrl: /^last(?:page)?(?:url|link|uri)?$/,
  },
};

type Path = readonly string[];

/** The fields of an envelope, less the rows. */
function leavesOf(body: JsonValue | undefined, rows: Path, path: Path = []): [Path, JsonValue][] {
  if (body === undefined || (path.length === rows.length && path.every((key, at) => key === rows[at]))) return [];
  if (!isJsonObject(body)) return [[path, body]];
  return Object.entries(body).flatMap(([key, value]) => leavesOf(value, rows, [...path, key]));
}

const envelopeOf = ({ exchange, found }: Call): [Path, JsonValue][] =>
  leavesOf(exchange.answer.json, found?.path ?? []);
const nextInHeader = (link = ''): string | undefined => /<([^>]*)>[^,<]*rel="?next/.exec(link)?.[1];

/** The queries of the links to next pages. */
export function nextLinks(lists: readonly Call[]): URLSearchParams[] {
  return lists.flatMap((call) => {
    const inBody = envelopeOf(call).flatMap(([path, value]) =>
      /next/i.test(path.join()) && LINK.test(String(value)) ? String(value) : [],
    );
    return [...inBody, nextInHeader(headerOf(call.exchange, 'link')) ?? []].flat().map(queryOf);
  });
}

/** The parameter in which a client sent back what an envelope had given it, or in which a link holds such a text. */
export function cursorParameter(lists: readonly Call[]): string | undefined {
  const isCursorField = (path: Path): boolean => /cursor|next|after|token|continu|marker/i.test(path.at(-1) ?? '');
  const given = new Set(
    lists.flatMap((call) =>
      envelopeOf(call).flatMap(([path, value]) =>
        isCursorField(path) && typeof value === 'string' && value ? value : [],
      ),
    ),
  );
  const returned = lists
    .flatMap(({ query }) => [...query])
    .find(([name, value]) => given.has(value) && !/^page$|offset/i.test(name));
  const linked = lists.flatMap((call) =>
    nextLinks([call]).flatMap((link) =>
      [...link].filter(([name, value]) => call.query.get(name) !== value && /\D/.test(value)),
    ),
  );
  return (returned ?? linked[0])?.[0];
}

/** The style's value that a field or header holds, by its name and by what the answers have there. */
function valueFor(
  name: string,
  values: readonly (JsonValue | undefined)[],
  lists: readonly Call[],
  roles: Roles,
  hasTotal: boolean,
): string | undefined {
  const [sample] = values.filter((value) => value !== undefined && value !== null && value !== '');
  const types = sample === undefined ? ['string', 'integer'] : [isNumber(sample) ? 'integer' : typeof sample];
  const isLink = sample === undefined ? !roles.cursor || /url|link|uri/i.test(name) : LINK.test(String(sample));
  const named = types
    .flatMap((type) => [...Object.entries(VALUES[type] ?? {}), ...Object.entries(MORE_VALUES[type] ?? {})])
    .filter(
      ([value, pattern]) =>
        pattern.test(bareName(name)) &&
        (value.endsWith('Url') ? isLink : value !== 'nextCursor' || sample === undefined || !isLink),
    )
    .map(([value]) => value);
  const value = sample === undefined && /page$/i.test(name) ? named.at(-1) : named[0];
  const isCount = lists.every(({ found }, at) => values[at] === found?.rows.length);
  const isPaged = lists.some(
    ({ query }) =>
      Number(query.get(roles.offset ?? '')) > 0 ||
      Number(query.get(roles.page ?? '')) > 1 ||
      query.has(roles.cursor ?? ''),
  );
  if (value === 'total') return isCount && !/total/i.test(name) && (hasTotal || isPaged) ? 'count' : value;
  const askedMore = lists.some(({ query }, at) => Number(query.get(roles.limit ?? '')) > Number(values[at]));
  if (value === 'pageSize' && isCount && (askedMore || (!roles.limit && new Set(values).size > 1))) return 'count';
  return value ?? (isCount && /count|size|length|results|returned/i.test(name) ? 'count' : undefined);
}

function templateOf(lists: readonly Call[], roles: Roles, uses: Map<string, Path>): JsonValue {
  const rows = lists.find(({ found }) => found?.rows.length)?.found?.path ?? lists[0]?.found?.path ?? [];
  const hasTotal = lists
    .slice(0, 1)
    .some((call) => envelopeOf(call).some(([path]) => /^total(?!_?pages)/i.test(path.at(-1) ?? '')));
  const at = (path: Path): JsonValue => {
    if (path.length === rows.length && path.every((key, depth) => key === rows[depth])) return '${rows}';
    const values = lists.map(({ exchange }) => valueAt(exchange.answer.json, path));
    const objects = values.filter(isJsonObject);
    if (objects.length > 0)
      return Object.fromEntries([...new Set(objects.flatMap(Object.keys))].map((key) => [key, at([...path, key])]));
    const name = path.at(-1) === 'href' ? (path.at(-2) ?? '') : (path.at(-1) ?? '');
    // Spring's `sort` has an `empty` of its own.
    const value = path.includes('sort') ? undefined : valueFor(name, values, lists, roles, hasTotal);
    if (value === undefined) return literal(values.find((one) => one !== undefined) ?? null);
    uses.set(value, path);
    if (values.includes(undefined)) return `\${${value}?}`;
    const atEnd = /^(?:next|previous)/.test(value) ? values.find((one) => one === '' || one === 0) : undefined;
    return atEnd === undefined ? `\${${value}}` : `\${${value}:-${atEnd}}`;
  };
  return at([]);
}

function headersOf(lists: readonly Call[], roles: Roles): JsonObject {
  const names = new Map(
    lists.flatMap(({ exchange }) => exchange.headers.map(([name]) => [name.toLowerCase(), name] as const)),
  );
  const templates = [...names].flatMap(([lower, name]) => {
    if (lower === 'link') return [[name, '${links}']];
    const texts = lists.map(({ exchange }) => headerOf(exchange, lower));
    const values = texts.map((text) => (/^\d+$/.test(text ?? '') ? Number(text) : text));
    const own = name.replace(/^(?:x-)?(?:wp-|pagination-)?/i, '');
    const value = TOTAL.test(bareName(own))
      ? 'total'
      : /^x-/.test(lower) && !/rate/.test(lower) && valueFor(own, values, lists, roles, true);
    return value ? [[name, `\${${value}}`]] : [];
  });
  return Object.fromEntries(templates);
}

/** What the answers of one list show of its style. */
export interface ListStyle {
  readonly keys: JsonObject;
  /** By a style's value, where the envelope has it. */
  readonly uses: ReadonlyMap<string, Path>;
}

/** `lists` are a route's answers that hold rows. */
export function listStyle(lists: readonly Call[], roles: Roles): ListStyle {
  const uses = new Map<string, Path>();
  const list = templateOf(lists, roles, uses);
  const headers = headersOf(lists, roles);
  const stated = (value: string, { exchange }: Call): JsonValue | undefined =>
    uses.has(value) ? valueAt(exchange.answer.json, uses.get(value) ?? []) : undefined;
  const lengthOf = ({ found }: Call): number => found?.rows.length ?? 0;
  const unlimited = lists.filter(({ query }) => !query.get(roles.limit ?? ''));
  const longest = unlimited.reduce((most, call) => Math.max(most, lengthOf(call)), 0);
  const hasMore = (call: Call): boolean =>
    Number(stated('total', call) ?? headerOf(call.exchange, 'x-total-count')) > lengthOf(call) ||
    ['hasMore', 'nextCursor', 'nextPage'].some((value) => stated(value, call)) ||
    nextLinks([call]).length > 0 ||
    Number(call.query.get(roles.page ?? '')) > 1;
  const isPaged =
    ['page', 'pageSize', 'offset', 'hasMore', 'nextCursor', 'nextUrl'].some((value) => uses.has(value)) ||
    roles.page ||
    roles.cursor;
  const pageSize =
    unlimited.map((call) => Number(stated('pageSize', call))).find((size) => size >= Math.max(longest, 1)) ??
    (longest > 0 && unlimited.some(hasMore) ? longest : isPaged ? Math.max(longest, USUAL_PAGE_SIZE) : NO_LIMIT);
  const startsAtZero = lists.some((call) => call.query.get(roles.page ?? '') === '0' || stated('page', call) === 0);
  return {
    uses,
    keys: {
      list,
      ...(Object.keys(headers).length > 0 && { headers }),
      ...(pageSize !== USUAL_PAGE_SIZE && { pageSize }),
      ...(startsAtZero && { firstPage: 0 }),
    },
  };
}
