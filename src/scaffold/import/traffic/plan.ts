import { type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { Description, MappingFile, NewTable } from '../../description.js';
import { type Call, commonest, findEndpoints } from './endpoints.js';
import { type Exchange, groupBy, pathOf, type Recording } from './exchange.js';
import { newTables } from './new-tables.js';
import { odataSegments, odataStub, serviceRoot, withoutAnnotations } from './odata.js';
import { orderOf } from './order.js';
import { routesOf, type Served } from './routes.js';
import { findTables, type Table } from './tables.js';

/** How a recording might be served from tables. Only a replay tells where that holds. */
export interface Plan {
  readonly tables: readonly Table[];
  readonly newTables: readonly NewTable[];
  readonly served: readonly Served[];
  /** By an exchange's place in the recording. */
  readonly calls: ReadonlyMap<number, { readonly call: Call; readonly served: Served }>;
  /** The path of an OData service, whose one stub stands in place of all routes. */
  readonly odataRoot: string | undefined;
}

const JSON_SERVER_PARAMETER = /^_(?:page|limit|start|end|sort|order|embed|expand)$/;

function isJsonServer({ seenHeaders }: Recording, calls: readonly Call[]): boolean {
  const usual = { 'x-powered-by': 'Express', pragma: 'no-cache', expires: '-1' };
  const hasHeaders = Object.entries(usual).every(([name, value]) => seenHeaders.get(name) === value);
  const hasParameters = calls.some(({ query }) => [...query.keys()].some((name) => JSON_SERVER_PARAMETER.test(name)));
  return (hasHeaders || hasParameters) && calls.every(({ found }) => !found?.path.length);
}

export function planOf(recording: Recording): Plan {
  const odataRoot = serviceRoot(recording.exchanges);
  const plain = (exchange: Exchange): Exchange =>
    exchange.answer.json === undefined
      ? exchange
      : { ...exchange, answer: { json: withoutAnnotations(exchange.answer.json) } };
  const endpoints =
    odataRoot === undefined
      ? findEndpoints(recording.exchanges, (url) =>
          pathOf(url)
            .split('/')
            .filter((segment) => segment !== ''),
        )
      : findEndpoints(recording.exchanges.map(plain), (url) => odataSegments(url, odataRoot));
  const asJsonServer =
    odataRoot === undefined &&
    isJsonServer(
      recording,
      endpoints.flatMap(({ calls }) => calls),
    );
  const isStyled = odataRoot === undefined && !asJsonServer;
  const tables = findTables(endpoints, { nests: odataRoot === undefined, embeds: isStyled });
  const orders = new Map(tables.map((table) => [table, orderOf(table, isStyled)]));
  const served = routesOf(tables, orders, asJsonServer);
  const calls = new Map(
    served.flatMap((one) => one.endpoint.calls.map((call) => [call.time, { call, served: one }] as const)),
  );
  return { tables, newTables: newTables(tables, orders), served, calls, odataRoot };
}

/** The tables and the routes of `served`. The style that most routes have becomes the folder's. */
export function describePlan(plan: Plan, served: readonly Served[]): Description {
  const { tables, odataRoot } = plan;
  if (odataRoot !== undefined) {
    const mask = tables.flatMap(({ name, sightings, columns }) => {
      const shown = new Set(sightings.flatMap((sighting) => Object.keys(sighting.shown)));
      return columns.flatMap((column) => (shown.has(column.name) ? [] : `${name}.${column.name}`));
    });
    return { tables: plan.newTables, mappings: [{ name: 'odata', routes: [], stubs: [odataStub(odataRoot, mask)] }] };
  }
  const routes = served.flatMap((one) => one.routes);
  const usual = commonest(routes.map(({ parameters }) => stringifyJson(parameters?.style)));
  const withoutUsual = ({ style, ...rest }: JsonObject = {}): JsonObject =>
    stringifyJson(style) === usual ? rest : { ...rest, style: style as JsonValue };
  const mappings = [...groupBy(routes, ({ table }) => table)].map(
    ([name, own]): MappingFile => ({
      name,
      routes: own.map((route) => ({ ...route, parameters: withoutUsual(route.parameters) })),
    }),
  );
  return { tables: plan.newTables, mappings, style: usual === undefined ? undefined : parseJson(usual) };
}
