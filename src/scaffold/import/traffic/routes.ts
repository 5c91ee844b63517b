import { type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { fieldName, freeName } from '../../../data/model/names.js';
import type { Route } from '../../description.js';
import { pathVariable } from '../../routes.js';
import { type Call, type Endpoint, ID, isCreate, isList, isWrite } from './endpoints.js';
import { groupBy, isSuccess, objectsIn, valueAt } from './exchange.js';
import { cursorParameter, type ListStyle, listStyle, nextLinks } from './list-style.js';
import type { Order } from './order.js';
import { choosesFields, embeddedBy, type Parameters, type Roles, readParameters } from './parameters.js';
import { type Example, itemTemplate, rowStyle } from './row-style.js';
import type { Table } from './tables.js';
import { isTime, nowLike } from './times.js';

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

const unless = (key: string, list: readonly string[]): JsonObject => (list.length > 0 ? { [key]: [...list] } : {});
const rowsOf = (calls: readonly Call[]): JsonObject[] =>
  calls.flatMap((call) => (choosesFields(call) ? [] : (call.found?.rows ?? [])));

/** The keys with which a table's rows look like these: what to hide, what to embed, and which nulls to write. */
function viewOf(
  table: Table,
  rows: readonly JsonObject[],
  asked: ReadonlySet<string>,
  order: Order | undefined,
): JsonObject {
  const [mask, embed, nullFields]: [string[], string[], string[]] = [[], [], []];
  const nulls = { inChildren: false, areLeftOut: false };
  const visit = (own: Table, shown: readonly JsonObject[], above: string): void => {
    const named = (name: string): string => (above ? `${own.name}.${name}` : name);
    const implied = new Set(own.sightings.flatMap((sighting) => Object.keys(sighting.implied)));
    const written = new Set(own.sightings.flatMap((sighting) => Object.keys(sighting.written ?? {})));
    for (const column of own.columns) {
      const values = shown.map((row) => valueAt(row, column.path));
      const [field = ''] = column.path;
      // A field that only some rows have may be missing from these by chance.
      const isElsewhere = (): boolean =>
        implied.has(field) || shownElsewhere(own, shown, column.path, written.has(field));
      if (values.every((value) => value === undefined) && isElsewhere()) mask.push(named(fieldName(column)));
      else if (values.includes(undefined)) nulls.areLeftOut = true;
      else if (values.includes(null) && above) nulls.inChildren = true;
      if (values.includes(null) && !above) nullFields.push(fieldName(column));
    }
    if (own.primaryKey.length !== 1) mask.push(named(freeName('id', own.columns)));
    for (const { field, table: child } of own.children) {
      if (!shown.some((row) => Object.hasOwn(row, field))) continue;
      if (above || !asked.has(field)) embed.push(above + field);
      visit(
        child,
        shown.flatMap((row) => objectsIn(row[field])),
        `${above}${field}.`,
      );
    }
  };
  visit(table, rows, '');
  if (order?.position) mask.push(order.position);
  const hasNulls = nulls.inChildren || (nullFields.length > 0 && !nulls.areLeftOut);
  return {
    ...unless('embed', embed),
    ...unless('mask', mask),
    ...(hasNulls ? { includeNulls: true } : unless('nullFields', nullFields)),
  };
}

/** Whether the table has a value there for one of these rows, which their answers then left out on purpose. */
function shownElsewhere(
  table: Table,
  shown: readonly JsonObject[],
  path: readonly string[],
  isWritten: boolean,
): boolean {
  const keys = new Set(shown.map((row) => String(row[table.key ?? ''])));
  const rows = [...table.rows.values(), ...(isWritten ? [] : table.newRows.values())];
  const having = rows.filter((row) => valueAt(row, path) !== undefined);
  return having.some((row) => keys.has(String(row[table.key ?? ''])));
}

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
    keys: { ...(conditions.length > 0 && { where: conditions.join(' AND ') }), ...unless('ignoreParameters', ignored) },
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

/** Each route has its whole style. With `isJsonServer` that is the one of that name. */
export function routesOf(tables: readonly Table[], orders: ReadonlyMap<Table, Order>, isJsonServer: boolean): Served[] {
  const all = tables.flatMap((table) =>
    [...table.endpoints.keys()].map((endpoint) => ({
      table,
      endpoint,
      look: lookOf(table, endpoint, orders.get(table)?.sorts.get(endpoint)),
    })),
  );
  const kindOf = (call: Call): string =>
    `${call.exchange.method} ${call.exchange.status} ${call.id === undefined} ${!call.found}`;
  const examples = all.map(({ table, endpoint }) =>
    [...groupBy(endpoint.calls, kindOf).values()].map(([call]) => ({ call, table: table.name }) as Example),
  );
  const everywhere = [...groupBy(examples.flat(), ({ call }) => kindOf(call)).values()].flatMap(
    ([first]) => first ?? [],
  );
  const allRoles = all.flatMap(({ look }) => look?.parameters.roles ?? []);
  const paths = new Set(
    all.flatMap(({ endpoint: { segments } }) => (segments.at(-1) === ID ? [] : segments.slice(0, -1).join('/'))),
  );

  return all.map(({ table, endpoint, look }, at): Served => {
    const { segments, key, calls, endsInSlash } = endpoint;
    const order = orders.get(table);
    const own = [...(examples[at] ?? []), ...everywhere];
    const atItems = readParameters(
      calls.filter(({ id }) => id !== undefined),
      undefined,
    );
    const roles = withOthers(withOthers(look?.parameters.roles ?? {}, [atItems.roles], table), allRoles, table);
    // A style's links go by the parameter that it names.
    const names = Object.entries(roles).filter(
      ([role, name]) =>
        role !== name ||
        (look?.parameters.roles[role as keyof Roles] === (roles.page ? undefined : name) && /cursor|offset/.test(role)),
    );
    const listKeys = look?.keys ?? all.find((other) => other.table === table && other.look)?.look?.keys;
    const style = {
      ...listKeys,
      ...(names.length > 0 && { parameters: Object.fromEntries(names) }),
      ...rowStyle(own, table.name),
    };
    const sort = order?.sorts.get(endpoint);

    const variables = [...(table.endpoints.get(endpoint) ?? []), key ?? ''].map((field) => `{${pathVariable(field)}}`);
    const listPath = `/${segments.map((segment) => (segment === ID ? variables.shift() : segment.replace(/[{}]/g, encodeURIComponent))).join('/')}`;
    const itemRows = rowsOf(calls.filter((call) => !isList(call)));
    const routesAt = (isItem: boolean, methods: readonly string[]): Route[] => {
      const here = calls.filter(({ id }) => (id !== undefined) === isItem);
      const byMethod = methods.map((method): Route => {
        const mine = here.filter(({ exchange }) => exchange.method === method);
        const isListed = !isItem && method === 'GET';
        const shown = [rowsOf(mine), isListed ? [] : itemRows, rowsOf(calls)].find((rows) => rows.length > 0) ?? [];
        const { keys, request } = queryKeys((isListed && look?.parameters) || readParameters(mine, undefined));
        const example = own.find(
          ({ call }) =>
            call.exchange.method === method && isSuccess(call.exchange) && (call.id !== undefined) === isItem,
        );
        const item =
          example && method !== 'GET' && example.call.exchange.status !== 204
            ? itemTemplate(example, table.name)
            : undefined;
        const isUsual =
          item === undefined || stringifyJson(item) === stringifyJson((style as JsonObject).item ?? '${row}');
        const view = viewOf(table, shown, new Set(calls.flatMap(embeddedBy)), order);
        const parameters = isJsonServer
          ? { ...view, ...writeKeys(table, method, mine, isItem), style: 'json-server' }
          : {
              ...view,
              ...(!isItem && sort && { sort }),
              ...keys,
              ...writeKeys(table, method, mine, isItem),
              style: isUsual ? style : { ...style, item },
            };
        const path = `${listPath}${isItem ? `/${variables.at(-1)}` : ''}${endsInSlash ? '/' : ''}`;
        const priority = isItem && paths.has(segments.join('/')) ? AFTER_LISTS : undefined;
        return { table: table.name, path, method, priority, request: isJsonServer ? undefined : request, parameters };
      });
      const looks = new Set(byMethod.map(({ request, parameters }) => stringifyJson([request, parameters])));
      const isWhole = methods.includes('GET') && looks.size === 1;
      return isWhole ? byMethod.slice(0, 1).map((route) => ({ ...route, method: undefined })) : byMethod;
    };
    const has = (method: string, isItem: boolean): boolean =>
      calls.some(({ exchange, id }) => exchange.method === method && (id !== undefined) === isItem);
    // Where no list was recorded, nothing tells how one looks. `/products/search` has no items of its own.
    const isView = [...table.endpoints.keys()].some(
      (other) => other !== endpoint && other.segments.every((segment, depth) => segment === segments[depth]),
    );
    const hasItems = key !== undefined && (!isView || calls.some(({ id }) => id !== undefined));
    const listMethods = [...(listKeys || isJsonServer ? ['GET'] : []), 'POST'];
    const itemMethods = ['GET', 'PUT', 'PATCH', 'DELETE', ...(has('POST', true) ? ['POST'] : [])];
    return {
      table,
      endpoint,
      roles,
      uses: look?.uses ?? new Map(),
      routes: [...routesAt(false, listMethods), ...(hasItems ? routesAt(true, itemMethods) : [])],
    };
  });
}
