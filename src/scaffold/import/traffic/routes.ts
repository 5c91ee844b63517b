import { type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import type { Route } from '../../description.js';
import { pathVariable } from '../../routes.js';
import { type Call, type Endpoint, ID, isCreate, isList, isWrite } from './endpoints.js';
import { groupBy, valueAt } from './exchange.js';
import { cursorParameter, type ListStyle, listStyle, nextLinks } from './list-style.js';
import type { Order } from './order.js';
import { choosesFields, embeddedBy, type Parameters, type Roles, readParameters } from './parameters.js';
import { type Example, itemTemplate, rowStyle } from './row-style.js';
import type { Table } from './tables.js';
import { isTime, nowLike } from './times.js';
import { viewOf } from './view.js';

/** The routes of one endpoint. */
export interface Served {
  readonly table: Table;
  readonly endpoint: Endpoint;
  readonly routes: readonly Route[];
  readonly roles: Roles;
  readonly uses: ListStyle['uses'];
}

/** An item's route would also take a list's path such as `/products/search`, so it comes after the usual priority. */
const AFTER_LISTS = 6;

const rowsOf = (calls: readonly Call[]): JsonObject[] =>
  calls.flatMap((call) => (choosesFields(call) ? [] : (call.found?.rows ?? [])));

/** What a write does, where its method does not say, and the times that it sets. */
function writeKeys(table: Table, method: string, calls: readonly Call[], isItem: boolean): JsonObject {
  if (!isItem || method === 'GET' || method === 'DELETE') return {};
  const unsent = (call: Call): [string, JsonValue][] =>
    Object.entries(call.found?.rows[0] ?? {}).filter(
      ([field, value]) => value !== null && field !== table.key && valueAt(call.given?.rows[0], [field]) === undefined,
    );
  const kept = calls.filter(isWrite).flatMap(unsent);
  const times = kept.filter(([field, value]) => isTime(field, value) && /updat|modif|chang|edit/i.test(field));
  const merges = method === 'POST' || (method === 'PUT' && kept.length > times.length);
  const operation = calls.some(isCreate) ? 'upsert' : merges ? 'patch' : undefined;
  return {
    ...(operation && { operation }),
    ...(times.length > 0 && { set: Object.fromEntries(times.map(([field, time]) => [field, nowLike(time)])) }),
  };
}

function queryKeys({ conditions, ignored, constants }: Parameters): {
  keys: JsonObject;
  request: JsonObject | undefined;
} {
  const matchers = [...constants].map(([name, equalTo]) => [name, { or: [{ equalTo }, { absent: true }] }]);
  return {
    keys: {
      ...(conditions.length > 0 && { where: conditions.join(' AND ') }),
      ...(ignored.length > 0 && { ignoreParameters: [...ignored] }),
    },
    request: matchers.length > 0 ? { queryParameters: Object.fromEntries(matchers) } : undefined,
  };
}

interface ListLook extends ListStyle {
  readonly parameters: Parameters;
}

function lookOf(table: Table, { calls }: Endpoint, sort: string | undefined): ListLook | undefined {
  const lists = calls.filter((call) => isList(call) && call.found);
  if (lists.length === 0) return undefined;
  const parameters = readParameters(calls.filter(isList), { ...table, sort }, nextLinks(lists), cursorParameter(lists));
  return { ...listStyle(lists, parameters.roles), parameters };
}

/** The names that one list was not seen with are those of the others. */
function withOthers(own: Roles, all: readonly Roles[], table: Table): Roles {
  const isFree = (name: string): boolean =>
    !Object.values(roles).includes(name) && !table.columns.some((column) => column.name === name);
  const roles = { ...own };
  for (const [role, name] of all.flatMap((one) => Object.entries(one)) as [keyof Roles, string][])
    if (roles[role] === undefined && isFree(name)) roles[role] = name;
  return roles;
}

/** An endpoint, with all that its routes are made from. */
interface RouteSource {
  readonly table: Table;
  readonly endpoint: Endpoint;
  readonly order: Order | undefined;
  readonly look: ListLook | undefined;
  /** Its own first. */
  readonly examples: readonly Example[];
  readonly style: JsonObject | 'json-server';
}

const isAtItem = ({ id }: Call): boolean => id !== undefined;

/** One of each method, status and form of path. */
function distinct(examples: readonly Example[]): Example[] {
  const kindOf = ({ call }: Example): string =>
    `${call.exchange.method} ${call.exchange.status} ${isAtItem(call)} ${!call.found}`;
  return [...groupBy(examples, kindOf).values()].flatMap(([first]) => first ?? []);
}

/** A style's links go by the parameter that it names, so it names the one that the list was paged by. */
function namesOf(roles: Roles, own: Roles = {}): JsonObject {
  const isPaging = (role: string): boolean => !roles.page && /^(?:cursor|offset)$/.test(role) && role in own;
  const names = Object.entries(roles).filter(([role, name]) => role !== name || isPaging(role));
  return names.length > 0 ? { parameters: Object.fromEntries(names) } : {};
}

function pathOf({ table, endpoint }: RouteSource, isItem: boolean): string {
  const variables = [...(table.endpoints.get(endpoint) ?? []), endpoint.key ?? ''].map(pathVariable);
  const segments = [...endpoint.segments, ...(isItem ? [ID] : [])].map((segment) =>
    segment === ID ? `{${variables.shift()}}` : segment.replace(/[{}]/g, encodeURIComponent),
  );
  return `/${segments.join('/')}${endpoint.endsInSlash ? '/' : ''}`;
}

/** A write may answer in another envelope than a read. */
function styleFor({ table, examples }: RouteSource, style: JsonObject, method: string, isItem: boolean): JsonObject {
  const example = examples.find(
    ({ call }) => call.exchange.method === method && isWrite(call) && isAtItem(call) === isItem,
  );
  if (!example || example.call.exchange.status === 204) return style;
  const item = itemTemplate(example, table.name);
  return stringifyJson(item) === stringifyJson(style.item ?? '${row}') ? style : { ...style, item };
}

function routeOf(source: RouteSource, method: string, isItem: boolean): Route {
  const { table, endpoint, order, look, style } = source;
  const { calls } = endpoint;
  const own = calls.filter((call) => call.exchange.method === method && isAtItem(call) === isItem);
  const isListed = !isItem && method === 'GET';
  const alike = isListed ? [] : calls.filter((call) => !isList(call));
  const shown = [own, alike, calls].map(rowsOf).find((rows) => rows.length > 0) ?? [];
  const view = {
    ...viewOf(table, shown, new Set(calls.flatMap(embeddedBy)), order),
    ...writeKeys(table, method, own, isItem),
  };
  const route = { table: table.name, path: pathOf(source, isItem), method };
  if (style === 'json-server') return { ...route, parameters: { ...view, style } };
  const { keys, request } = queryKeys((isListed && look?.parameters) || readParameters(own, undefined));
  const sort = isItem ? undefined : order?.sorts.get(endpoint);
  return {
    ...route,
    request,
    parameters: { ...view, ...(sort && { sort }), ...keys, style: styleFor(source, style, method, isItem) },
  };
}

/** One stub takes all methods, where they need the same keys. */
function routesAt(source: RouteSource, methods: readonly string[], isItem: boolean): Route[] {
  const routes = methods.map((method) => routeOf(source, method, isItem));
  const areAlike = new Set(routes.map(({ request, parameters }) => stringifyJson([request, parameters]))).size === 1;
  return areAlike && methods.includes('GET')
    ? routes.slice(0, 1).map((route) => ({ ...route, method: undefined }))
    : routes;
}

function endpointRoutes(source: RouteSource, hasListsBelow: boolean): Route[] {
  const { table, endpoint, style } = source;
  const atItems = endpoint.calls.filter(isAtItem);
  // Where no list was recorded, nothing tells how one looks.
  const atList = routesAt(source, style === 'json-server' || style.list ? ['GET', 'POST'] : ['POST'], false);
  // `/products/search` has no items of its own.
  const isBelowAnother = [...table.endpoints.keys()].some(
    (other) => other !== endpoint && other.segments.every((segment, depth) => segment === endpoint.segments[depth]),
  );
  if (endpoint.key === undefined || (isBelowAnother && atItems.length === 0)) return atList;
  const posts = atItems.some(({ exchange }) => exchange.method === 'POST') ? ['POST'] : [];
  const items = routesAt(source, ['GET', 'PUT', 'PATCH', 'DELETE', ...posts], true);
  return [...atList, ...items.map((route) => (hasListsBelow ? { ...route, priority: AFTER_LISTS } : route))];
}

/** Each route has its whole style. With `isJsonServer` that is the one of that name. */
export function routesOf(tables: readonly Table[], orders: ReadonlyMap<Table, Order>, isJsonServer: boolean): Served[] {
  const all = tables.flatMap((table) =>
    [...table.endpoints.keys()].map((endpoint) => ({
      table,
      endpoint,
      order: orders.get(table),
      look: lookOf(table, endpoint, orders.get(table)?.sorts.get(endpoint)),
      examples: distinct(endpoint.calls.map((call) => ({ call, table: table.name }))),
    })),
  );
  const allExamples = distinct(all.flatMap(({ examples }) => examples));
  const allRoles = all.flatMap(({ look }) => look?.parameters.roles ?? []);
  const aboveLists = new Set(all.map(({ endpoint }) => endpoint.segments.slice(0, -1).join('/')));

  return all.map((one): Served => {
    const { table, endpoint, look } = one;
    const examples = [...one.examples, ...allExamples];
    const atItems = readParameters(endpoint.calls.filter(isAtItem), undefined);
    const roles = withOthers(look?.parameters.roles ?? {}, [atItems.roles, ...allRoles], table);
    const { keys } = look ?? all.find((other) => other.table === table && other.look)?.look ?? {};
    const own = { ...keys, ...namesOf(roles, look?.parameters.roles), ...rowStyle(examples, table.name) };
    const source: RouteSource = { ...one, examples, style: isJsonServer ? 'json-server' : own };
    const routes = endpointRoutes(source, aboveLists.has(endpoint.segments.join('/')));
    return { table, endpoint, roles, uses: look?.uses ?? new Map(), routes };
  });
}
