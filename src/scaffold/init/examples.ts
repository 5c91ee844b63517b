import {
  isJsonObject,
  type JsonObject,
  type JsonValue,
  jsonNumber,
  ownValue,
  setOwn,
  stringifyJson,
} from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { fieldPath } from '../../data/model/names.js';
import type { Cell, Column } from '../../data/model/table.js';
import { listParameters } from './list-query.js';
import type { Link, Resource } from './resources.js';

const BASE_URL = 'http://localhost:8080';
const MOST_FIELDS = 3;

export const shellWord = (text: string): string =>
  /^[\w/:.%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

function curl(path: string, method?: string, body?: JsonObject): string {
  const data = body ? ` -H 'Content-Type: application/json' -d ${shellWord(stringifyJson(body))}` : '';
  return `curl ${method ? `-X ${method} ` : ''}${shellWord(BASE_URL + path)}${data}`;
}

function firstCell({ table }: Resource, name: string): Cell {
  return table.firstRow?.[table.columns.findIndex((column) => column.name === name)] ?? null;
}

function jsonOf({ type }: Column, cell: NonNullable<Cell>): JsonValue {
  if (type === 'boolean') return cell === 1;
  if (type === 'json') return parseJson(String(cell));
  return typeof cell === 'string' ? cell : jsonNumber(String(cell));
}

/** The path of the table's first row. */
function itemPath(resource: Resource): string | undefined {
  const { key, table, path } = resource;
  if (!table.firstRow) return undefined;
  return `${path}/${key.kind === 'rowNumber' ? 1 : encodeURIComponent(String(firstCell(resource, key.name)))}`;
}

function bodyOf(fields: readonly (readonly [column: string, value: JsonValue])[]): JsonObject {
  const body: JsonObject = {};
  for (const [column, value] of fields) {
    const keys = fieldPath(column);
    let object = body;
    for (const key of keys.slice(0, -1)) {
      const known = ownValue(object, key);
      const inner = isJsonObject(known) ? known : {};
      setOwn<JsonValue>(object, key, inner);
      object = inner;
    }
    setOwn(object, keys.at(-1) ?? column, value);
  }
  return body;
}

/** Each kind of request once, with values from the table's first row. They work in this order. */
export function tour(resource: Resource): string[] {
  const { path, key } = resource;
  const { columns } = resource.table;
  const fields = columns.flatMap((column) => {
    const cell = firstCell(resource, column.name);
    return cell === null || column.name === key.name ? [] : [[column.name, jsonOf(column, cell)] as const];
  });
  const filter = fields.findLast(([name]) => columns.some((column) => column.name === name && column.type !== 'json'));
  const { sort, order, limit, page } = listParameters(resource);
  const query = new URLSearchParams({ [sort]: key.name, [order]: 'desc', [limit]: '2', [page]: '1' });
  const newKey = key.kind === 'required' ? [[key.name, 'new'] as const] : [];
  const item = itemPath(resource);
  return [
    curl(`${path}?${query}`),
    ...(filter ? [curl(`${path}?${encodeURIComponent(filter[0])}=${encodeURIComponent(String(filter[1]))}`)] : []),
    curl(path, 'POST', bodyOf([...newKey, ...fields.slice(0, MOST_FIELDS)])),
    ...(item ? [curl(item), curl(item, 'PATCH', bodyOf(fields.slice(0, 1))), curl(item, 'DELETE')] : []),
    curl('/__admin/csv/reset', 'POST'),
  ];
}

export function listExamples(resource: Resource, links: readonly Link[]): string[] {
  const parents = links.flatMap(({ parent }) => itemPath(parent) ?? []);
  return [curl(resource.path), ...parents.map((parent) => curl(parent + resource.path))];
}
