import { bareName } from '../../../data/model/names.js';
import type { Contract } from '../../../protocols/openapi/contract.js';
import { unlessFlawed } from '../../../protocols/openapi/operation.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { keyField, successOf, toEndpoint } from './endpoints.js';
import { readListParameters } from './list-parameters.js';
import { type Place, placeOf } from './paths.js';
import type { Endpoint, Resource, Variable } from './resource.js';
import { findList, findRow, propertiesOf, schemaName, stemOf } from './views.js';

/** A collection's paths: `/dogs` and `/dogs/{id}`. */
interface Family {
  readonly items: Place[];
  readonly collection: Place[];
}

const isGet = ({ operation }: Place): boolean => operation.method === 'GET';
const answerOf = (place: Place | undefined): Loose => place && successOf(place.operation).media?.schema;

function familiesOf(places: readonly Place[]): Map<string, Family> {
  const families = new Map<string, Family>();
  const at = (shape: string): Family => {
    const family = families.get(shape) ?? { items: [], collection: [] };
    families.set(shape, family);
    return family;
  };
  for (const place of places) {
    at(place.shape).collection.push(place);
    if (place.endsInVariable) at(place.outerShape).items.push(place);
  }
  // Parents come before their children.
  return new Map([...families].sort(([one], [other]) => one.split('{}').length - other.split('{}').length));
}

/** The schema of a family's rows. What no operation reads is not worth a table. */
function rowOf(schemas: Schemas, { items, collection }: Family, noun: string): Loose {
  const get = items.find(isGet);

  const list = collection.find(isGet);
  const listed = findList(schemas, answerOf(list), noun, () => items.length > 0);
  const single = findRow(schemas, answerOf(get), 'response', noun, (name) => name === 'id');
  return single?.schema ?? (list?.endsInVariable && items.length === 0 ? undefined : listed?.schema);
}

function freeTableName({ noun, context }: Place, resources: readonly Resource[]): string {
  const tidy = (words: string[]): string =>
    words
      .join('_')
      .replace(/[^\p{L}\p{N}]+/gu, '_')
      .replace(/^_|^sqlite_/i, '')
      .slice(-80);
  const isFree = (name: string): boolean => !resources.some((one) => one.name.toLowerCase() === name.toLowerCase());
  let name = [[noun], [...context.slice(-1), noun]].map(tidy).find(isFree);
  for (let number = 2; name === undefined; number++) name = [tidy([noun, String(number)])].find(isFree);
  return name;
}

function resourceOf(schemas: Schemas, family: Family, resources: readonly Resource[]): Resource | undefined {
  const place = family.items[0] ?? family.collection[0];
  const row = place && rowOf(schemas, family, place.noun);
  if (!place || row === undefined) return undefined;
  const { noun } = family.collection[0] ?? place;
  const fields = propertiesOf(schemas, row, 'response');

  const key = keyField(schemas, family.items[0], noun, fields);
  const name = schemaName(schemas, row);
  // Only an id names one row under every parent: a comment and an issue may each have a property `color`.
  const isSame = (other: Resource): boolean =>
    stemOf(other.noun) === stemOf(noun) &&
    ((other.key === key && /id$/i.test(key ?? '')) || family.items.length === 0) &&
    name !== undefined &&
    schemaName(schemas, other.row) === name;
  return (
    resources.find(isSame) ?? {
      name: freeTableName({ ...place, noun }, resources),
      noun,
      row,
      fields,
      key,
      endpoints: [],
    }
  );
}

function add(schemas: Schemas, resource: Resource, endpoint: Endpoint): void {
  const { kind, view, scope, key } = endpoint;
  const shown = view && kind !== 'delete' ? propertiesOf(schemas, view.schema, 'response') : [];
  const ofPath = [...scope, ...(key ? [key] : [])].map(({ field, schema = {} }) => [field, schema] as const);
  for (const [name, schema] of [...shown, ...ofPath]) if (!resource.fields.has(name)) resource.fields.set(name, schema);
  resource.endpoints.push(endpoint);
}

/** A list that a required parameter decides, and that parameter means nothing to a table. */
function isBeyondTable(schemas: Schemas, endpoint: Endpoint, { fields }: Resource): boolean {
  if (endpoint.kind !== 'list') return false;
  return readListParameters(schemas, endpoint.operation, fields).ignored.some(({ required }) => required);
}

/** Groups a contract's operations into resources. An operation that is in none is left to the contract. */
export function findResources({ operations, schemas }: Contract): Resource[] {
  const places = operations.flatMap((one) => (unlessFlawed(one.signature) && placeOf(one)) || []);
  const resources: Resource[] = [];
  const owners = new Map<string, Resource>();
  const byCollection = new Map<string, Resource>();
  const taken = new Set<Place>();
  const take = (place: Place, resource: Resource, isWanted?: (endpoint: Endpoint) => boolean): void =>
    unlessFlawed(() => {
      const endpoint = taken.has(place) ? undefined : toEndpoint(schemas, place, resource, owners);
      if (!endpoint || isBeyondTable(schemas, endpoint, resource) || isWanted?.(endpoint) === false) return;
      add(schemas, resource, endpoint);
      taken.add(place);
    });

  const families = [...familiesOf(places)];
  for (const [shape, family] of [true, false].flatMap((hasItems) =>
    families.filter(([, { items }]) => items.length > 0 === hasItems),
  )) {
    const [first] = family.collection;
    const outer = family.items.length === 0 && first ? byCollection.get(first.outerShape) : undefined;
    if (outer) {
      // `/pets/findByStatus` is a list of pets. What `/pets/popular` picks, only its author knows.
      const hasFilters = ({ operation }: Endpoint): boolean =>
        readListParameters(schemas, operation, outer.fields).filters.length > 0;
      for (const place of family.collection.filter(isGet)) take(place, outer, hasFilters);
      continue;
    }
    const resource = unlessFlawed(() => resourceOf(schemas, family, resources));
    if (!resource) continue;
    if (family.items.length > 0) owners.set(`${shape}/{}`, resource);
    for (const place of [...family.collection, ...family.items]) take(place, resource);
    if (resource.endpoints.length === 0) owners.delete(`${shape}/{}`);
    else if (!resources.includes(resource)) resources.push(resource);
    if (resource.endpoints.length > 0 && family.items.length > 0) byCollection.set(shape, resource);
  }
  return resources;
}

/** The resource whose key a field holds, as `ownerId` holds an owner's. */
function pointedAt(schemas: Schemas, field: string, resources: readonly Resource[]): Resource | undefined {
  const bare = bareName(field);
  return resources.find(({ key, noun, row }) => {
    if (key === undefined) return false;
    const stems = [noun, schemaName(schemas, row) ?? noun].map(stemOf);
    return [bareName(key), 'id'].some(
      (end) => bare.endsWith(end) && stems.includes(stemOf(bare.slice(0, -end.length))),
    );
  });
}

/** The scopes of a resource's paths, longest last. */
export const scopesOf = ({ endpoints }: Resource): (readonly Variable[])[] =>
  endpoints.map(({ scope }) => scope).sort((one, other) => one.length - other.length);

/** The fields that hold another resource's key. */
export function pointersOf(schemas: Schemas, resource: Resource, all: readonly Resource[]): Map<string, Resource> {
  const named = [...resource.fields.keys()].map((field) => ({ field, parent: pointedAt(schemas, field, all) }));
  return new Map(
    [...named, ...scopesOf(resource).flat()].flatMap(({ field, parent }) =>
      parent && field !== resource.key ? [[field, parent]] : [],
    ),
  );
}
