import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, jsonNumber, ownValue } from '../../../base/formats/json/json.js';
import { objectIn } from '../../../data/rows/body.js';
import type { ApiAnswer, ApiCall } from '../../../data/rows/protocol.js';
import type { Row } from '../../../data/rows/read.js';
import { conditionOf, findItem, locationOf, refusing, writeOptions } from '../operations.js';
import { bodyOf } from '../request-body.js';
import { planLater, type Resource } from '../resource.js';
import type { Router, Target } from '../routes.js';
import { answerList, withRelated } from './list.js';
import { nextId, partFields, pointerTo, relatedTo, storedOf, textOf } from './objects.js';
import { type ListQuery, readQuery } from './query.js';

const NOT_FOUND: ApiAnswer = { status: 404, body: '{}' };

const whole = (resource: Resource): Target => ({ resource, isItem: false, fixed: new Map(), where: undefined });
const answerWith = (status: number, data: string): ApiAnswer => ({ status, body: data, data });

/** Answers as json-server 0.17 does. Undefined if the path names nothing that the files hold. */
export function answerAsJsonServer(router: Router, call: ApiCall): ApiAnswer | undefined {
  const { request } = call;
  const override =
    request.method?.() === 'POST' ? request.header('x-http-method-override')?.[0]?.toUpperCase() : undefined;
  const method = (override ?? request.method?.() ?? 'GET').replace('HEAD', 'GET');
  const [name = '', id, nested, further] = router.segments?.(call) ?? [];
  const object = id === undefined ? router.objectNamed?.(name) : undefined;
  if (object) return refusing(object, () => answerObject(object, method, call));
  if (name === 'db' && id === undefined && method === 'GET' && !router.resourceNamed(name))
    return wholeDatabase(router, call);
  const [parent, child] = [name, nested ?? ''].map((one) => router.resourceNamed(one));
  if (parent && child && id !== undefined && further === undefined) {
    const pointer = { field: pointerTo(parent.table), id };
    const isKept = call.rows.extraFieldNames(child.table).has(pointer.field);
    const isByModel = !child.table.column(pointer.field) && !isKept && parent.table.relation(nested ?? '');
    if (!isByModel) return refusing(child, () => answerCollection(whole(child), method, router, call, pointer));
  }
  const target = router.find(call);
  if (!target || target.missing) return target && NOT_FOUND;
  const answer = target.isItem ? answerItem : answerCollection;
  return refusing(target.resource, () => answer(target, method, router, call));
}

function answerCollection(
  target: Target,
  method: string,
  router: Router,
  call: ApiCall,
  pointer?: { field: string; id: string },
): ApiAnswer {
  const { resource } = target;
  if (method === 'GET') {
    const query = readQuery(call.request);
    const filters: ListQuery['filters'] = pointer
      ? [{ field: pointer.field, operator: 'eq', values: [pointer.id] }]
      : [];
    return answerList(
      resource,
      conditionOf(target, call),
      { ...query, filters: [...query.filters, ...filters] },
      router,
      call,
    );
  }
  if (method !== 'POST') return NOT_FOUND;
  const given = { ...fieldsOf(resource, call) };
  // json-server stores the path's id as text, and then no longer embeds the row. A number serves both.
  if (pointer)
    given[pointer.field] =
      /^[1-9]\d*$/.test(pointer.id) && resource.table.column(pointer.field)?.type !== 'text'
        ? jsonNumber(pointer.id)
        : pointer.id;
  const [key] = resource.key;
  const made = key && resource.key.length === 1 ? ownValue(given, key.name) || nextId(resource, call) : undefined;
  const { body, extraFields } = partFields(resource.table, key && made ? { ...given, [key.name]: made } : given);
  const row = call.rows.create(resource.table, body, { ...writeOptions(target, call), extraFields });
  planLater(resource, row, call.run);
  const headers = [
    ['Location', locationOf(resource, row, call)],
    ['Access-Control-Expose-Headers', 'Location'],
  ] as const;
  return { ...answerWith(resource.status ?? 201, textOf(resource, row, call)), headers };
}

function answerItem(target: Target, method: string, router: Router, call: ApiCall): ApiAnswer {
  const { resource } = target;
  const status = resource.status ?? 200;
  const row = ['GET', 'PUT', 'PATCH', 'DELETE'].includes(method) ? findItem(target, call) : undefined;
  if (!row) return NOT_FOUND;
  if (method === 'GET') return answerWith(status, withRelated(resource, [row], router, call)[0] ?? '{}');
  if (method !== 'DELETE')
    return answerWith(status, textOf(resource, change(target, row, method === 'PUT', call), call));
  const owner = [storedOf(resource, row, call)];
  const pointer = pointerTo(resource.table);
  for (const { name, columns, references } of call.rows.model.tables) {
    const other = router.resourceNamed(name);
    const pointsHere =
      other &&
      (columns.some((column) => column.name === pointer) || call.rows.extraFieldNames(other.table).has(pointer));
    // A reference with `onDelete` says itself what becomes of the children.
    if (!pointsHere || references.some(({ parent, onDelete }) => parent === resource.table && onDelete)) continue;
    for (const child of relatedTo(owner, other, 'children', call)[0] ?? []) call.rows.delete(child.row);
  }
  planLater(resource, row, call.run);
  call.rows.delete(row);
  return { status, body: '{}' };
}

/** A top-level object of `db.json`, which is a table of one row. */
function answerObject(resource: Resource, method: string, call: ApiCall): ApiAnswer {
  const [row] = call.rows.read({ table: resource.table, order: [], limit: 1 }).rows;
  if (!row || !['GET', 'POST', 'PUT', 'PATCH'].includes(method)) return NOT_FOUND;
  const now = method === 'GET' ? row : change(whole(resource), row, method !== 'PATCH', call);
  return answerWith(method === 'POST' ? 201 : 200, textOf(resource, now, call));
}

function wholeDatabase(router: Router, call: ApiCall): ApiAnswer {
  const { tables, objects } = call.rows.model;
  const textsOf = (resource: Resource): string[] =>
    call.rows.read({ table: resource.table, order: [] }).rows.map((row) => textOf(resource, row, call));
  const members = [...tables.map(({ name }) => name), ...objects.keys()].flatMap((name) => {
    const [table, object] = [router.resourceNamed(name), router.objectNamed?.(name)];
    const json = table ? `[${textsOf(table).join(',')}]` : object && textsOf(object)[0];
    return json === undefined ? [] : `${JSON.stringify(name)}:${json}`;
  });
  return answerWith(200, `{${members.join(',')}}`);
}

function fieldsOf({ table }: Resource, call: ApiCall): JsonObject {
  const body = call.run.body().isEmpty ? {} : bodyOf(table, call);
  if (isJsonObject(body)) return body;
  throw new MockError(`the body must be one JSON object, with the fields of one row of ${table.name}.`, 400);
}

/** A field that is given replaces the old one whole. The id stays. */
function change(target: Target, row: Row, replaces: boolean, call: ApiCall): Row {
  const { resource } = target;
  const id = resource.key.length === 1 ? resource.key[0]?.name : undefined;
  const given = Object.fromEntries(Object.entries(fieldsOf(resource, call)).filter(([name]) => name !== id));
  const { body, extraFields } = partFields(resource.table, given);
  const old = Object.entries(objectIn(row.extraFields));
  const staying = old.filter(([name]) => name === id || (!replaces && !Object.hasOwn(given, name)));
  const options = {
    ...writeOptions(target, call),
    replaces,
    extraFields: { ...Object.fromEntries(staying), ...extraFields },
  };
  const changed = call.rows.update(row, body, options);
  planLater(resource, changed, call.run);
  return changed;
}
