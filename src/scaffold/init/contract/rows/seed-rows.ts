import { isJsonObject, type JsonObject, type JsonValue, ownValue, setOwn } from '../../../../base/formats/json/json.js';
import { exampleValue } from '../../../../protocols/openapi/answers/body-text.js';
import { codeOf, unlessFlawed } from '../../../../protocols/openapi/operation.js';
import { type Loose, listIn, objectIn } from '../../../../protocols/openapi/reading/loose-json.js';
import { examplesOf } from '../../../../protocols/openapi/samples/given-values.js';
import { makeValue } from '../../../../protocols/openapi/samples/make-value.js';
import type { Schemas } from '../../../../protocols/openapi/schemas/schemas.js';
import { typed } from '../../../../protocols/openapi/validation/typed-text.js';
import type { Source } from '../../../made-up/source.js';
import { keySchema, madeKeys } from '../new-keys.js';
import type { Endpoint, Resource } from '../resource.js';
import { isUsable, propertiesOf, requiredOf, valueAt } from '../views.js';
import { believableRows } from './believable.js';

/** A row that merely fits its schema is slow to make, so this many give their shape to all. */
const SHAPES = 60;

/** A resource's first rows, by field. */
export interface Seeds {
  readonly rows: JsonObject[];
  /** For each row, the example that it was made from, if any. */
  readonly examples: readonly (JsonObject | undefined)[];
  /** Keys that stand for an error in the contract's examples, which no row may have. */
  readonly refusedKeys: readonly JsonValue[];
  /** Another row, whose key and pointers are yet to be set. */
  further(index: number): JsonObject;
}

/** The examples of an endpoint's answer. One that has the name of a path's example gets that one's values. */
function examplesIn(schemas: Schemas, { kind, success, view, scope, key }: Endpoint): JsonObject[] {
  const { media } = success;
  if (!media || !view) return [];
  const ofSchema = view.path.length > 0 || kind === 'list' ? examplesOf(schemas.merge(media.schema), schemas) : [];
  const { first, named } = media.examples;
  const unnamed = [...(named.size > 0 || first === undefined ? [] : [first]), ...ofSchema];
  return [...named, ...unnamed.map((one) => ['', one] as const)].flatMap(([name, example]) => {
    const inner = valueAt(exampleValue(schemas, media.schema, 'application/json', example), view.path);
    const ofPath = [...scope, ...(key ? [key] : [])].flatMap(({ field, examples }) =>
      examples.named.has(name) ? [[field, examples.named.get(name) ?? null] as const] : [],
    );
    const rows = (kind === 'list' ? listIn(inner) : [inner]).filter(isJsonObject);
    return rows.map((row) => ({ ...Object.fromEntries(ofPath), ...row }));
  });
}

export function exampleRows(schemas: Schemas, { endpoints, row, key }: Resource): JsonObject[] {
  // A client that sends the contract's example of a new row must not find its key taken.
  const givesKey = ({ input }: Endpoint): boolean =>
    input !== undefined && propertiesOf(schemas, input.view.schema, 'request').has(key ?? '');
  const telling = [
    ...endpoints.filter(({ kind }) => kind === 'get'),
    ...endpoints.filter((one) => one.kind === 'list' || (one.kind === 'create' && !givesKey(one))),
  ];
  const all = [...telling.flatMap((one) => examplesIn(schemas, one)), ...examplesOf(schemas.merge(row), schemas)];
  const byKey = new Map<string, JsonObject>();
  for (const example of all.filter(isJsonObject)) {
    const identity = JSON.stringify(String(valueAt(example, [key ?? '']) ?? JSON.stringify(example)));
    byKey.set(identity, { ...example, ...byKey.get(identity) });
  }
  return [...byKey.values()];
}

/** The keys that a path's examples give: those that should be found, and those that stand for an error. */
function keysOfPaths({ endpoints }: Resource): { found: JsonValue[]; refused: JsonValue[] } {
  const [found, refused]: [JsonValue[], JsonValue[]] = [[], []];
  for (const { key, operation } of endpoints) {
    const errors = operation.signature().responses.filter((one) => codeOf(one) >= 400);
    const names = errors.flatMap(({ content }) => content.flatMap(({ examples }) => [...examples.named.keys()]));
    for (const [name, value] of key?.examples.named ?? []) (names.includes(name) ? refused : found).push(value);
    if (key?.examples.named.size === 0 && key.examples.first !== undefined) found.push(key.examples.first);
  }
  return { found, refused };
}

/** One key for each row. `wanted` are keys that other tables' examples point at. */
function keysFor(
  schemas: Schemas,
  resource: Resource,
  examples: readonly JsonObject[],
  count: number,
  wanted: readonly JsonValue[],
): JsonValue[] {
  const name = resource.key ?? '';
  const schema = keySchema(schemas, resource);
  const usable = (value: Loose): Loose =>
    [value, typed(schemas, schema, String(value))].find((one) => value != null && isUsable(schemas, schema, one));
  const { found, refused } = keysOfPaths(resource);
  const own = examples.map((example) => usable(ownValue(example, name)));
  const taken = new Set([...own, ...refused].map(String));
  const spare = (function* (): Generator<JsonValue, undefined> {
    for (const source of [[...found, ...wanted].flatMap((one) => usable(one) ?? []), madeKeys(schemas, schema, name)]) {
      for (const key of source) if (taken.size < taken.add(String(key)).size) yield key;
    }
  })();
  const keys = Array.from({ length: Math.max(count, examples.length) }, (_, at) => own[at] ?? spare.next().value);
  const end = keys.indexOf(undefined);
  return keys.slice(0, end < 0 ? undefined : end).flatMap((key) => (key === undefined ? [] : [key]));
}

/** The examples, mended where they break the schema, and then made rows up to `count`. */
export function seedRows(
  source: Source,
  schemas: Schemas,
  resource: Resource,
  examples: readonly JsonObject[],
  count: number,
  wanted: readonly JsonValue[],
): Seeds {
  const { fields, key, row: whole, endpoints } = resource;
  const keys = key === undefined ? undefined : keysFor(schemas, resource, examples, count, wanted);
  const required = new Set(endpoints.flatMap(({ view }) => [...requiredOf(schemas, view?.schema)]));
  const ofWhole = propertiesOf(schemas, whole, 'response');
  const made = (schema: Loose, variant: number, name = ''): Loose =>
    unlessFlawed(() => makeValue(schemas, schema, { variant, name }).value);
  const plainRow = (at: number): JsonObject => {
    const example = examples[at];
    const given = example ?? objectIn(made(whole, at));
    const row: JsonObject = {};
    for (const [name, schema] of fields) {
      const own = name === key ? (keys?.[at] ?? null) : ownValue(given, name);
      const isKept = name === key || unlessFlawed(() => isUsable(schemas, schema, own));
      const isWanted = required.has(name) || (!example && !ofWhole.has(name));
      const value = isKept ? own : isWanted ? made(schema, at, name) : undefined;
      if (value !== undefined) setOwn(row, name, value);
    }
    return row;
  };
  const shapes: JsonObject[] = [];
  const shapeOf = (index: number): JsonObject => {
    const at = index < examples.length ? index : examples.length + ((index - examples.length) % SHAPES);
    shapes[at] ??= plainRow(at);
    return shapes[at];
  };
  const plain = Array.from({ length: keys?.length ?? Math.max(count, examples.length) }, (_, at) =>
    key === undefined ? shapeOf(at) : { ...shapeOf(at), [key]: keys?.[at] ?? null },
  );
  const believable = believableRows(source, schemas, resource);
  const rows = plain.map((row, at) => {
    const example = examples[at];
    // The first row shows the examples of single properties, as the contract's readers know them.
    const hasExample = (name: string): boolean =>
      at === 0 && unlessFlawed(() => examplesOf(schemas.merge(fields.get(name)), schemas).length > 0) === true;
    const kept = Object.entries(row).filter(
      ([name, value]) => name === key || (example ? ownValue(example, name) === value : hasExample(name)),
    );
    return { ...believable(row, at), ...Object.fromEntries(kept) };
  });
  return {
    rows,
    examples: rows.map((_, at) => examples[at]),
    refusedKeys: keysOfPaths(resource).refused,
    further: (index) => ({ ...believable(shapeOf(index), index) }),
  };
}
