import { type JsonObject, type JsonValue, ownValue, setOwn } from '../../../../base/formats/json/json.js';
import type { Loose } from '../../../../protocols/openapi/reading/loose-json.js';
import type { Schemas } from '../../../../protocols/openapi/schemas/schemas.js';
import { typed } from '../../../../protocols/openapi/validation/typed-text.js';
import { hashText } from '../../../made-up/random.js';
import { openSource } from '../../../made-up/source.js';
import { pointersOf, scopesOf } from '../find-resources.js';
import { madeKeys } from '../new-keys.js';
import type { Resource } from '../resource.js';
import { isUsable } from '../views.js';
import { furtherRows } from './further-rows.js';
import { exampleRows, type Seeds, seedRows } from './seed-rows.js';

/** The rows for a resource's table, by field. */
export interface MadeRows {
  readonly count: number;
  /** The first few, which are all that a mapping is fitted to. */
  readonly first: readonly JsonObject[];
  /** All of them, in batches. */
  readonly batches: Iterable<readonly JsonObject[]> | AsyncIterable<readonly JsonObject[]>;
}

const FIRST_ROWS = 100;
/** These are made and joined in memory. Any further ones are modelled on them, as they are written. */
const SEED_ROWS = 1000;

/**
 * The rows of every resource, with keys that join. `present` has rows of the tables that exist already: their
 * keys, and the fields of their scopes.
 */
export async function makeRows(
  schemas: Schemas,
  resources: readonly Resource[],
  count: number,
  present: ReadonlyMap<Resource, readonly JsonObject[]>,
): Promise<Map<Resource, MadeRows>> {
  const source = await openSource();
  const plans = resources.map((resource) => ({
    resource,
    examples: exampleRows(schemas, resource),
    pointers: pointersOf(schemas, resource, resources),
  }));
  const wanted = new Map<Resource, JsonValue[]>(resources.map((resource) => [resource, []]));
  for (const { examples, pointers } of plans) {
    for (const [field, parent] of pointers)
      wanted.get(parent)?.push(...examples.flatMap((one) => ownValue(one, field) ?? []));
  }
  const seeds = new Map<Resource, Seeds>(
    plans.map(({ resource, examples }) => [
      resource,
      seedRows(source, schemas, resource, examples, Math.min(count, SEED_ROWS), wanted.get(resource) ?? []),
    ]),
  );
  const rowsOf = (resource: Resource): readonly JsonObject[] =>
    present.get(resource) ?? seeds.get(resource)?.rows ?? [];

  // A row takes its grandparent from its parent, which must be joined first.
  const depthOf = ({ resource }: { resource: Resource }): number => scopesOf(resource).at(-1)?.length ?? 0;
  for (const { resource, pointers } of plans.toSorted((one, other) => depthOf(one) - depthOf(other))) {
    const { rows = [], examples = [] } = seeds.get(resource) ?? {};
    for (const [at, row] of rows.entries()) {
      const put = (field: string, value: Loose): void => {
        const schema = resource.fields.get(field);
        const fitting = [value, typed(schemas, schema, String(value))].find((one) => isUsable(schemas, schema, one));
        if (value != null && fitting !== undefined) setOwn(row, field, fitting);
      };
      /** The row that an example points at, if it is there. Else any, and the early ones more often. */
      const parentRow = (field: string, parent: Resource): JsonObject => {
        const [all, given] = [rowsOf(parent), ownValue(examples[at] ?? {}, field)];
        const isNamed = (one: JsonObject): boolean => String(ownValue(one, parent.key ?? '')) === String(given);
        const share = at === 0 ? 0 : source.random.start(hashText(resource.name + field), at).next() ** 1.5;
        return (given === undefined ? undefined : all.find(isNamed)) ?? all[Math.floor(share * all.length)] ?? {};
      };
      for (const [field, parent] of pointers) {
        if (ownValue(row, field) != null) put(field, ownValue(parentRow(field, parent), parent.key ?? ''));
      }
      for (const scope of scopesOf(resource)) {
        for (const [depth, { name, field, parent, schema, examples: ofPath }] of scope.entries()) {
          if (parent) {
            const above = parentRow(field, parent);
            put(field, ownValue(above, parent.key ?? ''));
            const outer = parent.endpoints.find((one) => one.key && one.scope.length === depth)?.scope ?? [];
            for (const [step, one] of outer.entries()) put(scope[step]?.field ?? '', ownValue(above, one.field));
          } else if (!pointers.has(field) && ownValue(examples[at] ?? {}, field) === undefined) {
            put(field, ofPath.first ?? madeKeys(schemas, schema, name).next().value);
          }
          if (ownValue(row, field) == null)
            put(field, madeKeys(schemas, resource.fields.get(field), name).next().value);
        }
      }
    }
  }
  const seeded = plans.map((plan) => ({ ...plan, seeds: seeds.get(plan.resource) as Seeds }));
  // A table has fewer first rows only if its keys ran out.
  const growing = seeded.filter(
    ({ resource, seeds: { rows } }) => !present.has(resource) && rows.length >= SEED_ROWS && rows.length < count,
  );
  const further = furtherRows(source, schemas, growing, count);
  return new Map(
    [...seeds].map(([resource, { rows }]) => {
      const batches = further.get(resource);
      return [
        resource,
        { count: batches ? count : rows.length, first: rows.slice(0, FIRST_ROWS), batches: batches ?? [rows] },
      ];
    }),
  );
}
