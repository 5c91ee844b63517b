import type { Database, Statement } from 'better-sqlite3';

/** Joins many small writes into one transaction, for speed alone: what is done stays done, also if the work throws. */
export class Batches {
  private readonly begin: Statement;
  private readonly commit: Statement;

  constructor(private readonly sqlite: Database) {
    this.begin = sqlite.prepare('BEGIN');
    this.commit = sqlite.prepare('COMMIT');
  }

  run<T>(work: () => T): T {
    if (this.sqlite.inTransaction) return work();
    this.begin.run();
    try {
      return work();
    } finally {
      if (this.sqlite.inTransaction) this.commit.run();
    }
  }
}
