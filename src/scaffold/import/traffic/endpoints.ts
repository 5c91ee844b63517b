import type { JsonObject } from '../../../base/formats/json/json.js';
import { singular } from '../../../data/model/names.js';
import { GUID } from '../../../data/model/table.js';
import { percentDecode } from '../../../stubs/url-encoding.js';
import { type Exchange, groupBy, headerOf, isForm, isSuccess, pathOf, queryOf } from './exchange.js';
import { isIdOf, itemIn, keyFields, keyText, type Located, listIn, objectsOf } from './rows-in.js';

/** An exchange at a list of rows, or at one of its items. */
export interface Call {
  readonly exchange: Exchange;
  /** Its place in the recording. */
  readonly time: number;
  readonly query: URLSearchParams;
  /** The ids in the path that stand before the list's name. */
  readonly parentIds: readonly string[];
  /** Undefined at the list. */
  readonly id: string | undefined;
  /** In the answer. */
  readonly found: Located | undefined;
  /** The row in the request's body. */
  readonly given: Located | undefined;
}

/** The paths of one list and its items: `/customers/{}/orders` and `/customers/{}/orders/{}`. */
export interface Endpoint {
  /** Of the list, percent-encoded. An id is `ID`. */
  readonly segments: readonly string[];
  /** The last word of its path. */
  readonly name: string;
  /** The field that an item's path names. Undefined if the rows have no key. */
  readonly key: string | undefined;
  readonly endsInSlash: boolean;
  readonly calls: readonly Call[];
}

export const ID = '{}';
const NO_NAME = /^(?:api|rest|v?\d[\d.]*)$/i;
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export const isList = ({ exchange, id }: Call): boolean => exchange.method === 'GET' && id === undefined;
export const isWrite = ({ exchange }: Call): boolean => exchange.method !== 'GET' && isSuccess(exchange);
export const isCreate = (call: Call): boolean =>
  isWrite(call) && (call.id === undefined || (call.exchange.method === 'PUT' && call.exchange.status === 201));

/** A write that answers with no row may name it so. */
export function idInLocation(answer: Pick<Exchange, 'headers'>): string | undefined {
  const last = /([^/]+)\/?$/.exec(pathOf(headerOf(answer, 'location') ?? ''))?.[1];
  return last && percentDecode(last);
}

const looksLikeId = (text: string): boolean =>
  /^\d+$|^(?=.*\d)[\da-f]{12,}$|^[a-z]{1,8}[-_](?=.*\d)[a-z\d]{4,}$/i.test(text) || GUID.test(text);

/** The last segment that names something: `users` of `/users.json` and of `/users/7`. */
export function nameIn(segments: readonly string[]): string {
  const word = segments.findLast((segment) => segment !== ID && !looksLikeId(segment)) ?? '';
  return (
    percentDecode(word)
      .replace(/\.(?:json|php)$/i, '')
      .replace(/[^\p{L}\p{N}]+/gu, '_')
      .replace(/^_|_$/g, '')
      .slice(0, 60) || 'items'
  );
}

interface Seen {
  readonly exchange: Exchange;
  readonly time: number;
  readonly segments: readonly string[];
  readonly item: ReturnType<typeof itemIn>;
  readonly list: Located | undefined;
}

function look(exchange: Exchange, time: number, segments: readonly string[]): Seen {
  const body = isSuccess(exchange) ? exchange.answer.json : undefined;
  const [last = '', before = 'api'] = segments.slice(-2).reverse().map(percentDecode);
  const named = segments.length > 1 ? itemIn(body, nameIn(segments.slice(0, -1)), last) : undefined;
  const item = named && (looksLikeId(last) || (named.isNamedKey && !NO_NAME.test(before))) ? named : undefined;
  return { exchange, time, segments, item, list: item || exchange.method !== 'GET' ? undefined : listIn(body) };
}

/** Gives each path with `ID` for its ids. A word is an id if it looks like one, or is the key of a row in the list before it. */
function templater(all: readonly Seen[]): (seen: Seen) => string[] {
  const keys = new Map<string, Set<string | undefined>>();
  const keysAt = (segments: readonly string[]): Set<string | undefined> => {
    const known = keys.get(segments.join('/')) ?? new Set();
    keys.set(segments.join('/'), known);
    return known;
  };
  for (const { exchange, segments, item, list } of all) {
    if (item) keysAt(segments.slice(0, -1)).add(percentDecode(segments.at(-1) ?? ''));
    const created = exchange.method === 'POST' && exchange.status === 201 ? objectsOf(exchange.answer.json) : [];
    for (const row of list?.rows ?? created.map(({ object }) => object))
      for (const field of keyFields(nameIn(segments), row)) keysAt(segments).add(keyText(row[field]));
  }
  return ({ exchange: { method, status }, segments }) =>
    segments.map((segment, at) => {
      const known = keys.get(segments.slice(0, at).join('/'));
      const mustBeItem = at === segments.length - 1 && (status === 404 || !['GET', 'POST'].includes(method));
      const isId = looksLikeId(segment) || known?.has(percentDecode(segment)) || (known && mustBeItem);
      return at > 0 && isId && !NO_NAME.test(segments[at - 1] ?? '') ? ID : segment;
    });
}

export function commonest<Item>(items: readonly Item[]): Item | undefined {
  return [...groupBy(items, (item) => item)].sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
}

/** A field that is named like a key and tells the rows of each list apart. */
export function keyOf(name: string, lists: readonly (readonly JsonObject[])[]): string | undefined {
  const first = lists.find((rows) => rows.length > 0)?.[0] ?? {};
  const tellsApart = (field: string): boolean =>
    lists.every((rows) => new Set(rows.flatMap((row) => keyText(row[field]) ?? [])).size === rows.length);
  return keyFields(name, first).find(tellsApart);
}

/** A body of one key is an envelope if the key is no field of the row. */
function givenIn(exchange: Exchange, name: string, fields: ReadonlySet<string>): Located | undefined {
  const { json, text } = exchange.sent;
  if (isForm(exchange) && text) return { path: [], rows: [Object.fromEntries(new URLSearchParams(text))] };
  const [outer, inner] = objectsOf(json);
  const [key = ''] = inner?.path ?? [];
  const isEnvelope = inner && Object.keys(outer?.object ?? {}).length === 1 && !fields.has(key);
  const isKnown =
    key === 'data' || key === singular(name) || Object.keys(inner?.object ?? {}).some((one) => fields.has(one));
  const own = isEnvelope && isKnown ? inner : outer;
  return own && { path: own.path, rows: [own.object] };
}

function endpointOf(
  segments: readonly string[],
  group: readonly { seen: Seen; template: string[] }[],
): Endpoint | undefined {
  const name = nameIn(segments);
  const atList = group.filter(({ template }) => template.length === segments.length).map(({ seen }) => seen);
  const lists = atList.flatMap(({ list }) => (list ? [list.rows] : []));
  const newRows = atList.flatMap(({ exchange }): JsonObject[][] => {
    const objects = exchange.method === 'POST' && exchange.status === 201 ? objectsOf(exchange.answer.json) : [];
    const row = objects.find(({ object }) => Object.keys(object).some((field) => isIdOf(name, field)));
    return row ? [[row.object]] : [];
  });
  const key = commonest(group.flatMap(({ seen }) => seen.item?.field ?? [])) ?? keyOf(name, [...lists, ...newRows]);
  // Settings and statistics hold lists too. With no key, only a list that is all of its answer is a table.
  const isWhole = ({ exchange, list }: Seen): boolean =>
    list?.path.length === 0 ||
    /^(?:data|items|results|rows|records|content|value)$/.test(list?.path.at(-1) ?? '') ||
    list?.path.at(-1) === name ||
    queryOf(exchange.url).size > 0;
  if (key === undefined && !atList.some((seen) => seen.list?.rows.length && isWhole(seen))) return undefined;

  const rowOf = ({ exchange, list, segments: own }: Seen, id: string | undefined): Located | undefined => {
    if (!isSuccess(exchange) || (id === undefined && exchange.method === 'GET')) return list;
    const isRow = ({ object }: { object: JsonObject }): boolean => {
      const text = keyText(object[key ?? '']);
      return own.length === segments.length ? text !== undefined : text === id;
    };
    const found = objectsOf(exchange.answer.json).find(isRow);
    return found && { path: found.path, rows: [found.object] };
  };
  const located = group.map(({ seen }) => {
    const id = seen.segments.length > segments.length ? percentDecode(seen.segments.at(-1) ?? '') : undefined;
    return { seen, id, found: rowOf(seen, id) };
  });
  const fields = new Set(located.flatMap(({ found }) => found?.rows.flatMap(Object.keys) ?? []));
  const calls = located
    .filter(({ id }) => id === undefined || key !== undefined)
    .map(({ seen: { exchange, time, segments: own }, id, found }): Call => {
      const parentIds = segments.flatMap((segment, at) => (segment === ID ? percentDecode(own[at] ?? '') : []));
      return {
        exchange,
        time,
        query: queryOf(exchange.url),
        parentIds,
        id,
        found,
        given: givenIn(exchange, name, fields),
      };
    });
  const endsInSlash = commonest(calls.map(({ exchange }) => pathOf(exchange.url).endsWith('/'))) ?? false;
  return { segments, name, key, endsInSlash, calls };
}

/** The lists of rows in a recording, the outer ones first. `segmentsOf` splits a URL's path. */
export function findEndpoints(exchanges: readonly Exchange[], segmentsOf: (url: string) => string[]): Endpoint[] {
  const all = exchanges.flatMap((exchange, time) => {
    const canBeAnswered = METHODS.includes(exchange.method) && (isSuccess(exchange) || exchange.status === 404);
    return canBeAnswered ? look(exchange, time, segmentsOf(exchange.url)) : [];
  });
  const templateOf = templater(all);
  const listOf = (template: readonly string[]): readonly string[] =>
    template.at(-1) === ID ? template.slice(0, -1) : template;
  const groups = groupBy(
    all.map((seen) => ({ seen, template: templateOf(seen) })),
    ({ template }) => listOf(template).join('/'),
  );
  return [...groups]
    .flatMap(([path, group]) => (path === '' ? [] : (endpointOf(path.split('/'), group) ?? [])))
    .sort((a, b) => a.segments.length - b.segments.length);
}
