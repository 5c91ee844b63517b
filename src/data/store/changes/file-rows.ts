import type { Database } from 'better-sqlite3';
import { type Cell, quoteName, type Table } from '../../model/table.js';
import { rowidName } from '../database.js';
import type { RowStatements } from './row-statements.js';
import type { RowState } from './rows.js';
import { sameState } from './table-changes.js';

/** A row as a request left it: its cells, or null if it is gone. */
export interface WrittenRow {
  readonly id: bigint;
  readonly cells: readonly Cell[] | null;
  /** The request inserted it. */
  readonly isNew: boolean;
  /** Its fields that are no columns, as JSON text. Null for none, and undefined if they stay as they were. */
  readonly extraFields?: string | null;
}

/**
 * SQLite gives the number of a deleted last row to the next new one. That row's state ends in this further cell, so
 * that it is not taken for an update of the file's row.
 */
const TOOK_THE_NUMBER = 1n;

/** The rows of one version of a table as its file has them, whatever the table in service holds at the moment. */
export class FileRows {
  /** The file's version of each row that any copy of the table has otherwise, and of some that none has any longer. */
  kept = new Map<bigint, readonly Cell[] | null>();
  readonly count: number;
  /** The rows are numbered from 1 without a gap. */
  private readonly isDense: boolean;

  /** The table must not have been written to yet. */
  constructor(
    sqlite: Database,
    private readonly table: Table,
    private readonly inService: RowStatements,
  ) {
    const of = (value: string): string => `(SELECT ${value} FROM ${quoteName(table.name)})`;
    const rowid = rowidName(table);
    const sql = `SELECT ${of('count(*)')}, ${of(`min(${rowid})`)}, ${of(`max(${rowid})`)}`;
    const [count, first, last] = sqlite.prepare(sql).raw().get() as [number, number | null, number | null];
    this.count = count;
    this.isDense = count === 0 || (first === 1 && last === count);
  }

  has(id: bigint): boolean {
    return this.isDense ? id >= 1n && id <= this.count : this.get(id) !== null;
  }

  /** Null if the file has no row of that number. */
  get(id: bigint): readonly Cell[] | null {
    const kept = this.kept.get(id);
    return kept === undefined ? this.inService.read(id) : kept;
  }

  /** Like `get`, for a row that is about to be changed in some copy. */
  keep(id: bigint): readonly Cell[] | null {
    let row = this.kept.get(id);
    if (row === undefined) {
      row = this.inService.read(id);
      this.kept.set(id, row);
    }
    return row;
  }

  /** The state of a row that was in state `before` and has been written. */
  stateOf({ id, cells, isNew, extraFields }: WrittenRow, before: RowState): RowState {
    const original = this.get(id);
    const extra = extraFields === undefined && !isNew ? this.extraFieldsOf(before) : extraFields;
    const isAnother = !!original && (isNew || this.isAnotherRow(before));
    if (cells && extra) return [...cells, isAnother ? TOOK_THE_NUMBER : null, extra];
    if (sameState(cells, original)) return undefined;
    return cells && isAnother ? [...cells, TOOK_THE_NUMBER] : cells;
  }

  /** SQLite's table has no room for them, so they are only in the row's state. */
  extraFieldsOf(state: RowState): string | undefined {
    return state?.[this.table.columns.length + 1] as string | undefined;
  }

  /** Whether the state is that of a new row which has a deleted one's number. */
  isAnotherRow(state: RowState): boolean {
    return state?.[this.table.columns.length] === TOOK_THE_NUMBER;
  }
}
