import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from 'better-sqlite3';
import { bytesOf, copyInSteps } from '../copy-in-steps.js';
import type { TableDatabase } from '../database.js';
import { unfinishedPath } from '../temporary-copies.js';

/** An image is the quickest way to a file, but the database is in memory twice meanwhile. */
const MOST_IMAGE_BYTES = 64 * 1024 * 1024;
/** The requests that were waiting for the start go first. */
const BEGIN_AFTER_MS = 100;

function versionOf(sqlite: Database): string {
  return `${sqlite.prepare('SELECT total_changes()').pluck().get()} ${sqlite.pragma('schema_version', { simple: true })}`;
}

/**
 * Writes the database as it is now to a file in `folder`, and gives its path, or nothing if that failed. It is written
 * between requests, unless something is about to change the database: then in one step, before the change.
 */
export async function takeSnapshot(database: TableDatabase, folder: string): Promise<string | undefined> {
  const { sqlite } = database;
  const [inSteps, atOnce] = [unfinishedPath(folder), unfinishedPath(folder)];
  const version = versionOf(sqlite);
  const hurry = new AbortController();
  let written: string | undefined;
  const finish = (file: string, write?: () => void): void => {
    database.beforeChange = undefined;
    if (hurry.signal.aborted) return;
    hurry.abort();
    try {
      // A change that nobody announced must never pass for the files' rows.
      if (versionOf(sqlite) !== version) return;
      write?.();
      written = file;
    } catch {
      // The next start parses the files again.
    }
  };
  database.beforeChange = (): void => finish(atOnce, () => writeSnapshot(sqlite, atOnce));
  await sleep(BEGIN_AFTER_MS, undefined, { signal: hurry.signal })
    .then(() =>
      copyInSteps(
        sqlite,
        inSteps,
        () => !hurry.signal.aborted,
        () => finish(inSteps),
      ),
    )
    .catch(() => undefined);
  database.beforeChange = undefined;
  for (const file of [inSteps, atOnce]) if (file !== written) await fs.promises.rm(file, { force: true });
  return written;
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
