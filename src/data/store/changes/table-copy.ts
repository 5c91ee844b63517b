import { performance } from 'node:perf_hooks';
import type { Database } from 'better-sqlite3';
import type { Cell, Table } from '../../model/table.js';
import { isNumberedRight, rowNumberIndex } from '../row-numbers.js';
import { temporaryName } from '../staged-table.js';
import type { FileRows } from './file-rows.js';
import { Follower } from './follower.js';
import { RowStatements } from './row-statements.js';
import type { RowState } from './rows.js';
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
  private readonly keyIndex: number;
  /** The rows whose `rowNumberKey` may not be their number. */
  private readonly misnumbered = new Set<bigint>();

  constructor(
    sqlite: Database,
    table: Table,
    private readonly file: FileRows,
    leader: TableChanges,
  ) {
    super(leader);
    this.keyIndex = rowNumberIndex(table);
    this.whileSpare = new RowStatements(sqlite, this.spareName, table);
    this.statements = this.whileSpare;
  }

  override get backlog(): number {
    return super.backlog + this.missing.length;
  }

  override hold(id: bigint, state: RowState): void {
    super.hold(id, state);
    if (this.keyIndex < 0 || isNumberedRight(id, state, this.keyIndex)) this.misnumbered.delete(id);
    else this.misnumbered.add(id);
  }

  /** Whether each row that it has now, a running request's too, has its number as its `rowNumberKey`. */
  isNumberedRight(): boolean {
    if (this.misnumbered.size === 0) return true;
    for (const id of this.misnumbered) {
      if (this.holds.get(id) !== UNKNOWN || !isNumberedRight(id, this.statements.read(id), this.keyIndex)) return false;
      this.misnumbered.delete(id);
    }
    return true;
  }

  /** Writes one row as another sandbox has it. No other row may hold one of its unique keys. */
  borrow(id: bigint, state: RowState): void {
    if (this.updateOrTakeOut(id, state)) this.putIn(id, state);
    this.rowsChanged([id]);
  }

  /** Writes its leader's rows, until the time `until` at the latest. Returns whether that is done. */
  catchUp(until: number = Number.POSITIVE_INFINITY): boolean {
    for (let rows = 1; rows % ROWS_PER_CLOCK_CHECK !== 0 || performance.now() < until; rows++) {
      const id = this.next();
      if (id !== undefined) {
        if (this.updateOrTakeOut(id, this.leader.states.get(id))) this.missing.push(id);
        continue;
      }
      const missing = this.missing.at(-1);
      if (missing === undefined) return true;
      // A row that the table refuses stays missing.
      this.putIn(missing, this.leader.states.get(missing));
      this.missing.pop();
    }
    return false;
  }

  /** Returns whether the row has to be put in again. */
  private updateOrTakeOut(id: bigint, state: RowState): boolean {
    const held = this.holds.get(id);
    if (held === state) return false;
    const original = this.file.keep(id);
    const from = held === undefined ? original : held;
    const to = state === undefined ? original : state;
    if (from && to && from !== UNKNOWN && this.statements.update(id, from, to)) {
      this.hold(id, state);
      return false;
    }
    if (from) this.statements.delete(id);
    this.hold(id, to ? null : state);
    return to !== null;
  }

  private putIn(id: bigint, state: RowState): void {
    const to = state === undefined ? this.file.keep(id) : state;
    if (!to || this.holds.get(id) !== null) return;
    this.statements.insert(id, to);
    this.hold(id, state);
  }
}
