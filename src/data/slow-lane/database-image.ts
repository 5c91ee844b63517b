import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BackupMetadata } from 'better-sqlite3';
import type { SqlEngine } from '../../sql/engine.js';

/** Copying this much takes some 20 ms. */
const MOST_BYTES_AT_ONCE = 32 * 1024 * 1024;
const PAGES_PER_STEP = 256;
/** A reload or a new index changes the database all the time, and each change sends SQLite back to the first page. */
const MOST_RESTARTS = 3;

/** One copy of the database for a runner: a small one as bytes, and a large one as a file that is written in steps. */
export class DatabaseImage {
  private folder: string | undefined;
  private isDiscarded = false;
  private taking: Promise<unknown> = Promise.resolve();

  constructor(private readonly engine: SqlEngine) {}

  /** Calls `use` at a moment when the copy is the same as the database. */
  take(use: (image: Buffer | string) => void): Promise<void> {
    const taking = this.copy(use);
    this.taking = taking.catch(() => undefined);
    return taking;
  }

  async discard(): Promise<void> {
    this.isDiscarded = true;
    await this.taking;
    if (this.folder) await fs.rm(this.folder, { recursive: true, force: true }).catch(() => undefined);
  }

  private async copy(use: (image: Buffer | string) => void): Promise<void> {
    const { sqlite } = this.engine.database;
    // The runner's process was started in this turn.
    await nextTurn().then(() => nextTurn());
    const [pages = 0, size = 0] = ['page_count', 'page_size'].map((name) =>
      Number(sqlite.pragma(name, { simple: true })),
    );
    // With no room for a file, or no quiet moment, one long step is better than no answer.
    const isDone = pages * size > MOST_BYTES_AT_ONCE && (await this.copyInSteps(use).catch(() => false));
    if (!isDone && !this.isDiscarded) use(sqlite.serialize());
  }

  private async copyInSteps(use: (file: string) => void): Promise<true> {
    const { engine } = this;
    const { sqlite } = engine.database;
    this.folder = await fs.mkdtemp(path.join(os.tmpdir(), 'csvmock-'));
    const file = path.join(this.folder, 'tables');
    const handle = await fs.open(file, 'wx');
    let release = (): void => {};
    const copying = new Promise<void>((resolve) => {
      release = resolve;
    });
    // SQLite passes the changes of a database in a file on to its copy.
    if (sqlite.memory) engine.copying = copying;
    try {
      await sqlite.backup(file, { progress: this.pacing(handle) });
      use(file);
      return true;
    } finally {
      if (engine.copying === copying) engine.copying = undefined;
      release();
      await handle.close();
    }
  }

  /** Gives the number of pages for each next step. */
  private pacing(file: fs.FileHandle): (progress: BackupMetadata) => number {
    let restarts = 0;
    let expected = 0;
    let flush: 'due' | 'running' | 'done' = 'due';
    return ({ totalPages, remainingPages }): number => {
      const copied = totalPages - remainingPages;
      if (copied < expected) restarts++;
      if (this.isDiscarded || restarts > MOST_RESTARTS) throw new Error('the copy was given up.');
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
}
