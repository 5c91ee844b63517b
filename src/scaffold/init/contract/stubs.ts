import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import { isJsonType } from '../../../protocols/openapi/media-types.js';
import { nameOf, type Operation, responseFor } from '../../../protocols/openapi/operation.js';
import { sqlName } from '../sql-names.js';
import { viewOf } from './endpoints.js';
import { listQuery } from './list-stub.js';
import { reservedValues } from './paths.js';
import { errorReply, type FixedReply, JSON_TYPE, requiredHeaders } from './replies.js';
import type { Endpoint, Resource } from './resource.js';
import { insertQuery, pathConditions, type Query, readOrDeleteQuery, updateQuery } from './row-queries.js';
import { columnOf, type Store } from './tables.js';

export interface Surroundings {
  readonly operations: readonly Operation[];
  readonly stores: ReadonlyMap<Resource, Store>;
  /** Keys that switch off the defaults of a configuration that was there. */
  readonly neutral: JsonObject;
}

const FALL_THROUGH = { fallThrough: true };

function requestOf(operation: Operation, all: readonly Operation[]): JsonObject {
  const reserved = [...reservedValues(operation, all)].map(([name, doesNotMatch]) => [name, { doesNotMatch }]);
  return {
    method: operation.method,
    [operation.path.includes('{') ? 'urlPathTemplate' : 'urlPath']: operation.path,
    ...(reserved.length > 0 && { pathParameters: Object.fromEntries(reserved) }),
  };
}

const bodyAsText = ({ type, body }: FixedReply): string => (isJsonType(type) ? stringifyJson(body) : String(body));
const asObject = (reply: FixedReply): JsonObject[string] =>
  typeof reply.body === 'object' && reply.body !== null ? reply.body : bodyAsText(reply);

/** A PUT also creates where it can answer 201, or where nothing else does and it has no 404. */
function createsToo({ resource }: Store, { kind, key, operation }: Endpoint): boolean {
  const statuses = operation.signature().responses.map(({ status }) => status);
  const isOnlyWay = !resource.endpoints.some((one) => one.kind === 'create') && !statuses.includes('404');
  return kind === 'replace' && key !== undefined && (statuses.includes('201') || isOnlyWay);
}

function queryOf(store: Store, endpoint: Endpoint): Query {
  const { kind, view, input } = endpoint;
  if (kind === 'list' && view) return listQuery(store, endpoint, view);
  if (!input) return readOrDeleteQuery(store, endpoint);
  return kind === 'create' ? insertQuery(store, endpoint, input) : updateQuery(store, endpoint, input);
}

/** The query that has a row if the parent in the path does not exist. */
function orphanQuery(
  { scope, kind }: Endpoint,
  stores: Surroundings['stores'],
): { sql: string; table: string } | undefined {
  const last = scope.at(-1);
  const store = last?.parent && stores.get(last.parent);
  const field = store?.resource.key;
  if (!last || !store || field === undefined || !(kind === 'list' || kind === 'create')) return undefined;
  if ((columnOf(store.table, field)?.type ?? 'json') === 'json') return undefined;
  const [condition] = pathConditions(store, { scope: [], key: { ...last, field } });
  const table = store.table.name;
  return { sql: `SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM ${sqlName(table)} WHERE ${condition})`, table };
}

/** The mappings of one operation, in the order in which they are tried. Throws if its table cannot answer it. */
export function stubsOf(store: Store, endpoint: Endpoint, around: Surroundings): { stubs: JsonObject[]; query: Query } {
  const { schemas, table } = store;
  const { operation, kind } = endpoint;
  const signature = operation.signature();
  const request = requestOf(operation, around.operations);
  const stubs: JsonObject[] = [];
  const add = (aside: string, statuses: number[], response: JsonObject): void => {
    const allowStatus = statuses.filter((status) => !responseFor(signature, status));
    const name = `${operation.id ?? nameOf(operation)}${aside}`;
    stubs.push({ name, request, ...(allowStatus.length > 0 && { metadata: { contract: { allowStatus } } }), response });
  };
  const csv = (status: number, headers: JsonObject, keys: JsonObject, template?: string): JsonObject => ({
    status,
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(template !== undefined && { body: template }),
    transformers: template === undefined ? ['csv'] : ['csv', 'response-template'],
    transformerParameters: { ...around.neutral, ...keys },
  });
  const addQuery = (aside: string, { success }: Endpoint, query: Query, otherwise?: FixedReply | 'next'): void => {
    const { keys, template } = query;
    const written = success.media?.type ?? JSON_TYPE;
    const type = written.includes('*') ? JSON_TYPE : written;
    const headers = {
      ...((type !== JSON_TYPE || template) && { 'Content-Type': type }),
      ...requiredHeaders(schemas, success.response),
    };
    const reply = otherwise === 'next' ? undefined : otherwise;
    // `noLines` cannot change the headers, so an error with its own is a stub of its own.
    const isInline = reply?.type === type && Object.keys(reply.headers).length === 0 && template === undefined;
    const noLines = isInline ? { status: reply.status, response: asObject(reply) } : otherwise && FALL_THROUGH;
    const statuses = [success.status, ...(isInline ? [reply.status] : [])];
    add(aside, statuses, csv(success.status, headers, { ...keys, ...(noLines && { noLines }) }, template));
    if (!reply || isInline) return;
    const body = asObject(reply);
    add(`: ${reply.status}`, [reply.status], {
      status: reply.status,
      headers: { 'Content-Type': reply.type, ...reply.headers },
      [typeof body === 'string' ? 'body' : 'jsonBody']: body,
    });
  };
  const notFound = (name: string): FixedReply => errorReply(schemas, operation, 404, `No such row in ${name}.`);

  const orphan = orphanQuery(endpoint, around.stores);
  if (orphan) {
    const reply = notFound(orphan.table);
    const isJson = isJsonType(reply.type);
    const keys = { query: orphan.sql, ...(isJson && { structure: asObject(reply) }), noLines: FALL_THROUGH };
    const headers = { 'Content-Type': reply.type, ...reply.headers };
    add(': 404', [404], csv(404, headers, keys, isJson ? undefined : bodyAsText(reply).replaceAll('{{', '{ {')));
  }
  const query = queryOf(store, endpoint);
  if (endpoint.input && createsToo(store, endpoint)) {
    const created = signature.responses.find(({ status }) => status === '201');
    const media = created?.content.find(({ type }) => isJsonType(type));
    const inserting: Endpoint = created
      ? { ...endpoint, kind: 'create', ...viewIn(store, { status: 201, response: created, media }) }
      : { ...endpoint, kind: 'create' };
    addQuery('', endpoint, query, 'next');
    addQuery(': new', inserting, insertQuery(store, inserting, endpoint.input));
  } else if (kind === 'create') {
    const taken = `The table ${table.name} has a row with that ${store.resource.key} already.`;
    addQuery('', endpoint, query, query.canConflict ? errorReply(schemas, operation, 409, taken) : undefined);
  } else addQuery('', endpoint, query, kind === 'list' ? undefined : notFound(table.name));
  // 5 is the usual priority, and a stub that a test adds must win over all of these.
  const ranked = stubs.map(({ name = '', ...rest }, at) => ({ name, ...(at > 0 && { priority: 5 + at }), ...rest }));
  return { stubs: ranked, query };
}

function viewIn({ schemas, resource }: Store, success: Endpoint['success']): Pick<Endpoint, 'success' | 'view'> {
  return { success, view: viewOf(schemas, false, success, resource) };
}
