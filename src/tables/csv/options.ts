import type { TableSettings } from '../table.js';

/** What the reader is told of one table. */
export interface CsvOptions {
  readonly name: string;
  /** As shown to the user. */
  readonly file: string;
  readonly path: string;
  readonly settings: TableSettings;
}

/** A setting as a message names it: `tables.orders.dateFormat`. */
export function settingName({ name }: CsvOptions, key: keyof TableSettings): string {
  return `tables.${name}.${key}`;
}

/** The start of a message: `db/orders.csv line 812, column "qty"`. */
export function placeOf({ file }: CsvOptions, line: number, column?: string): string {
  return `${file} line ${line}${column === undefined ? '' : `, column ${JSON.stringify(column)}`}`;
}

/** A cell in a message: quoted, short and on one line. */
export function showCell(cell: string): string {
  return JSON.stringify(cell.length > 60 ? `${cell.slice(0, 60)}…` : cell);
}
