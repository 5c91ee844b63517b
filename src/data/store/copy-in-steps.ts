import fs from 'node:fs/promises';
import type { BackupMetadata, Database } from 'better-sqlite3';

const PAGES_PER_STEP = 256;
/** A reload or a new index changes the database all the time, and each change sends SQLite back to the first page. */
const MOST_RESTARTS = 3;

export function bytesOf(sqlite: Database): number {
  return Number(sqlite.pragma('page_count', { simple: true })) * Number(sqlite.pragma('page_size', { simple: true }));
}

/**
 * Writes the database to a new, private file, between requests. It calls `use` at a moment when the two are the same,
 * and rejects once the copy is no longer wanted.
 */
export async function copyInSteps<T>(
  sqlite: Database,
  file: string,
  isWanted: () => boolean,
  use: () => T,
): Promise<T> {
  const handle = await fs.open(file, 'wx', 0o600);
  try {
    await sqlite.backup(file, { progress: pacing(handle, isWanted) });
    return use();
  } finally {
    await handle.close();
  }
}

/** Gives the number of pages for each next step. */
function pacing(file: fs.FileHandle, isWanted: () => boolean): (progress: BackupMetadata) => number {
  let restarts = 0;
  let expected = 0;
  let flush: 'due' | 'running' | 'done' = 'due';
  return ({ totalPages, remainingPages }): number => {
    const copied = totalPages - remainingPages;
    if (copied < expected) restarts++;
    if (!isWanted() || restarts > MOST_RESTARTS) throw new Error('the copy was given up.');
    // The last step waits for the disk, so another thread writes most of the file out before it.
    if (remainingPages <= PAGES_PER_STEP && flush === 'due') {
      flush = 'running';
      const done = (): void => {
        flush = 'done';
      };
      file.datasync().then(done, done);
    }
    const pages = flush === 'running' ? 0 : PAGES_PER_STEP;
    expected = copied + pages;
    return pages;
  };
}
