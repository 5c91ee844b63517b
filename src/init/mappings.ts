import type { JsonObject } from '../formats/json/json.js';
import { quoteName } from '../tables/table.js';
import { listSubqueries, selectList } from './list-query.js';
import type { Link, Resource } from './resources.js';
import { createParameters, patchQuery, replaceQuery, whereKey } from './write-queries.js';

/** The mappings of one table: its own routes, and its list under each table that it points at. */
export function mappingsOf(resource: Resource, links: readonly Link[], hasPrimaryKey: boolean): JsonObject[] {
  const { path } = resource;
  const { name } = resource.table;
  const item = `${path}/{id}`;
  const from = `FROM ${quoteName(name)} ${whereKey(resource)}`;
  const list = { resultType: 'object', subqueries: listSubqueries(resource) };
  return [
    mapping(`List ${name}`, 'GET', path, 200, list),
    mapping(`Get one of ${name}`, 'GET', item, 200, oneRow(resource, `SELECT ${selectList(resource)} ${from}`)),
    mapping(`Create one of ${name}`, 'POST', path, 201, createParameters(resource, hasPrimaryKey)),
    mapping(`Replace one of ${name}`, 'PUT', item, 200, oneRow(resource, replaceQuery(resource))),
    mapping(`Patch one of ${name}`, 'PATCH', item, 200, oneRow(resource, patchQuery(resource))),
    mapping(`Delete one of ${name}`, 'DELETE', item, 204, { query: `DELETE ${from}`, noLines: notFound(resource) }),
    ...links.map((link) => childList(resource, link)),
    bodyGuard(resource),
  ];
}

/** To the queries, a list or a plain value is a body whose fields are all missing, and they would store nulls. */
function bodyGuard({ path, table }: Resource): JsonObject {
  return {
    name: `Refuse a body for ${table.name} that is not a JSON object`,
    priority: 4,
    request: {
      urlPathPattern: `${path.replace(/[^\w/%-]/g, '\\$&')}(/[^/]+)?`,
      bodyPatterns: [{ matches: '(?s)\\s*[^{\\s\\uFEFF].*' }],
    },
    response: {
      status: 400,
      headers: { 'Content-Type': 'application/json' },
      jsonBody: { error: `The body must be one JSON object, with the fields of one row of ${table.name}.` },
    },
  };
}

function childList(child: Resource, { parent, column }: Link): JsonObject {
  const query = `SELECT ${parent.key.sql} AS id FROM ${quoteName(parent.table.name)} ${whereKey(parent)}`;
  const parameters = { ...oneRow(parent, query), mask: ['id'], subqueries: listSubqueries(child, column) };
  const name = `List the ${child.table.name} of one of ${parent.table.name}`;
  return mapping(name, 'GET', `${parent.path}/{id}${child.path}`, 200, parameters);
}

function notFound({ table }: Resource): JsonObject {
  return { status: 404, response: { error: `No such row in ${table.name}.` } };
}

function oneRow(resource: Resource, query: string | string[]): JsonObject {
  return { query, resultType: 'object', noLines: notFound(resource) };
}

function mapping(name: string, method: string, path: string, status: number, parameters: JsonObject): JsonObject {
  return {
    name,
    request: { method, [path.includes('{') ? 'urlPathTemplate' : 'urlPath']: path },
    response: { status, transformers: ['csv'], transformerParameters: parameters },
  };
}
