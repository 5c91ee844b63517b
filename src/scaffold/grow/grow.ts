import path from 'node:path';
import { counted, grouped } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';
import { tableNamed } from '../../data/model/build-model.js';
import type { TableModel } from '../../data/model/model.js';
import type { Row } from '../description.js';
import { openSource } from '../made-up/source.js';
import { type GrownTable, growTables } from './grow-tables.js';
import { type FolderSamples, readSamples } from './read-samples.js';
import { checkNewProfile, writeProfile } from './write-profile.js';

export interface GrowOptions {
  /** How many rows each of these tables is to have, its samples included. */
  readonly sizes: Readonly<Record<string, number>>;
  /** `large` unless given. */
  readonly profile?: string | undefined;
  readonly seed?: number | undefined;
  readonly locale?: string | undefined;
  /** The server's `--max-rows`: no table may get more. */
  readonly maxRows?: number | undefined;
  /** A fraction of 1 ends that table. */
  readonly onProgress?: ((table: string, fraction: number) => void) | undefined;
  /** Stops the work, and leaves nothing behind. */
  readonly signal?: AbortSignal | undefined;
}

/** What was made, as plain data. */
export interface GrowSummary {
  readonly profile: string;
  readonly tables: readonly (Omit<GrownTable, 'model' | 'rows'> & { readonly name: string; readonly file: string })[];
  readonly notes: readonly string[];
}

function sizesByTable({ model, unread }: FolderSamples, sizes: GrowOptions['sizes']): Map<TableModel, number> {
  const found = new Map<TableModel, number>();
  for (const [name, size] of Object.entries(sizes)) {
    const fault = unread.get(name.toLowerCase());
    if (fault) throw new MockError(fault);
    if (model.tables.length === 0) throw new MockError('The folder has no tables. Put some sample rows in db/ first.');
    const table = tableNamed(model, name);
    if (found.has(table)) throw new MockError(`${table.name} is named twice. Give it one size.`);
    if (!Number.isSafeInteger(size) || size < 0)
      throw new MockError(`${name}=${size}: a size is a whole number of rows.`);
    found.set(table, size);
  }
  if (found.size === 0) throw new MockError('Name at least one table with its size, such as orders=1000000.');
  return found;
}

/** Writes larger tables into a new profile of a mock folder. After an error the folder is as it was. */
export async function grow(folder: string, options: GrowOptions): Promise<GrowSummary> {
  const {
    sizes,
    profile = 'large',
    seed = 0,
    locale,
    maxRows = Number.POSITIVE_INFINITY,
    onProgress,
    signal,
  } = options;
  const rootDir = path.resolve(folder);
  checkNewProfile(rootDir, profile);
  const [samples, source] = await Promise.all([readSamples(rootDir), openSource(locale)]);
  const grown = growTables(samples.tables, sizesByTable(samples, sizes), source, seed);
  const tooLarge = grown.find(({ rowCount }) => rowCount > maxRows);
  if (tooLarge) {
    const size = `${tooLarge.model.name} would have ${counted(tooLarge.rowCount, 'row')}, and the limit is ${grouped(maxRows)}`;
    throw new MockError(`${size}. Raise --max-rows, or run "csvmock grow".`);
  }

  const reported = function* ({ model, rowCount, rows }: GrownTable): Iterable<readonly Row[]> {
    let done = 0;
    try {
      for (const batch of rows()) {
        signal?.throwIfAborted();
        onProgress?.(model.name, done / rowCount);
        done += batch.length;
        yield batch;
      }
    } finally {
      onProgress?.(model.name, 1);
    }
  };
  const { files, notes } = await writeProfile(rootDir, profile, samples, grown, reported);
  const tables = grown.map((table) => {
    const { model, rows: _, ...rest } = table;
    return { name: model.name, file: files.get(table) ?? '', ...rest };
  });
  return { profile, tables, notes: [...[...samples.unread.values()].map((cause) => `Left out: ${cause}`), ...notes] };
}
