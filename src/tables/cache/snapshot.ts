import fs from 'node:fs';
import type { Database } from 'better-sqlite3';

/** An image is the quickest way to a file, but the database is in memory twice meanwhile. */
const MOST_IMAGE_BYTES = 64 * 1024 * 1024;

export function bytesOf(sqlite: Database): number {
  return Number(sqlite.pragma('page_count', { simple: true })) * Number(sqlite.pragma('page_size', { simple: true }));
}

/**
 * Writes the database to a new, private file. It does not wait for a turn: a request might change a row meanwhile, and
 * an image that lives through a few collections stays in memory until a full one.
 */
export function writeSnapshot(sqlite: Database, file: string, mostImageBytes = MOST_IMAGE_BYTES): void {
  const isSmall = bytesOf(sqlite) <= mostImageBytes;
  fs.writeFileSync(file, isSmall ? sqlite.serialize() : '', { flag: 'wx', mode: 0o600 });
  if (!isSmall) sqlite.prepare('VACUUM INTO ?').run(file);
}
