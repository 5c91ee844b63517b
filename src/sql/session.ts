import { performance } from 'node:perf_hooks';
import { MockError } from '../problems/mock-error.js';
import { withTimeLimit } from '../problems/time-limit.js';
import type { Cell } from '../tables/table.js';
import type { Statement } from './compile.js';
import type { Datum } from './dialect.js';
import type { RunState, SqlEngine } from './engine.js';
import { explainRunError } from './explain-error.js';
import type { Filling } from './fill.js';
import type { Layout } from './layout.js';

export type Row = readonly Cell[];

/** The rows of a query that has none of its own, and of a write without `RETURNING` that changed something. */
export const ONE_EMPTY_ROW: readonly Row[] = [[]];

/** The SQL of one request: one transaction, one clock and one count of rows. */
export class Session implements RunState {
  /** The clock stopped it. */
  timedOut = false;
  /** It has ended, and kept a write. */
  hasCommitted = false;
  /** When the last statement ended. */
  now = performance.now();
  private hasWritten = false;
  private deadline: number;
  private rowsLeft: number;
  private lastKey = 0n;
  private preparedInTransaction = false;

  /** Its SQL is stopped after `patienceMs`. */
  constructor(
    readonly engine: SqlEngine,
    patienceMs: number,
  ) {
    this.deadline = this.now + patienceMs;
    this.rowsLeft = engine.limits.maxRows;
    engine.running = this;
  }

  statement(layout: Layout, filling: Filling): Statement {
    const cached = this.engine.cached(layout, filling);
    if (cached) return cached;
    const started = performance.now();
    this.preparedInTransaction ||= this.hasWritten;
    const statement = this.engine.prepare(layout, filling);
    // Building an index is our cost, not the query's.
    this.now = performance.now();
    this.deadline += this.now - started;
    return statement;
  }

  run(statement: Statement, values: readonly Datum[], firstOnly: boolean): readonly Row[] {
    let rows: readonly Row[];
    try {
      const bound = statement.bindings.map((binding) => binding(values));
      rows = statement.writes ? this.write(statement, bound) : this.read(statement, bound, firstOnly);
    } catch (error) {
      this.now = performance.now();
      throw explainRunError(error);
    }
    this.count(rows.length);
    this.checkClock();
    return rows;
  }

  checkClock(): void {
    this.now = performance.now();
    if (this.now > this.deadline) throw this.timeIsUp();
  }

  nextKey(): bigint {
    return ++this.lastKey;
  }

  /** Keeps or undoes the request's writes. */
  end(keep: boolean): void {
    if (!this.hasWritten) return;
    const { sqlite } = this.engine.database;
    if (sqlite.inTransaction) sqlite.exec(keep ? 'COMMIT' : 'ROLLBACK');
    this.hasCommitted = keep;
    if (keep) this.engine.version++;
    // The rollback took those statements' indexes and triggers with it.
    else if (this.preparedInTransaction) this.engine.forgetStatements();
  }

  private read(statement: Statement, bound: readonly Cell[], firstOnly: boolean): readonly Row[] {
    const { prepared, isBounded, matchesPatterns } = statement;
    if (matchesPatterns) return this.readWatched(statement, bound, firstOnly);
    if (firstOnly) {
      const row = prepared.get(...bound) as Row | undefined;
      return row ? [row] : [];
    }
    if (isBounded) return prepared.all(...bound) as Row[];
    const rows: Row[] = [];
    for (const row of prepared.iterate(...bound)) if (rows.push(row as Row) > this.rowsLeft) break;
    return rows;
  }

  /** A regular expression never asks the clock, so it is interrupted from outside. */
  private watched<T>(work: () => T): T {
    return withTimeLimit(this.deadline - performance.now(), work, () => this.timeIsUp());
  }

  private readWatched(statement: Statement, bound: readonly Cell[], firstOnly: boolean): readonly Row[] {
    const iterator = statement.prepared.iterate(...bound);
    const rows: Row[] = [];
    const collect = (): void => {
      for (const row of iterator) if (rows.push(row as Row) > this.rowsLeft || firstOnly) break;
    };
    try {
      this.watched(collect);
      return rows;
    } finally {
      iterator.return?.();
    }
  }

  private write(statement: Statement, bound: readonly Cell[]): readonly Row[] {
    const { prepared, highestKey } = statement;
    if (!this.hasWritten) {
      this.hasWritten = true;
      this.engine.database.sqlite.exec('BEGIN');
    }
    if (highestKey) this.lastKey = highestKey.get() as bigint;
    if (prepared.reader) return this.read(statement, bound, false);
    const run = (): number => prepared.run(...bound).changes;
    const changes = statement.matchesPatterns ? this.watched(run) : run();
    this.count(Math.max(0, changes - 1));
    return changes > 0 ? ONE_EMPTY_ROW : [];
  }

  private count(rows: number): void {
    this.rowsLeft -= rows;
    if (this.rowsLeft >= 0) return;
    const limit = this.engine.limits.maxRows.toLocaleString('en');
    throw new MockError(
      `the request's queries gave more than ${limit} rows. Add a filter or a LIMIT, or raise --max-rows.`,
    );
  }

  private timeIsUp(): MockError {
    this.timedOut = true;
    return timeoutError(this.engine.limits.queryTimeout);
  }
}

export function timeoutError(queryTimeout: number): MockError {
  const limit = queryTimeout.toLocaleString('en');
  return new MockError(
    `the request's SQL was stopped after ${limit} ms. Look for a join with no condition, or raise --query-timeout.`,
  );
}
