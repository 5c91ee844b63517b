import { bareName } from '../../../data/model/names.js';
import { essenceOf, FORM_TYPE, jsonMedia } from '../../../protocols/openapi/media-types.js';
import { codeOf, type Operation, usualResponse } from '../../../protocols/openapi/operation.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { columnTypeOf, typesOf } from './columns.js';
import type { Place } from './paths.js';
import type { Endpoint, Input, Resource, Success, Variable } from './resource.js';
import { findList, findRow, propertiesOf, schemaName, stemOf, type View } from './views.js';

type Kinds = Readonly<Record<string, Endpoint['kind']>>;

const ON_ITEM: Kinds = { GET: 'get', PUT: 'replace', PATCH: 'patch', POST: 'patch', DELETE: 'delete' };
const ON_COLLECTION: Kinds = { GET: 'list', POST: 'create', PUT: 'replace', PATCH: 'patch' };

export function successOf(operation: Operation): Success {
  const signature = operation.signature();
  const usual = usualResponse(signature);
  const response = usual && codeOf(usual) < 300 ? usual : undefined;
  const status = response ? codeOf(response) : 200;
  return { status, response, media: status === 204 ? undefined : jsonMedia(response?.content ?? []) };
}

/** The fields that a path can name: those of one plain type. */
const plainFields = (schemas: Schemas, fields: Resource['fields']): string[] =>
  [...fields].filter(([, schema]) => columnTypeOf(schemas, schema) !== 'json').map(([name]) => name);

/** A field for a variable that no answer shows. */
const hiddenField = (name: string, fields: Resource['fields'], plain: readonly string[]): string =>
  fields.has(name) && !plain.includes(name) ? `${name}_key` : name;

/**
 * The field that the last variable of an item's path stands for: `dogId` is `dogId`, or else `id`; `dogName` is `name`.
 * With no such path, rows still have a key if they have an id.
 */
export function keyField(
  schemas: Schemas,
  item: Place | undefined,
  noun: string,
  fields: Resource['fields'],
): string | undefined {
  const variable = item?.variables.at(-1)?.name;
  const bare = bareName(variable ?? 'id');
  const plain = plainFields(schemas, fields);
  const { schema } =
    item?.operation.signature().parameters.find((one) => one.in === 'path' && one.name === variable) ?? {};
  const isOfNoun = (whole: string, end: string): boolean =>
    whole.endsWith(end) && stemOf(whole.slice(0, -end.length)) === stemOf(noun);
  const named = (name: string): string | undefined => plain.find((field) => bareName(field) === name);
  const isOfItsType = (field: string | undefined): boolean =>
    field !== undefined && typesOf(schemas, schema).some((type) => typesOf(schemas, fields.get(field)).includes(type));
  return (
    named(bare) ??
    plain.find((field) => isOfNoun(bare, bareName(field)) || isOfNoun(bareName(field), bare)) ??
    (/id(?:entifier)?$|^id|idor/.test(bare) ? named('id') : undefined) ??
    (stemOf(bare) === stemOf(noun)
      ? ['id', 'slug', 'username', 'login', 'name'].map(named).find(isOfItsType)
      : undefined) ??
    (variable && hiddenField(variable, fields, plain))
  );
}

function variablesOf(
  schemas: Schemas,
  place: Place,
  resource: Resource,
  owners: ReadonlyMap<string, Resource>,
): Variable[] {
  const { parameters } = place.operation.signature();
  const others = plainFields(schemas, resource.fields).filter((field) => field !== resource.key);
  return place.variables.map(({ name, noun, shape }, at) => {
    const parameter = parameters.find((one) => one.in === 'path' && one.name === name);
    const { schema: written, examples = { first: undefined, named: new Map() } } = parameter ?? {};
    const schema = columnTypeOf(schemas, written) === 'json' ? { type: 'string' } : written;
    const isKey = place.endsInVariable && at === place.variables.length - 1 && owners.get(shape) === resource;
    if (isKey) return { name, field: resource.key ?? name, schema, examples };
    const isVague =
      /^(?:id|name|key|slug|uuid)$/.test(bareName(name)) || bareName(name) === bareName(resource.key ?? '');
    const own = isVague ? `${noun}_${name}` : name;
    const isPointer = (field: string): boolean =>
      /id$/.test(bareName(name)) &&
      /id$/.test(bareName(field)) &&
      stemOf(bareName(field).slice(0, -2)) === stemOf(noun);
    const field =
      others.find((one) => bareName(one) === bareName(own)) ??
      others.find(isPointer) ??
      hiddenField(own, resource.fields, others);
    return { name, field, schema, examples, parent: owners.get(shape) };
  });
}

function inputOf(schemas: Schemas, { operation }: Place, resource: Resource): Input | undefined {
  const { body, parameters } = operation.signature();
  const isOwn = (name: string): boolean => resource.fields.has(name);
  if (!body) {
    const fields = parameters.filter(({ name, in: where }) => where === 'query' && isOwn(name));
    const properties = Object.fromEntries(fields.map(({ name, schema = {} }) => [name, schema]));
    return fields.length > 0 ? { from: 'query', view: { schema: { properties }, path: [] } } : undefined;
  }
  const json = jsonMedia(body.content.filter(({ type }) => !type.includes('json-patch')));
  const media = json ?? body.content.find(({ type }) => essenceOf(type) === FORM_TYPE);
  const found = media && findRow(schemas, media.schema, 'request', resource.noun, isOwn);
  // A body that is only said to be an object is taken to hold the row's own fields.
  const isOpen = json && !found && schemas.merge(json.schema).types?.includes('object') !== false;
  const view = isOpen ? { schema: resource.row, path: [] } : found;
  if (!view || ![...propertiesOf(schemas, view.schema, 'request').keys()].some(isOwn)) return undefined;
  return { from: json ? (json.type.includes('merge-patch') ? 'mergePatch' : 'json') : 'form', view };
}

/** Whether a schema shows the resource's rows, and not some other thing, such as a receipt. */
function isViewOf(schemas: Schemas, { row, fields, key }: Resource, schema: Loose): boolean {
  const name = schemaName(schemas, schema);
  if (name !== undefined && name === schemaName(schemas, row)) return true;
  const names = [...propertiesOf(schemas, schema, 'response').keys()];
  const shared = names.filter((one) => fields.has(one)).length;
  return shared * 2 > names.length || (key !== undefined && names.includes(key) && shared * 3 >= names.length);
}

export function viewOf(schemas: Schemas, isList: boolean, { media }: Success, resource: Resource): View | undefined {
  const isRow = (schema: Loose): boolean => isViewOf(schemas, resource, schema);
  const view = isList
    ? findList(schemas, media?.schema, resource.noun, isRow)
    : findRow(schemas, media?.schema, 'response', resource.noun, (name) => resource.fields.has(name));
  return view && isRow(view.schema) ? view : undefined;
}

/** Undefined if the operation is not one of the six that a table answers. `owners` is by the shape of an item's path. */
export function toEndpoint(
  schemas: Schemas,
  place: Place,
  resource: Resource,
  owners: ReadonlyMap<string, Resource>,
): Endpoint | undefined {
  const { operation } = place;
  const isItem = owners.get(place.shape) === resource;
  const kind = (isItem ? ON_ITEM : ON_COLLECTION)[operation.method];
  if (!kind) return undefined;
  const success = successOf(operation);
  const view = viewOf(schemas, kind === 'list', success, resource);
  const isWrite = kind === 'create' || kind === 'replace' || kind === 'patch';
  const input = isWrite ? inputOf(schemas, place, resource) : undefined;
  if (isWrite ? !input : kind !== 'delete' && !view) return undefined;
  const hasKeyInBody =
    input && resource.key !== undefined && schemas.merge(input.view.schema).properties.has(resource.key);
  if (isWrite && kind !== 'create' && !isItem && !hasKeyInBody) return undefined;
  const variables = variablesOf(schemas, place, resource, owners);
  const [scope, key] = isItem ? [variables.slice(0, -1), variables.at(-1)] : [variables, undefined];
  return { kind, operation, scope, key, success, view, input };
}
