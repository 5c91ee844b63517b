import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Log } from '../../../base/errors/problem.js';
import type { TableReport } from '../../model/table.js';
import { bytesOf } from '../copy-in-steps.js';
import { TableDatabase } from '../database.js';
import { indexesOf } from '../indexes.js';
import type { ReadyTable, TableStore } from '../table-store.js';
import { buildStamp } from './build-stamp.js';
import { defaultCacheDir, entryPath, isPartOfMock, MOST_CACHE_BYTES, makeRoom } from './cache-folder.js';
import { finishEntry, type KeptTable } from './entry-file.js';
import { type Restored, restore, type WeighedSource, weightOf } from './restore.js';
import { takeSnapshot } from './snapshot.js';

export interface CachePlace {
  readonly rootDir: string;
  readonly cacheDir?: string | undefined;
  readonly log: Log;
}

/** Undefined if there is no place for a cache. Below `leastWeight`, reading the files is as quick. */
export async function openCache(
  { rootDir, cacheDir, log }: CachePlace,
  sources: readonly WeighedSource[],
  leastWeight: number,
): Promise<TableStore | undefined> {
  const folder = path.resolve(cacheDir ?? defaultCacheDir());
  if (isPartOfMock(folder, path.resolve(rootDir))) {
    log.problem({
      severity: 'warning',
      message: `Tables are not cached, because ${folder} is part of the mock folder. Give another --cache-dir.`,
    });
    return undefined;
  }
  return new TableCache(folder, sources, leastWeight, await restore(folder, sources, leastWeight));
}

/** Built tables and their indexes, kept from one start to the next. Whatever fails in it, the files are read instead. */
class TableCache implements TableStore {
  readonly database: TableDatabase;
  readonly ready: readonly ReadyTable[];
  private readonly restoredIndexes: number;
  private saving: Promise<void> | undefined;

  constructor(
    private readonly folder: string,
    private readonly sources: readonly WeighedSource[],
    private readonly leastWeight: number,
    private readonly restored: Restored | undefined,
  ) {
    this.database = restored?.database ?? new TableDatabase();
    this.ready = (restored?.matches ?? []).map(({ source, state, kept: { name, rows, schema, digest, warnings } }) => ({
      source,
      signature: state.signature,
      version: { table: { name, rows, schema }, digest, warnings },
    }));
    this.restoredIndexes = this.countIndexes();
  }

  keep(reports: readonly TableReport[]): void {
    this.saving ??= this.save(reports).catch(() => {});
  }

  async close(): Promise<void> {
    this.database.willChange();
    await this.saving;
    this.database.sqlite.close();
    await this.restored?.removeCopy();
  }

  private countIndexes(): number {
    return this.ready.flatMap(({ source }) => indexesOf(this.database.sqlite, source.name)).length;
  }

  /** What is kept is the database as it is before the first `await`. */
  private async save(reports: readonly TableReport[]): Promise<void> {
    const { sqlite } = this.database;
    const loaded = this.sources.flatMap((one) => {
      const table = this.database.peek(one.source.name);
      const report = reports.find(({ name }) => name === table?.name);
      if (!table || !report) return [];
      const { name, digest, file: _, ...schema } = table;
      const kept: KeptTable = {
        name,
        digest,
        size: one.state.size,
        rows: report.rows,
        schema,
        warnings: report.warnings,
      };
      return { ...one, kept };
    });
    const read = loaded.filter(({ kept }) => !this.ready.some(({ version }) => version.digest === kept.digest));
    if (weightOf(read) < this.leastWeight && this.countIndexes() <= this.restoredIndexes) return;
    const bytes = bytesOf(sqlite);
    if (bytes > MOST_CACHE_BYTES) return;
    fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const unfinished = await takeSnapshot(this.database, this.folder);
    if (unfinished === undefined) return;
    try {
      await makeRoom(this.folder, bytes);
      const manifest = { build: buildStamp(), tables: loaded.map(({ kept }) => kept) };
      const key = createHash('sha256').update(JSON.stringify(manifest)).digest('hex');
      await finishEntry(unfinished, entryPath(this.folder, key), manifest);
    } finally {
      await fs.promises.rm(unfinished, { force: true });
    }
  }
}
