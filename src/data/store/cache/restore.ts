import fs from 'node:fs/promises';
import os from 'node:os';
import { quoteName, type TableSource } from '../../model/table.js';
import { digestOf } from '../../sources/digest.js';
import type { FileState } from '../../sources/file-state.js';
import { TableDatabase } from '../database.js';
import { removeAbandoned, unfinishedPath } from '../temporary-copies.js';
import { buildStamp } from './build-stamp.js';
import { entriesIn } from './cache-folder.js';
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

interface Offer {
  readonly entry: Entry;
  readonly path: string;
  readonly matches: readonly Match[];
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
  const files = await entriesIn(folder);
  const entries = await Promise.all(files.map(({ path }) => openEntry(path)));
  const copies = new Map<Entry, Promise<string | undefined>>();
  const copyOf = (entry: Entry): Promise<string | undefined> => {
    const copy = copies.get(entry) ?? makeCopy(folder, entry);
    copies.set(entry, copy);
    return copy;
  };
  const ranked = (offers: readonly Offer[]): Offer[] =>
    offers
      .filter(({ matches }) => weightOf(matches) >= leastWeight)
      .sort((a, b) => weightOf(b.matches) - weightOf(a.matches));
  try {
    const bySize = ranked(
      entries.flatMap((entry, at) =>
        entry?.build === buildStamp()
          ? { entry, path: files[at]?.path ?? '', matches: ofSameSize(sources, entry) }
          : [],
      ),
    );
    // Files of the same size have mostly not changed, so the likeliest entry is copied while they are hashed.
    if (bySize[0]) void copyOf(bySize[0].entry);
    for (const { entry, matches, path } of ranked(await ofSameContent(bySize))) {
      const restored = openCopy(await copyOf(entry), matches);
      if (!restored) continue;
      await fs.utimes(path, new Date(), new Date()).catch(() => {});
      return restored;
    }
    return undefined;
  } finally {
    for (const copy of await Promise.all(copies.values())) await remove(copy);
    await Promise.all(entries.map((entry) => entry?.close()));
  }
}

function ofSameSize(sources: readonly WeighedSource[], { tables }: Entry): Match[] {
  return sources.flatMap((one) => {
    const kept = tables.find(({ name, size }) => name === one.source.name && size === one.state.size);
    return kept ? { ...one, kept } : [];
  });
}

async function ofSameContent(offers: readonly Offer[]): Promise<Offer[]> {
  const states = new Map(offers.flatMap(({ matches }) => matches.map(({ source, state }) => [source, state] as const)));
  const hashing = [...states].map(
    async ([source, state]) => [source, await digestOf(source, state).catch(() => undefined)] as const,
  );
  const digests = new Map(await Promise.all(hashing));
  return offers.map((offer) => ({
    ...offer,
    matches: offer.matches.filter(({ source, kept }) => kept.digest === digests.get(source)),
  }));
}

async function remove(copy: string | undefined): Promise<void> {
  if (copy !== undefined) await fs.rm(copy, { force: true }).catch(() => {});
}

/** Undefined if the entry is damaged, or there is no room. */
async function makeCopy(folder: string, entry: Entry): Promise<string | undefined> {
  for (const place of [os.tmpdir(), folder]) {
    const copy = unfinishedPath(place);
    try {
      await removeAbandoned(place);
      const { bavail, bsize } = await fs.statfs(place);
      if (bavail * bsize < entry.databaseBytes * ROOM.times + ROOM.bytes) continue;
      await entry.copyTo(copy);
      return copy;
    } catch {
      await remove(copy);
    }
  }
  return undefined;
}

/**
 * A private file, whose pages stay in memory once they are read. A database opened from a buffer would be in memory
 * twice, or else copy a page at each look-up, and could not grow past 1 GB.
 */
function openCopy(copy: string | undefined, matches: readonly Match[]): Restored | undefined {
  if (copy === undefined) return undefined;
  let database: TableDatabase | undefined;
  try {
    database = new TableDatabase(copy);
    dropAllBut(database, new Set(matches.map(({ kept }) => kept.name)));
    return { database, matches, removeCopy: () => remove(copy) };
  } catch {
    database?.sqlite.close();
    return undefined;
  }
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
