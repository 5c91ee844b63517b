import os from 'node:os';
import type { TableSource } from '../model/table.js';
import { fileState, sizeOf } from '../sources/file-state.js';
import type { CachePlace } from './cache/table-cache.js';
import { TableDatabase } from './database.js';
import type { TableStore } from './table-store.js';
import { removeAbandoned } from './temporary-copies.js';

/** Less CSV than this is read in about a tenth of a second. */
const SLOW_FROM_BYTES = 2 * 1024 * 1024;

export interface StoreOptions extends CachePlace {
  /** The default is true. */
  readonly cache?: boolean | undefined;
}

/** The cache is used, and its code loaded, only for a folder that is slow to read. */
export async function openStore(sources: readonly TableSource[], options: StoreOptions): Promise<TableStore> {
  await removeAbandoned(os.tmpdir());
  const weighed = await Promise.all(
    (options.cache === false ? [] : sources).map(async (source) => {
      const state = await fileState(source.path);
      return { source, state, weight: sizeOf(state, source.range) * (source.effort ?? 1) };
    }),
  );
  if (weighed.reduce((sum, { weight }) => sum + weight, 0) >= SLOW_FROM_BYTES) {
    const { openCache } = await import('./cache/table-cache.js');
    // The files are read if the cache cannot be opened, as for a user with no home folder.
    const cache = await openCache(options, weighed, SLOW_FROM_BYTES).catch(() => undefined);
    if (cache) return cache;
  }
  const database = new TableDatabase();
  return { database, ready: [], keep: (): void => {}, close: async (): Promise<void> => void database.sqlite.close() };
}
