import type { JsonObject } from '../base/formats/json/json.js';
import type { Model, TableModel } from '../data/model/model.js';
import { bareName, freeName } from '../data/model/names.js';
import { fitsFileName, type MappingFile, type Route, type Row } from './description.js';
import { segmentsOf } from './segments.js';
import type { SampleRequest } from './summary.js';

const SAMPLE_FIELDS = 3;

/** What can stand between the braces of a path: `Customer_ID` for `Customer ID`. */
export const pathVariable = (column: string): string => column.replace(/[^\p{L}\p{N}]+/gu, '_');

function listPaths(model: Model): (table: TableModel) => string {
  const segments = segmentsOf(model.tables.map(({ name }) => name));
  return ({ name }) => `/${encodeURIComponent(segments.get(name) ?? name)}`;
}

/** The usual API, as one file for each table: its list, its items, and its list under each table that it refers to. */
export function usualRoutes(model: Model): Map<TableModel, MappingFile> {
  const pathOf = listPaths(model);
  const fileOf = (table: TableModel): MappingFile => {
    const own = pathOf(table);
    const parents = new Set<TableModel>();
    const nested = table.references.flatMap(({ parent, columns: [column, further], parentColumns, inverse }) => {
      if (!column || further || parentColumns[0] !== parent.key[0] || parent.key.length > 1) return [];
      const last = parents.has(parent) ? `/${encodeURIComponent(inverse)}` : own;
      parents.add(parent);
      const path = `${pathOf(parent)}/{${pathVariable(column.name)}}${last}`;
      // A path that has the whole key would be an item's.
      const isKey = table.key.length === 1 && table.key[0] === column;
      return { table: table.name, path, ...(isKey && { parameters: { resultType: 'list' } }) };
    });
    const routes = [own, `${own}/{id}`].map((path): Route => ({ table: table.name, path }));
    routes.push(...nested);
    return { name: fitsFileName(table.name) ? table.name : own.slice(1, 100), routes };
  };
  return new Map(model.tables.map((table) => [table, fileOf(table)]));
}

/** A list, an item with its relations and a write, on the usual routes of the table that has most to show. */
export function sampleRequests(
  model: Model,
  firstRows: ReadonlyMap<TableModel, Row | undefined>,
  served = model,
): SampleRequest[] {
  const interest = ([table, row]: [TableModel, Row | undefined]): number =>
    row ? 1 + table.references.length * 2 + table.relations.length : 0;
  const [[table, row] = []] = [...firstRows].sort((a, b) => interest(b) - interest(a));
  if (!table) return [];
  const { columns, key, rules } = table;
  // A configuration that exists may lack what was found.
  const relations = served.table(table.name)?.relations ?? [];
  const list = listPaths(model)(table);
  const search = (pairs: readonly (readonly [string, unknown])[]): string =>
    pairs.map((pair) => pair.map((one) => encodeURIComponent(String(one)).replaceAll('%2C', ',')).join('=')).join('&');
  if (!row) return [{ path: list }];

  const [id] = key.length === 1 ? key : [];
  const cells = columns
    .map((column, at) => ({ column, value: row[at] ?? null }))
    .filter(({ column, value }) => value !== null && column.type !== 'json' && !column.name.includes('__'));
  const plain = cells.filter(({ column, value }) => !key.includes(column) && String(value).length <= 40);
  const filter = plain.slice(-1).map(({ column, value }) => [column.name, value] as const);
  const parents = relations.filter(({ kind }) => kind === 'parent').slice(0, 1);
  const embed = [...parents, ...relations.filter(({ kind }) => kind === 'children').slice(0, 1)].map(
    ({ name }) => name,
  );
  const item = `${list}/${encodeURIComponent(String(id ? row[columns.indexOf(id)] : 1))}`;

  const isGivenKey = id !== undefined && id.type !== 'integer' && !bareName(id.name).endsWith('id');
  const needed = cells.filter(({ column }) => column !== id && rules.get(column)?.required);
  const fields = [...plain.slice(0, SAMPLE_FIELDS), ...needed].map(({ column, value }) => [column.name, value]);
  const body: JsonObject = Object.fromEntries(isGivenKey ? [[id.name, 'new'], ...fields] : fields);
  // A copy of the first row would break a key of several columns, or a unique value.
  const canCopy = key.length < 2 && ![...rules.values()].some(({ unique }) => unique);
  return [
    { path: `${list}?${search([...filter, [freeName('limit', columns), 2]])}` },
    { path: embed.length > 0 ? `${item}?${search([[freeName('embed', columns), embed.join()]])}` : item },
    canCopy
      ? { path: list, method: 'POST', body }
      : { path: item, method: 'PATCH', body: Object.fromEntries(fields.slice(0, 1)) },
  ];
}
