import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SqlEngine } from '../sql/engine.js';
import { bytesOf, copyInSteps } from '../store/copy-in-steps.js';
import { unfinishedPath } from '../store/temporary-copies.js';

/** Copying this much takes some 20 ms. */
const MOST_BYTES_AT_ONCE = 32 * 1024 * 1024;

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
    // With no room for a file, or no quiet moment, one long step is better than no answer.
    const isDone = bytesOf(sqlite) > MOST_BYTES_AT_ONCE && (await this.copyToFile(use).catch(() => false));
    if (!isDone && !this.isDiscarded) use(sqlite.serialize());
  }

  private async copyToFile(use: (file: string) => void): Promise<true> {
    const { engine } = this;
    const { sqlite } = engine.database;
    this.folder = unfinishedPath(os.tmpdir());
    await fs.mkdir(this.folder, { mode: 0o700 });
    const file = path.join(this.folder, 'tables');
    let release = (): void => {};
    const copying = new Promise<void>((resolve) => {
      release = resolve;
    });
    // SQLite passes the changes of a database in a file on to its copy.
    if (sqlite.memory) engine.copying = copying;
    try {
      await copyInSteps(
        sqlite,
        file,
        () => !this.isDiscarded,
        () => use(file),
      );
      return true;
    } finally {
      if (engine.copying === copying) engine.copying = undefined;
      release();
    }
  }
}
