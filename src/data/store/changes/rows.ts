import type { JsonValue } from '../../../base/formats/json/json.js';
import type { Cell } from '../../model/table.js';

/**
 * A row's cells in one sandbox; `null` if it is deleted there; `undefined` if it is as in the file. After a cell for
 * each column there may be two more, which `FileRows` reads.
 */
export type RowState = readonly Cell[] | null | undefined;

export interface RowUpdate {
  readonly table: string;
  /** SQLite's row number, which is also the row's place in the table's order. */
  readonly id: bigint;
  readonly after: RowState;
}

export interface RowChange extends RowUpdate {
  readonly before: RowState;
}

/** Told at once of each committed write. A row that is written with the values it had is no change. */
export type RowsListener = (changes: readonly RowChange[]) => void;

export type NewRows = { readonly json: JsonValue } | { readonly csv: string };

/** How one sandbox's rows differ from the files. It costs next to nothing while they do not. */
export interface Rows {
  readonly changedRows: number;
  /** Grows with each change of these rows or of the tables. */
  readonly revision: number;
  /** Every change, with `before` undefined. */
  entries(): RowChange[];
  /** Sets the rows' states as one batch. It checks nothing, and does not tell the listener. */
  apply(updates: readonly RowUpdate[]): void;
  /**
   * Adds all of the rows or none, and gives them as a JSON array, with their keys.
   * Throws a `MockError`: 400 names the column, 404 the table, and 409 the key.
   */
  add(table: string, rows: NewRows): string;
  /** `{tables: {name: {inserted, updated, deleted}}}` as JSON text. */
  changesJson(): string;
  close(): void;
}
