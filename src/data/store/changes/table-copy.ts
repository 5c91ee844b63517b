import { performance } from 'node:perf_hooks';
import type { Database } from 'better-sqlite3';
import type { Cell, Table } from '../../model/table.js';
import { temporaryName } from '../staging.js';
import type { FileRows } from './file-rows.js';
import { Follower } from './follower.js';
import { RowStatements } from './row-statements.js';
import type { TableChanges } from './table-changes.js';

/** What a copy holds of a row that a running or failed write has touched. */
export const UNKNOWN: readonly Cell[] = [];

const ROWS_PER_CLOCK_CHECK = 64;

/** One SQLite table that holds the file's rows with one sandbox's changes, and can be switched to another's. */
export class TableCopy extends Follower {
  /** Its name while another copy is in service. */
  readonly spareName = temporaryName();
  readonly whileSpare: RowStatements;
  /** Those for its present name. */
  statements: RowStatements;
  hasTriggers = false;
  /** How many of the table's added indexes it has. */
  indexCount = 0;
  lastUsed = 0;
  /** Rows that were taken out, and go in again once no row that is to change can hold their keys. */
  private readonly missing: bigint[] = [];

  constructor(
    sqlite: Database,
    table: Table,
    private readonly file: FileRows,
    leader: TableChanges,
  ) {
    super(leader);
    this.whileSpare = new RowStatements(sqlite, this.spareName, table);
    this.statements = this.whileSpare;
  }

  override get backlog(): number {
    return super.backlog + this.missing.length;
  }

  /** Writes its leader's rows, until the time `until` at the latest. Returns whether that is done. */
  catchUp(until: number = Number.POSITIVE_INFINITY): boolean {
    for (let rows = 1; rows % ROWS_PER_CLOCK_CHECK !== 0 || performance.now() < until; rows++) {
      const id = this.next();
      if (id !== undefined) this.updateOrTakeOut(id);
      else if (!this.putIn()) return true;
    }
    return false;
  }

  private updateOrTakeOut(id: bigint): void {
    const held = this.holds.get(id);
    const state = this.leader.states.get(id);
    if (held === state) return;
    const original = this.file.keep(id);
    const from = held === undefined ? original : held;
    const to = state === undefined ? original : state;
    if (from && to && from !== UNKNOWN && this.statements.update(id, from, to)) {
      this.hold(id, state);
      return;
    }
    if (from) this.statements.delete(id);
    this.hold(id, to ? null : state);
    if (to) this.missing.push(id);
  }

  /** False if no row is missing. A row that the table refuses stays missing. */
  private putIn(): boolean {
    const id = this.missing.at(-1);
    if (id === undefined) return false;
    const state = this.leader.states.get(id);
    const to = state === undefined ? this.file.keep(id) : state;
    if (to && this.holds.get(id) === null) {
      this.statements.insert(id, to);
      this.hold(id, state);
    }
    this.missing.pop();
    return true;
  }
}
