import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonValue } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { constant } from '../../data/expressions/expression.js';
import type { Row } from '../../data/rows/read.js';
import type { Cells } from '../../data/rows/statements.js';
import { type Answer, NO_CONTENT } from './answer.js';
import { bindEntityOptions } from './bind/bind-options.js';
import { rowOf } from './body.js';
import { entityPath, etagOf } from './print.js';
import { entityAnswer } from './read.js';
import { type Context, formatOf, namesEtag, type ODataRequest, preference } from './request.js';
import { entityAt, type Resource, type Target } from './resource.js';
import { type EntitySet, type Property, propertyOf } from './service.js';
import type { Expansion, Options } from './syntax/tree.js';

export function write(request: ODataRequest, target: Target, options: Options, context: Context): Answer {
  const { resource, property, suffix } = target;
  const { set } = resource;
  const { rows, limits } = context;
  const { method } = request;
  const json = (): JsonValue => parseJson(request.body(), limits.maxDepth);
  if (method === 'POST') {
    const [fixed, entity] = [linkOf(resource, context), json()];
    const row = rows.create(set.table, rowOf(set, entity, true, context), { fixed, isExact: true });
    const url = context.root + entityPath(set, row);
    const { status, headers, body } = written(request, set, row, entity, options, context);
    return { status: body ? 201 : status, headers: [...headers, 'Location', url, 'OData-EntityId', url], body };
  }
  const old = entityAt(rows, resource);
  checkPreconditions(request, old, context);
  if (property) {
    const value = method === 'DELETE' ? null : suffix ? rawBody(request, property, json) : valueIn(json());
    const row = rows.update(old, rowOf(set, { [property.name]: value }, false, context), { isExact: true });
    return { ...NO_CONTENT, headers: etagHeader(row, context) };
  }
  if (method === 'DELETE') {
    bindEntityOptions(set, options);
    rows.delete(old);
    return NO_CONTENT;
  }
  // OData's PUT leaves an entity's relations as they are, and a client knows nothing of a masked column.
  const { references, columns: all } = set.table;
  const hidden = [...references.flatMap(({ columns }) => columns), ...all.filter((one) => !propertyOf(set, one))];
  const entity = json();
  const how = { replaces: method === 'PUT', patchesChildren: method === 'PATCH', hidden, isExact: true };
  const row = rows.update(old, rowOf(set, entity, false, context), how);
  return written(request, set, row, entity, options, context);
}

const etagHeader = (row: Row, { hasEtags }: Context): string[] => (hasEtags ? ['ETag', etagOf(row)] : []);

function rawBody(request: ODataRequest, { type }: Property, json: () => JsonValue): JsonValue {
  return type === 'json' ? json() : request.body();
}

function valueIn(body: JsonValue): JsonValue {
  if (isJsonObject(body) && body.value !== undefined) return body.value;
  throw new MockError('the body for a property is {"value": …}.', 400);
}

/** What makes a new entity a child of the one in its path. */
function linkOf({ from }: Resource, { rows }: Context): Cells | undefined {
  if (!from) return undefined;
  const parent = entityAt(rows, from.resource);
  const { columns, targetColumns } = from.navigation.relation;
  return new Map(targetColumns.map((column, at) => [column, constant(parent.datum(columns[at] ?? column))]));
}

function checkPreconditions(request: ODataRequest, row: Row, { hasEtags }: Context): void {
  const [wanted, unwanted] = [request.header('if-match'), request.header('if-none-match')];
  if (unwanted && namesEtag(unwanted, etagOf(row))) throw new MockError('If-None-Match names this entity.', 412);
  if (!wanted && hasEtags) throw new MockError("a change needs If-Match, with the entity's @odata.etag or *.", 428);
  if (wanted && !namesEtag(wanted, etagOf(row)))
    throw new MockError("If-Match is not the entity's @odata.etag. Read the entity again.", 412);
}

function written(
  request: ODataRequest,
  set: EntitySet,
  row: Row,
  entity: JsonValue,
  options: Options,
  context: Context,
): Answer {
  const asked = options.expand ?? [];
  const given = expansionsIn(set, [entity]).filter(({ name }) => !asked.some((one) => one.name.text === name.text));
  const query = bindEntityOptions(set, { ...options, expand: [...asked, ...given] });
  const wish = preference(request, 'return');
  const applied = wish === 'minimal' || wish === 'representation' ? ['Preference-Applied', `return=${wish}`] : [];
  if (wish === 'minimal') return { ...NO_CONTENT, headers: [...etagHeader(row, context), ...applied] };
  context.rows.embed([row], query.selection.embed ?? []);
  const answer = entityAnswer(row, query, formatOf(request, options.format, context));
  return { ...answer, headers: [...answer.headers, ...applied] };
}

/** The answer to a write holds the related entities that its body held. */
function expansionsIn(set: EntitySet, entities: readonly JsonValue[]): Expansion[] {
  return [...set.navigations.values()].flatMap(({ name, target }) => {
    const related = entities
      .filter(isJsonObject)
      .flatMap((one) => (Object.hasOwn(one, name) ? [one[name] ?? null] : []));
    if (related.length === 0) return [];
    const expand = expansionsIn(target, related.flat());
    return { name: { text: name, place: { part: 'the body', at: 0 } }, options: { expand } };
  });
}
