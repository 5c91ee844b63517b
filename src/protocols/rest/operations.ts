import { createHash } from 'node:crypto';
import { MockError } from '../../base/errors/mock-error.js';
import type { JsonValue } from '../../base/formats/json/json.js';
import { allOf, constant, type Expression } from '../../data/expressions/expression.js';
import type { TableModel } from '../../data/model/model.js';
import type { Column } from '../../data/model/table.js';
import { WriteError } from '../../data/rows/faults.js';
import type { ApiAnswer, ApiCall } from '../../data/rows/protocol.js';
import type { Embedding, Row } from '../../data/rows/read.js';
import { childrenIn, versionOf } from '../../data/rows/row-api.js';
import type { WriteOptions } from '../../data/rows/writer.js';
import { answerList } from './list.js';
import { QueryString } from './query-string.js';
import { rowIn } from './request-body.js';
import { nodeOf, planLater, type Resource } from './resource.js';
import type { Target } from './routes.js';
import { type View, viewOf } from './view.js';

type Operation = (target: Target, call: ApiCall) => ApiAnswer;

const OF_LISTS: Readonly<Record<string, Operation>> = { GET: list, HEAD: list, POST: create };
const OF_ITEMS: Readonly<Record<string, Operation>> = {
  GET: get,
  HEAD: get,
  PUT: replace,
  PATCH: patch,
  DELETE: remove,
};
const WRITES: Readonly<Record<NonNullable<Resource['operation']>, Operation>> = { create, replace, patch, upsert };

export function answerRequest(target: Target, call: ApiCall): ApiAnswer {
  const { resource, isItem, missing } = target;
  const write = resource.operation && WRITES[resource.operation];
  const usual = isItem ? OF_ITEMS : OF_LISTS;
  const operations: typeof usual = write ? { POST: write, PUT: write, PATCH: write } : usual;
  const method = call.request.method?.() ?? 'GET';
  const operation = Object.hasOwn(operations, method) ? operations[method] : undefined;
  if (operation) return missing ? notFound(resource, missing) : refusing(resource, () => operation(target, call));
  const allowed = Object.keys(operations).join(', ');
  const answer = refusal(resource, 405, `${method} is not for this path, which takes ${allowed}.`);
  return { ...answer, headers: [...(answer.headers ?? []), ['Allow', allowed]] };
}

/** Answers a fault of the request in the stub's style. One of the stub or the server is thrown on. */
export function refusing(resource: Resource, work: () => ApiAnswer): ApiAnswer {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof MockError) || error.status >= 500) throw error;
    if (!(error instanceof WriteError)) return refusal(resource, error.status, error.message);
    const status = error.status === 400 ? Number(resource.style.written.invalidStatus ?? 400) : error.status;
    return refusal(resource, status, error.message, error.fields);
  }
}

function errorAnswer({ style }: Resource, status: number, message: string, fields?: WriteError['fields']): ApiAnswer {
  const values: Readonly<Record<string, unknown>> = { status, message, fields };
  const fill = (status === 404 && style.notFound) || style.error;
  const body = fill?.((name) => JSON.stringify(values[name])) ?? JSON.stringify({ error: message, fields });
  const { errorType } = style.written;
  if (errorType === undefined) return { status, body };
  const isText = body.startsWith('"') && !errorType.includes('json');
  return { status, headers: [['Content-Type', errorType]], body: isText ? (JSON.parse(body) as string) : body };
}

function refusal(resource: Resource, status: number, message: string, fields?: WriteError['fields']): ApiAnswer {
  return { ...errorAnswer(resource, status, message, fields), failure: message };
}

/** As with `noLines`, it is an answer of the stub's, with its delay. */
function notFound(resource: Resource, { name }: TableModel = resource.table): ApiAnswer {
  return errorAnswer(resource, 404, `No such row in ${name}.`);
}

export const conditionOf = ({ resource, where }: Target, { run }: ApiCall): Expression | undefined =>
  allOf([where, resource.where?.expression(run)]);

export const findItem = (target: Target, call: ApiCall): Row | undefined =>
  call.rows.find(target.resource.table, conditionOf(target, call) as Expression);

export function writeOptions({ resource, fixed }: Target, { run }: ApiCall): WriteOptions {
  const { table, key, set, visibility, style, readOnly } = resource;
  const cells = new Map<Column, Expression>(Array.from(fixed, ([column, datum]) => [column, constant(datum)]));
  for (const [column, sql] of set) cells.set(column, sql.expression(run));
  const computed = nodeOf(resource)?.subqueries.map(({ field }) => field) ?? [];
  return {
    key,
    fixed: cells,
    hidden: [...visibility.hidden(table), ...readOnly],
    readOnly,
    unknownFields: style.written.unknownFields,
    passedOver: [...computed, resource.numberField ?? []].flat(),
    reaches: (other) => visibility.shows(other),
  };
}

export function locationOf({ key, numberField }: Resource, row: Row, { request }: ApiCall): string {
  const last = key.at(-1);
  const id = last && numberField === undefined ? row.datum(last).text : String(row.number);
  return `${request.baseUrl()}${request.url().replace(/\/?(?:\?.*)?$/s, '')}/${encodeURIComponent(id)}`;
}

const pathsOf = (embed: readonly Embedding[] = []): string[] =>
  embed.flatMap(({ relation: { name }, embed: inner }) => [name, ...pathsOf(inner).map((path) => `${name}.${path}`)]);

/** It is made before any write, so that a wrong parameter changes nothing. `bodies` add the children that they hold. */
function itemView(resource: Resource, call: ApiCall, bodies: readonly JsonValue[] = []): View {
  const query = new QueryString(resource, call, ['embed', 'fields']);
  query.refuseOthers();
  const children = pathsOf(childrenIn(resource.table, bodies, (table) => resource.visibility.shows(table)));
  return viewOf(
    resource,
    [...children, ...query.items('embed')],
    query.has('fields') ? query.items('fields') : undefined,
  );
}

/** The tag starts with the row's version, which `If-Match` checks. What is embedded adds to it, for `If-None-Match`. */
function itemAnswer(
  resource: Resource,
  status: number,
  row: Row,
  view: View,
  { rows, run }: ApiCall,
): ApiAnswer & { etag: string } {
  if (view.children.length > 0) rows.embed([row], view.embeddings(run));
  const data = view.json(row, run);
  planLater(resource, row, run);
  const further = view.reachesFurther ? `.${createHash('sha1').update(data).digest('base64url').slice(0, 10)}` : '';
  const etag = `"${versionOf(row)}${further}"`;
  return { status, etag, headers: [['ETag', etag]], body: status === 204 ? '' : resource.style.item(() => data), data };
}

const tagsIn = (values: readonly string[] | undefined): string[] | undefined =>
  values?.flatMap((value) => value.split(',')).map((tag) => tag.trim().replace(/^W\//, ''));

function refuseStale(row: Row, { request }: ApiCall): void {
  const tags = tagsIn(request.header('if-match'));
  if (!tags || tags.some((tag) => tag === '*' || tag.replaceAll('"', '').split('.')[0] === versionOf(row))) return;
  throw new MockError('the row has changed since it had the ETag in If-Match. Read it again.', 412);
}

function list(target: Target, call: ApiCall): ApiAnswer {
  return answerList(target.resource, conditionOf(target, call), call);
}

function get(target: Target, call: ApiCall): ApiAnswer {
  const { resource } = target;
  const view = itemView(resource, call);
  const row = findItem(target, call);
  if (!row) return notFound(resource);
  const answer = itemAnswer(resource, resource.status ?? 200, row, view, call);
  const isKnown = tagsIn(call.request.header('if-none-match'))?.some((tag) => tag === '*' || tag === answer.etag);
  return isKnown ? { status: 304, headers: answer.headers, body: '' } : answer;
}

function create(target: Target, call: ApiCall): ApiAnswer {
  const { resource } = target;
  const { table, style } = resource;
  const { rows, run } = call;
  const body = rowIn(resource, call);
  const view = itemView(resource, call, Array.isArray(body) ? body : [body]);
  const status = Number(style.written.statuses?.create ?? resource.status ?? 201);
  if (Array.isArray(body)) {
    const made = rows.createAll(table, body, writeOptions(target, call));
    rows.embed(made, view.embeddings(run));
    for (const one of made) planLater(resource, one, run);
    const data = `[${made.map((row) => view.json(row, run)).join(',')}]`;
    return { status, body: style.item(() => data), data };
  }
  const row = rows.create(table, body, writeOptions(target, call));
  const answer = itemAnswer(resource, status, row, view, call);
  if (target.isItem) return answer;
  return { ...answer, headers: [...(answer.headers ?? []), ['Location', locationOf(resource, row, call)]] };
}

function replace(target: Target, call: ApiCall): ApiAnswer {
  return update(target, call, true);
}

function patch(target: Target, call: ApiCall): ApiAnswer {
  return update(target, call, false);
}

function upsert(target: Target, call: ApiCall): ApiAnswer {
  const isNew = !findItem(target, call) && !Array.isArray(rowIn(target.resource, call));
  return isNew ? create(target, call) : replace(target, call);
}

function update(target: Target, call: ApiCall, replaces: boolean): ApiAnswer {
  const { resource } = target;
  const body = rowIn(resource, call);
  const view = itemView(resource, call, [body]);
  const old = findItem(target, call);
  if (!old) return notFound(resource);
  refuseStale(old, call);
  const row = call.rows.update(old, body, { ...writeOptions(target, call), replaces });
  return itemAnswer(
    resource,
    Number(resource.style.written.statuses?.update ?? resource.status ?? 200),
    row,
    view,
    call,
  );
}

function remove(target: Target, call: ApiCall): ApiAnswer {
  const { resource } = target;
  const view = itemView(resource, call);
  const row = findItem(target, call);
  if (!row) return notFound(resource);
  refuseStale(row, call);
  const status = Number(resource.style.written.statuses?.delete ?? resource.status ?? 204);
  const { body, data } = itemAnswer(resource, status, row, view, call);
  call.rows.delete(row);
  return { status, body, data };
}
