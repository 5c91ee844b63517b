import { isJsonObject, type JsonValue, ownValue } from '../../../base/formats/json/json.js';
import { bareName } from '../../../data/model/names.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { keyword } from '../../../protocols/openapi/schemas/merge.js';
import type { Direction, Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { alternativesOf, possibleTypes } from '../../../protocols/openapi/validation/typed-text.js';

/** How a body shows one row, or each row of a list. */
export interface View {
  /** The row's schema. */
  readonly schema: Loose;
  /** The keys that lead through the envelope to the row or the list. */
  readonly path: readonly string[];
}

const ROW_WRAPPER = /^(?:data|result|item|record|payload|response|resource)$/;
const LIST_WRAPPER = /^(?:data|items|results?|records|content|values?|entries|list|rows|elements|objects|resources)$/;
const ENVELOPE_DEPTH = 2;

/** What a noun's singular and plural have in common. */
export const stemOf = (noun: string): string =>
  bareName(noun)
    .replace(/ies$/, 'y')
    .replace(/(?<=.)(?:(?:e?s)+|e)$/, '');

export const schemaName = (schemas: Schemas, schema: Loose): string | undefined =>
  [...schemas.merge(schema).names.values()][0];

export function valueAt(value: Loose, path: readonly string[]): Loose {
  return path.reduce<Loose>((outer, key) => (isJsonObject(outer) ? ownValue(outer, key) : undefined), value);
}

/** The properties that travel in a direction, with those of every branch of a `oneOf` or `anyOf`. */
export function propertiesOf(schemas: Schemas, schema: Loose, direction: Direction): Map<string, JsonValue> {
  const own = schemas.merge(schema).properties;
  const all = new Map<string, Set<JsonValue>>();
  for (const { properties } of alternativesOf(schemas, schema)) {
    for (const [name, one] of properties) all.set(name, (all.get(name) ?? new Set()).add(one));
  }
  const entries = [...all].map(([name, [first = {}, ...others]]): [string, JsonValue] => [
    name,
    own.get(name) ?? (others.length > 0 ? { anyOf: [first, ...others] } : first),
  ]);
  return new Map(entries.filter(([, one]) => !schemas.isAbsent(one, direction)));
}

/** The names that a value must have, whichever branch it takes. */
export function requiredOf(schemas: Schemas, schema: Loose): Set<string> {
  const { required, choices } = schemas.merge(schema);
  const shared = choices.flatMap(({ branches }) => {
    const objects = branches.map((one) => schemas.merge(one)).filter(({ types }) => types?.length !== 0);
    return [...(objects[0]?.required ?? [])].filter((name) => objects.every((one) => one.required.has(name)));
  });
  return new Set([...required, ...shared]);
}

export const isRowSchema = (schemas: Schemas, schema: Loose): boolean =>
  !possibleTypes(schemas, schema).has('array') &&
  alternativesOf(schemas, schema).some((one) => one.properties.size > 0);

export const defaultOf = (schemas: Schemas, schema: Loose): Loose => keyword(schemas.merge(schema), 'default');

/** The row in a body. `isOwn` tells a row's property, which shows that its holder is no envelope. */
export function findRow(
  schemas: Schemas,
  schema: Loose,
  direction: Direction,
  noun: string,
  isOwn: (name: string) => boolean,
): View | undefined {
  let view: View = { schema, path: [] };
  while (view.path.length < ENVELOPE_DEPTH) {
    const properties = [...propertiesOf(schemas, view.schema, direction)];
    const inner = properties.find(
      ([name, one]) => (ROW_WRAPPER.test(bareName(name)) || stemOf(name) === stemOf(noun)) && isRowSchema(schemas, one),
    );
    if (!inner || isOwn(inner[0]) || properties.some(([name]) => name === 'id' && isOwn(name))) break;
    view = { schema: inner[1], path: [...view.path, inner[0]] };
  }
  return isRowSchema(schemas, view.schema) ? view : undefined;
}

/** The rows in an answer: it is their array, or has it under a telling name. `isRow` knows them under any name. */
export function findList(
  schemas: Schemas,
  schema: Loose,
  noun: string,
  isRow: (schema: Loose) => boolean,
): View | undefined {
  const queue: View[] = [{ schema, path: [] }];
  for (const { schema: one, path } of queue) {
    const { items, properties } = schemas.merge(one);
    const name = path.at(-1);
    const isTelling = name === undefined || LIST_WRAPPER.test(bareName(name)) || stemOf(name) === stemOf(noun);
    if (items !== undefined && isRowSchema(schemas, items) && (isTelling || isRow(items)))
      return { schema: items, path };
    // What has an id is a thing in itself, and its lists are parts of it.
    if (path.length < ENVELOPE_DEPTH && !properties.has('id')) {
      queue.push(...[...properties].map(([key, inner]) => ({ schema: inner, path: [...path, key] })));
    }
  }
  return undefined;
}

/** Empty text is no value to show, or to put in a path. */
export const isUsable = (schemas: Schemas, schema: Loose, value: Loose): value is JsonValue =>
  value !== undefined && value !== '' && !schemas.faults(schema, value, 'response');
