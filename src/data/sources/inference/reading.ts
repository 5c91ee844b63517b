import type { Cell, Column, ColumnType } from '../../model/table.js';

/** One way to read a column's cells, such as decimals with a comma or dates with the day first. */
export interface Reading {
  readonly type: ColumnType;
  /** Takes a trimmed cell that is not empty. Undefined if it does not fit. */
  read(cell: string): Cell | undefined;
  readonly decimalMark?: '.' | ',';
  readonly dateOrder?: Column['dateOrder'];
  /** Why fitting every cell is not enough to trust this reading. It follows the cell in a message. */
  readonly doubt?: string;
  /** One cell like this ends the doubt. */
  readonly provenBy?: RegExp;
}
