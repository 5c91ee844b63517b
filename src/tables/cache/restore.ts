import fs from 'node:fs/promises';
import os from 'node:os';
import { TableDatabase } from '../database.js';
import { digestOf } from '../digest.js';
import type { FileState } from '../file-state.js';
import { quoteName, type TableSource } from '../table.js';
import { buildStamp } from './build-stamp.js';
import { entriesIn, removeAbandoned, unfinishedPath } from './cache-folder.js';
import { type Entry, type KeptTable, openEntry } from './entry-file.js';

/** The copy grows with reloads and writes, so its drive must have this many times its size free, and some more. */
const ROOM = { times: 4, bytes: 256 * 1024 * 1024 };

export interface WeighedSource {
  readonly source: TableSource;
  readonly state: FileState;
  /** The work of reading it, in bytes of CSV. */
  readonly weight: number;
}

export interface Match extends WeighedSource {
  readonly kept: KeptTable;
}

export interface Restored {
  /** It holds the tables of `matches` with their indexes, and nothing else. */
  readonly database: TableDatabase;
  readonly matches: readonly Match[];
  /** Call it once the database is closed. */
  removeCopy(): Promise<void>;
}

export const weightOf = (sources: readonly WeighedSource[]): number =>
  sources.reduce((sum, { weight }) => sum + weight, 0);

/** Opens a copy of the entry that saves the most reading, if that is at least `leastWeight`. */
export async function restore(
  folder: string,
  sources: readonly WeighedSource[],
  leastWeight: number,
): Promise<Restored | undefined> {
  const digests = new Map<TableSource, Promise<string | undefined>>();
  const match = async (one: WeighedSource, entry: Entry): Promise<Match[]> => {
    const { source, state } = one;
    const kept = entry.tables.find(({ name, size }) => name === source.name && size === state.size);
    if (kept && !digests.has(source))
      digests.set(
        source,
        digestOf(source, state).catch(() => undefined),
      );
    return kept && kept.digest === (await digests.get(source)) ? [{ ...one, kept }] : [];
  };
  const files = await entriesIn(folder);
  const entries = await Promise.all(files.map(({ path }) => openEntry(path)));
  try {
    const offers = await Promise.all(
      entries.map(async (entry, at) => {
        if (entry?.build !== buildStamp()) return [];
        const matches = (await Promise.all(sources.map((one) => match(one, entry)))).flat();
        return weightOf(matches) >= leastWeight ? [{ entry, matches, path: files[at]?.path ?? '' }] : [];
      }),
    );
    for (const { entry, matches, path } of offers.flat().sort((a, b) => weightOf(b.matches) - weightOf(a.matches))) {
      const restored = await openCopy(folder, entry, matches);
      if (!restored) continue;
      await fs.utimes(path, new Date(), new Date()).catch(() => {});
      return restored;
    }
    return undefined;
  } finally {
    await Promise.all(entries.map((entry) => entry?.close()));
  }
}

/**
 * A private file, whose pages stay in memory once they are read. A database opened from a buffer would be in memory
 * twice, or else copy a page at each look-up, and could not grow past 1 GB.
 */
async function openCopy(folder: string, entry: Entry, matches: readonly Match[]): Promise<Restored | undefined> {
  for (const place of [os.tmpdir(), folder]) {
    const copy = unfinishedPath(place);
    const removeCopy = (): Promise<void> => fs.rm(copy, { force: true }).catch(() => {});
    let database: TableDatabase | undefined;
    try {
      const { bavail, bsize } = await fs.statfs(place);
      if (bavail * bsize < entry.databaseBytes * ROOM.times + ROOM.bytes) continue;
      await entry.copyTo(copy);
      database = new TableDatabase(copy);
      dropAllBut(database, new Set(matches.map(({ kept }) => kept.name)));
      // Windows cannot remove an open file, so there a process that is killed leaves its copy.
      if (process.platform === 'win32') await removeAbandoned(place);
      return { database, matches, removeCopy };
    } catch {
      database?.sqlite.close();
    } finally {
      await removeCopy();
    }
  }
  return undefined;
}

function dropAllBut({ sqlite }: TableDatabase, tables: ReadonlySet<string>): void {
  const others = "type <> 'index' AND name NOT GLOB 'sqlite_*' ORDER BY type DESC";
  const rows = sqlite.prepare(`SELECT type, name FROM sqlite_schema WHERE ${others}`).all() as {
    type: string;
    name: string;
  }[];
  for (const { type, name } of rows) {
    if (type !== 'table' || !tables.has(name)) sqlite.exec(`DROP ${type} IF EXISTS ${quoteName(name)}`);
  }
}
