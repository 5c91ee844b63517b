import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { bareName, fieldName, freeName } from '../../../data/model/names.js';
import { ROLES, type Role } from '../../list-names.js';
import type { FieldColumn } from './columns.js';
import { type Call, type Endpoint, isCreate, isList } from './endpoints.js';
import { groupBy, pathOf, valueAt } from './exchange.js';
import { compareCells, identityOf, type Table, wholeRow } from './tables.js';
import { isTime } from './times.js';

/** How a table's lists are ordered when a request asks for no order. */
export interface Order {
  /** Of the rows, as they go into the file. */
  readonly identities: readonly string[];
  /** Each list's `sort`. It has none for the order of the key. */
  readonly sorts: ReadonlyMap<Endpoint, string | undefined>;
  /** Where no field explains the order, the name of a column that numbers the rows. */
  readonly position?: string | undefined;
}

const PAGING: readonly Role[] = ['limit', 'page', 'offset', 'cursor'];

const hasRole = (name: string, roles: readonly Role[]): boolean =>
  ROLES.some(([role, pattern]) => roles.includes(role) && pattern.test(bareName(name)));

function startOf({ query, found }: Call): number {
  const numberFor = (role: Role): number => Number([...query].find(([name]) => hasRole(name, [role]))?.[1]) || 0;
  return numberFor('offset') + Math.max(0, numberFor('page') - 1) * (numberFor('limit') || (found?.rows.length ?? 0));
}

const filtersOf = ({ query }: Call): [string, string][] => [...query].filter(([name]) => !hasRole(name, PAGING));

/** The rows of each answer, and of each list with its pages joined. The widest list comes first. */
function listsOf(
  table: Table,
  endpoint: Endpoint,
  shown: ReadonlyMap<JsonObject, JsonObject>,
): { pages: JsonObject[][]; joined: JsonObject[][] } {
  const isUnsorted = (call: Call): boolean =>
    isList(call) && ![...call.query.keys()].some((name) => hasRole(name, ['sort', 'order']));
  const calls = endpoint.calls.filter(isUnsorted);
  const rowsOf = ({ found }: Call): JsonObject[] => (found?.rows ?? []).map((row) => shown.get(row) ?? row);
  const narrowness = (call: Call): number => call.parentIds.length + filtersOf(call).length;
  const sorted = calls.toSorted((a, b) => narrowness(a) - narrowness(b) || startOf(a) - startOf(b));
  const lists = groupBy(sorted, (call) => `${pathOf(call.exchange.url)}?${filtersOf(call)}`);
  const joined = [...lists.values()].map((pages) =>
    [...groupBy(pages.flatMap(rowsOf), (row) => identityOf(table, row))].flatMap(([identity, [first]]) =>
      first && table.rows.has(identity) ? [first] : [],
    ),
  );
  return { pages: calls.map(rowsOf), joined };
}

/** The `sort` that gives these lists: empty for the key's order, and undefined if no field does. */
function sortFor(table: Table, key: FieldColumn, lists: readonly JsonObject[][]): string | undefined {
  const explains = ({ path }: FieldColumn, sign: number): boolean =>
    lists.every((rows) =>
      rows.every((row, at) => {
        const before = rows[at - 1] ?? row;
        const byField = sign * compareCells(valueAt(before, path), valueAt(row, path));
        return (byField || compareCells(before[key.name], row[key.name])) <= 0;
      }),
    );
  // A new text key is random here, and would not come last.
  const makesTextKeys =
    key.type === 'text' && table.sightings.some(({ call, written }) => isCreate(call) && !written?.[key.name]);
  if (!makesTextKeys && explains(key, 1)) return '';
  if (!makesTextKeys && explains(key, -1)) return `-${key.name}`;

  // A few rows are in the order of some field by chance, so it must be a time, or hold for many.
  const isLikely = ({ name, type, path }: FieldColumn): boolean =>
    type === 'date' ||
    isTime(name, valueAt(lists[0]?.[0], path)) ||
    (type !== 'json' && lists.some((rows) => new Set(rows.map((row) => valueAt(row, path))).size > 4));
  for (const column of table.columns.filter((one) => one !== key && !one.name.includes(',') && isLikely(one))) {
    const sign = [1, -1].find((one) => explains(column, one));
    if (sign) return `${sign < 0 ? '-' : ''}${fieldName(column)}`;
  }
  return undefined;
}

/** Without `canSort`, only the order of the file can be chosen. */
export function orderOf(table: Table, canSort: boolean): Order {
  const key = table.columns.find(({ name }) => name === table.key);
  if (!key) return { identities: [...table.rows.keys()], sorts: new Map() };
  const shown = new Map(table.sightings.map((sighting) => [sighting.shown, wholeRow(sighting)]));
  const all = [...table.endpoints.keys()].map((endpoint) => ({ endpoint, ...listsOf(table, endpoint, shown) }));
  const common = sortFor(
    table,
    key,
    all.flatMap(({ joined, pages }) => [...joined, ...pages]),
  );
  const found = all.map((one) => ({ ...one, sort: common ?? sortFor(table, key, [...one.joined, ...one.pages]) }));
  const unexplained = found.filter(({ sort, pages }) => pages.length > 0 && (sort === undefined || !canSort));
  const listed = [...unexplained, ...found].flatMap(({ joined }) => joined.flat().map((row) => identityOf(table, row)));
  const identities = [...new Set([...listed, ...table.rows.keys()])];
  const keyOf = (identity: string): JsonValue | undefined => table.rows.get(identity)?.[key.name];
  if (common === '') identities.sort((a, b) => compareCells(keyOf(a), keyOf(b)));
  const position = canSort && unexplained.length > 0 ? freeName('position', table.columns) : undefined;
  return {
    identities,
    position,
    sorts: new Map(canSort ? found.map(({ endpoint, sort }) => [endpoint, sort ?? position]) : []),
  };
}
