import { type JsonObject, ownValue, setOwn } from '../../../../base/formats/json/json.js';
import { buildModel, type NamedSchema } from '../../../../data/model/build-model.js';
import type { Rule, TableModel } from '../../../../data/model/model.js';
import type { TableSettings } from '../../../../data/model/table.js';
import type { Schemas } from '../../../../protocols/openapi/schemas/schemas.js';
import { growTables } from '../../../grow/grow-tables.js';
import type { SampleTable } from '../../../grow/table.js';
import type { Source } from '../../../made-up/source.js';
import { columnTypeOf } from '../columns.js';
import { scopesOf } from '../find-resources.js';
import { keySchema } from '../new-keys.js';
import type { Resource } from '../resource.js';
import type { Seeds } from './seed-rows.js';

/** A resource whose first rows are made and joined. */
export interface Seeded {
  readonly resource: Resource;
  readonly seeds: Seeds;
  readonly pointers: ReadonlyMap<string, Resource>;
}

/** The fields that tie a row to others: its key, its pointers and its scopes. */
function tiesOf({ resource, pointers }: Seeded): string[] {
  const scopes = scopesOf(resource).flatMap((scope) => scope.map(({ field }) => field));
  return [...new Set([...(resource.key === undefined ? [] : [resource.key]), ...pointers.keys(), ...scopes])];
}

/**
 * All `count` rows of each resource, in batches. `csvmock grow` carries the keys and pointers of the first rows on, and
 * `Seeds.further` makes the other fields.
 */
export function furtherRows(
  source: Source,
  schemas: Schemas,
  all: readonly Seeded[],
  count: number,
): Map<Resource, Iterable<readonly JsonObject[]>> {
  const described = all.map((seeded) => {
    const { resource, pointers } = seeded;
    const ties = tiesOf(seeded);
    const columns = ties.map((field) => ({ name: field, type: columnTypeOf(schemas, resource.fields.get(field)) }));
    const references = ties.map((field) => {
      const parent = pointers.get(field);
      const isGrown = parent?.key !== undefined && all.some((one) => one.resource === parent);
      return [field, isGrown ? parent.name : null] as const;
    });
    const primaryKey = resource.key === undefined ? [] : [resource.key];
    const schema: NamedSchema = { name: resource.name, columns, primaryKey };
    const settings: TableSettings = { references: Object.fromEntries(references) };
    return { schema, settings };
  });
  const model = buildModel(
    described.map(({ schema }) => schema),
    Object.fromEntries(described.map(({ schema, settings }) => [schema.name, settings])),
  );
  const samples = all.map(({ resource, seeds }, at): SampleTable => {
    const table = model.tables[at] as TableModel;
    const fit = keySchema(schemas, resource);
    const faults: Rule['faults'] = (value) => (schemas.faults(fit, value, 'response') ?? []).map((one) => one.message);
    const schema = Object.assign({}, ...schemas.merge(fit).parts);
    const rule: Rule = { required: true, unique: true, default: undefined, defaultSql: undefined, schema, faults };
    return {
      model: table,
      rows: seeds.rows.map((row) => table.columns.map(({ name }) => ownValue(row, name) ?? null)),
      rules: new Map(resource.key === undefined ? [] : table.key.map((column) => [column, rule])),
      reservedKeys: seeds.refusedKeys,
    };
  });
  const grown = growTables(samples, new Map(model.tables.map((table) => [table, count])), source, 0);

  function* batchesOf({ seeds }: Seeded, at: number): Iterable<JsonObject[]> {
    let index = 0;
    for (const batch of grown[at]?.rows() ?? []) {
      yield batch.map((ties) => {
        const seed = seeds.rows[index];
        const row = seed ?? seeds.further(index);
        index++;
        for (const [column, { name }] of seed ? [] : (model.tables[at]?.columns.entries() ?? []))
          setOwn(row, name, ties[column] ?? null);
        return row;
      });
    }
  }
  return new Map(all.map((seeded, at) => [seeded.resource, batchesOf(seeded, at)]));
}
