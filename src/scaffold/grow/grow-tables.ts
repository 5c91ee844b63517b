import type { TableModel } from '../../data/model/model.js';
import type { Row } from '../description.js';
import type { Source } from '../made-up/source.js';
import { fillTable, refuseCircles } from './fill-table.js';
import { linkOf } from './links.js';
import { setSizes } from './sizes.js';
import { type SampleTable, Table } from './table.js';

/** Small enough for a batch to die young, which keeps the memory flat. */
const BATCH_CELLS = 4000;

/** A table with the samples as its first rows, and made-up ones after them. */
export interface GrownTable {
  readonly model: TableModel;
  readonly sampleCount: number;
  readonly rowCount: number;
  /** The table that it grew with, unless it was named. */
  readonly grewWith: string | undefined;
  readonly columns: readonly { readonly name: string; readonly made: string }[];
  /** In batches, which are made as they are read. */
  rows(): Iterable<readonly Row[]>;
}

function* batchesOf({ layout, fields }: Table): Iterable<Row[]> {
  const size = Math.ceil(BATCH_CELLS / Math.max(fields.length, 4));
  for (let start = 0; start < layout.count; start += size) {
    const batch: Row[] = [];
    for (let row = start; row < Math.min(start + size, layout.count); row++)
      batch.push(fields.map((field) => field.value(row)));
    yield batch;
  }
}

/** The tables that `sizes` names, and those that grow with them. The same seed gives the same rows. */
export function growTables(
  samples: readonly SampleTable[],
  sizes: ReadonlyMap<TableModel, number>,
  source: Source,
  seed: number,
): GrownTable[] {
  const byModel = new Map(samples.map((sample) => [sample.model, new Table(sample, source, seed)]));
  const tables = [...byModel.values()];
  for (const table of tables) {
    table.links = table.sample.model.references.flatMap((reference) => {
      const parent = byModel.get(reference.parent);
      return (parent && linkOf(table, parent, reference)) ?? [];
    });
  }
  const named = new Map([...sizes].map(([model, size]) => [byModel.get(model) as Table, size]));
  setSizes(tables, named);
  const growing = tables.filter(({ layout }) => layout.grows);
  for (const table of growing.toSorted((a, b) => Number(named.has(a)) - Number(named.has(b)))) fillTable(table);
  for (const { fields } of growing) for (const field of fields) refuseCircles(field);
  return [...new Set([...named.keys(), ...growing])].map((table) => ({
    model: table.sample.model,
    sampleCount: table.rows.length,
    rowCount: table.layout.count,
    grewWith: table.leader?.parent.name,
    columns: table.fields.flatMap(({ name, filler }) => (filler ? { name, made: filler.made } : [])),
    rows: () => batchesOf(table),
  }));
}
