import type { JsonObject } from '../../base/formats/json/json.js';
import { listKeys, listParameters, selectList } from './list-query.js';
import type { Link, Resource } from './resources.js';
import { sqlName } from './sql-names.js';
import { createKeys, updateKeys, whereKey } from './write-queries.js';

/** The mappings of one table: its own routes, and its list under each table that it points at. */
export function mappingsOf(resource: Resource, links: readonly Link[], hasPrimaryKey: boolean): JsonObject[] {
  const { path } = resource;
  const { name } = resource.table;
  const item = `${path}/{id}`;
  const from = `FROM ${sqlName(name)} ${whereKey(resource)}`;
  const oneRow = { resultType: 'object', noLines: notFound(resource) };
  return [
    mapping(`List ${name}`, 'GET', path, 200, { resultType: 'object', ...listKeys(resource) }),
    mapping(`Get one of ${name}`, 'GET', item, 200, { query: `SELECT ${selectList(resource)} ${from}`, ...oneRow }),
    mapping(`Create one of ${name}`, 'POST', path, 201, createKeys(resource, hasPrimaryKey)),
    mapping(`Replace one of ${name}`, 'PUT', item, 200, { ...updateKeys(resource, true), ...oneRow }),
    mapping(`Patch one of ${name}`, 'PATCH', item, 200, { ...updateKeys(resource, false), ...oneRow }),
    mapping(`Delete one of ${name}`, 'DELETE', item, 204, { query: `DELETE ${from}`, noLines: notFound(resource) }),
    ...links.map((link) => childList(resource, link)),
    pageGuard(resource, links),
  ];
}

/** SQLite takes a negative offset for none, so page 0 would repeat page 1; and one past 64 bits is an error. */
function pageGuard(resource: Resource, links: readonly Link[]): JsonObject {
  const { page } = listParameters(resource);
  const literal = (path: string): string => path.replace(/[^\w/%-]/g, '\\$&');
  const parents = links.map(({ parent }) => `${literal(parent.path)}/[^/]+`).join('|');
  const url: JsonObject = parents
    ? { urlPathPattern: `(${parents})?${literal(resource.path)}` }
    : { urlPath: resource.path };
  return {
    name: `Refuse a page of ${resource.table.name} that cannot be`,
    priority: 4,
    request: { method: 'GET', ...url, queryParameters: { [page]: { matches: '0+|[0-9]{13,}' } } },
    response: {
      status: 400,
      headers: { 'Content-Type': 'application/json' },
      jsonBody: { error: `parameter "${page}" counts from 1, and has at most 12 digits.` },
    },
  };
}

function childList(child: Resource, { parent, column }: Link): JsonObject {
  const query = `SELECT ${parent.key.sql} AS id FROM ${sqlName(parent.table.name)} ${whereKey(parent)}`;
  const keys = { query, mask: ['id'], resultType: 'object', noLines: notFound(parent), ...listKeys(child, column) };
  const name = `List the ${child.table.name} of one of ${parent.table.name}`;
  return mapping(name, 'GET', `${parent.path}/{id}${child.path}`, 200, keys);
}

function notFound({ table }: Resource): JsonObject {
  return { status: 404, response: { error: `No such row in ${table.name}.` } };
}

function mapping(name: string, method: string, path: string, status: number, parameters: JsonObject): JsonObject {
  return {
    name,
    request: { method, [path.includes('{') ? 'urlPathTemplate' : 'urlPath']: path },
    response: { status, transformers: ['csv'], transformerParameters: parameters },
  };
}
