import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { bareName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import { jsonMedia } from '../../../protocols/openapi/media-types.js';
import { nameOf, type Operation, responseFor } from '../../../protocols/openapi/operation.js';
import { VARIABLE } from '../../../protocols/openapi/router.js';
import type { Route } from '../../description.js';
import { pathVariable } from '../../routes.js';
import { givenSql, writeKeys } from './assignments.js';
import { viewOf } from './endpoints.js';
import { itemTemplate } from './envelopes.js';
import { conditionOf, fallbackOf, isOwnFilter } from './list-conditions.js';
import { queryFields, readListParameters } from './list-parameters.js';
import { listStyle } from './list-style.js';
import { reservedValues } from './paths.js';
import { type Projection, project } from './projection.js';
import { errorStyle, fixedBody, JSON_TYPE, requiredHeaders } from './replies.js';
import type { Endpoint } from './resource.js';
import { sqlName } from './sql-names.js';
import { columnOf, type Store } from './tables.js';
import type { View } from './views.js';

/** A part of a stub, and what its user should know. Each note reads on from the operation's name. */
interface Part {
  readonly keys: JsonObject;
  readonly style: JsonObject;
  readonly notes: readonly string[];
}

/** What a `table` stub does for each method, and the status that it answers. */
const USUAL: Readonly<Record<string, Endpoint['kind']>> = { POST: 'create', PUT: 'replace', PATCH: 'patch' };
const STATUS_KEYS: Partial<Record<Endpoint['kind'], string>> = { create: 'create', delete: 'delete' };

const quotedList = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(', ');

function requireColumn({ table }: Store, field: string): Column {
  const column = columnOf(table, field);
  if (!column) throw new MockError(`the table ${table.name} has no column for "${field}".`);
  if (column.type === 'json') throw new MockError(`"${field}" is not of one plain type, so a path cannot name it.`);
  return column;
}

/** A PUT also creates where it can answer 201, or where nothing else does and it has no 404. */
function createsToo({ resource }: Store, { kind, key, operation }: Endpoint): boolean {
  const statuses = operation.signature().responses.map(({ status }) => status);
  const isOnlyWay = !resource.endpoints.some((one) => one.kind === 'create') && !statuses.includes('404');
  return kind === 'replace' && key !== undefined && (statuses.includes('201') || isOnlyWay);
}

/** A stub fixes the column that a variable is named after, so the variables get the names of their columns. */
function requestOf(
  store: Store,
  { operation, scope, key }: Endpoint,
  all: readonly Operation[],
): Pick<Route, 'path' | 'request'> {
  const variables = [...scope, ...(key ? [key] : [])];
  const renamed = (name: string): string => {
    const column = requireColumn(store, variables.find((one) => one.name === name)?.field ?? name);
    if (bareName(column.name) === 'id') return 'id';
    return bareName(name) === bareName(column.name) ? name : pathVariable(column.name);
  };
  const reserved = [...reservedValues(operation, all)].map(([name, doesNotMatch]) => [renamed(name), { doesNotMatch }]);
  return {
    path: operation.path.replace(VARIABLE, (_, name: string) => `{${renamed(name)}}`),
    ...(reserved.length > 0 && { request: { pathParameters: Object.fromEntries(reserved) } }),
  };
}

function listPart(store: Store, endpoint: Endpoint, view: View, { visible }: Projection): Part {
  const { schemas, resource } = store;
  const parameters = readListParameters(schemas, endpoint.operation, resource.fields);
  const others = parameters.filters.filter((filter) => !isOwnFilter(store, filter, visible));
  const conditions = others.map((filter) => conditionOf(store, filter));
  const unread = [...parameters.ignored, ...others.filter((_, at) => !conditions[at]).map((one) => one.parameter)];
  const ignoreParameters = unread.map(({ name }) => name);
  const where = conditions.filter((one) => one !== undefined).join(' AND ');
  const [sort, order] = [parameters.roles.sort, parameters.roles.order].map((one) => one && fallbackOf(store, one));
  const usual = visible.find(
    ({ name }) => name === (sort?.replace(/^[-+]|\W(?:asc|desc)$/i, '') ?? resource.key),
  )?.name;
  const isDescending = /^-|\Wdesc$/i.test(sort ?? '') || /^desc/i.test(order ?? '');
  return {
    keys: {
      ...(where && { where }),
      ...(usual !== undefined && (sort || isDescending) && { sort: `${isDescending ? '-' : ''}${usual}` }),
      ...(unread.length > 0 && { ignoreParameters }),
    },
    style: listStyle(schemas, endpoint, view, parameters),
    notes: unread.length > 0 ? [`ignores ${quotedList(ignoreParameters)}`] : [],
  };
}

function itemPart(store: Store, endpoint: Endpoint, view: View | undefined, isUpsert: boolean): Part {
  const { schemas, resource } = store;
  const { kind, operation, scope, key, input, success } = endpoint;
  const keys: JsonObject = {};
  const style: JsonObject = {};
  const notes: string[] = [];
  if (view && view.path.length > 0) style.item = itemTemplate(schemas, success.media?.schema, view.path);
  else if (!view && success.status !== 204) style.item = success.media ? fixedBody(schemas, success.media) : '';
  const ignored = queryFields(schemas, operation).filter(
    ({ name }) => input?.from !== 'query' || !resource.fields.has(name),
  );
  if (ignored.length > 0) keys.ignoreParameters = ignored.map(({ name }) => name);
  if (!input) return { keys, style, notes };

  const fixed = [...scope, ...(key ? [key] : [])].map(({ field }) => requireColumn(store, field));
  if (isUpsert || USUAL[operation.method] !== kind || (kind !== 'create' && !key) || input.from === 'query')
    keys.operation = isUpsert ? 'upsert' : kind;
  if (kind !== 'create' && !key) {
    const column = requireColumn(store, resource.key ?? '');
    keys.where = `${sqlName(column.name)} = ${givenSql(input, [resource.key ?? ''], column)}`;
    fixed.push(column);
  }
  if (input.view.path.length > 0)
    style.request = input.view.path.reduceRight<JsonValue>((inner, name) => ({ [name]: inner }), '${row}');
  const written = writeKeys(store, { kind: isUpsert ? 'create' : kind, view: endpoint.view }, input, fixed);
  if (written.unkept.length > 0) notes.push(`does not keep ${quotedList(written.unkept)}`);
  return { keys: { ...keys, ...written.keys }, style, notes };
}

/** The `table` stub of one operation. Throws if its table cannot answer it. `isKeyKnown` says that the server has it. */
export function routeOf(
  store: Store,
  endpoint: Endpoint,
  around: { readonly operations: readonly Operation[]; readonly isKeyKnown: boolean; readonly hasStyle: boolean },
): { route: Route; notes: readonly string[] } {
  const { schemas, table, resource, key } = store;
  const { operation, kind, success, scope } = endpoint;
  const signature = operation.signature();
  const isUpsert = createsToo(store, endpoint);
  const created = isUpsert ? signature.responses.find(({ status }) => status === '201') : undefined;
  const ofCreated = created && { status: 201, response: created, media: jsonMedia(created.content) };
  // A contract that lists only errors forbids no answer, and the row tells a client its new key.
  const fallback = success.response || kind === 'delete' ? undefined : { schema: resource.row, path: [] };
  const view =
    endpoint.view ?? (success.status === 204 && ofCreated ? viewOf(schemas, false, ofCreated, resource) : fallback);
  const projection = view && project(store, view.schema);
  const part =
    kind === 'list' && view && projection
      ? listPart(store, endpoint, view, projection)
      : itemPart(store, endpoint, view, isUpsert);

  const hasParent = scope.at(-1)?.parent !== undefined;
  const canFail = [
    (kind !== 'list' && kind !== 'create' && !isUpsert) || hasParent ? 404 : [],
    kind === 'create' && key.length > 0 ? 409 : [],
  ].flat();
  const described = [...canFail, 400].find((status) => responseFor(signature, status)?.content.length) ?? 400;
  const error = errorStyle(schemas, operation, described);
  const allowStatus = [success.status, ...canFail.filter((status) => status === 404)].filter(
    (status) => !responseFor(signature, status),
  );

  const usualStatus = kind === 'create' ? 201 : kind === 'delete' ? 204 : 200;
  const statusKey = isUpsert ? 'create' : STATUS_KEYS[kind];
  // A stub's own status of 200 is the same as none.
  const status = isUpsert ? (ofCreated ?? success).status : success.status;
  const statuses = statusKey &&
    (isUpsert ? success.status !== 200 || status !== 201 : status === 200) && { statuses: { [statusKey]: status } };
  const style = { ...part.style, ...error.style, ...statuses };
  const type = success.media?.type ?? JSON_TYPE;
  const filled = isJsonObject(part.style.headers) ? Object.keys(part.style.headers) : [];
  const required = Object.entries({ ...error.headers, ...requiredHeaders(schemas, success.response) });
  const headers = {
    ...(type !== JSON_TYPE && !type.includes('*') && { 'Content-Type': type }),
    ...Object.fromEntries(
      required.filter(([name]) => !filled.includes(name) && !(kind === 'create' && /^location$/i.test(name))),
    ),
  };
  const route: Route = {
    name: operation.id ?? nameOf(operation),
    table: table.name,
    method: operation.method,
    ...requestOf(store, endpoint, around.operations),
    ...(allowStatus.length > 0 && { metadata: { contract: { allowStatus } } }),
    response: {
      ...(success.status !== usualStatus && success.status !== 200 && { status: success.status }),
      ...(Object.keys(headers).length > 0 && { headers }),
    },
    parameters: {
      ...(!around.isKeyKnown && { key: key.length === 1 ? (key[0]?.name ?? '') : key.map(({ name }) => name) }),
      ...projection?.keys,
      ...part.keys,
      ...((Object.keys(style).length > 0 || around.hasStyle) && { style }),
    },
  };
  const constants = projection?.constants.map((field) => `has no column for "${field}", and gives every row the same`);
  return { route, notes: [...part.notes, ...(constants ?? [])] };
}
