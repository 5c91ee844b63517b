import type { TableSettings } from '../model/table.js';
import { type Origin, placeIn } from './places.js';

/** What the reader is told of one table. */
export interface TableOptions extends Origin {
  readonly name: string;
  readonly path: string;
  readonly settings: TableSettings;
  /** A workbook's reader adds this, so that a message can name the cell. */
  readonly letterOf?: (column: string) => string | undefined;
}

/** A setting as a message names it: `tables.orders.dateFormat`. */
export function settingName({ name }: TableOptions, key: keyof TableSettings): string {
  return `tables.${name}.${key}`;
}

/** The start of a message: `db/orders.csv line 812, column "qty"`. */
export function placeOf(options: TableOptions, line: number, column?: string): string {
  if (column === undefined) return placeIn(options, line);
  return `${placeIn(options, line, options.letterOf?.(column))}, column ${JSON.stringify(column)}`;
}

/** A cell in a message: quoted, short and on one line. */
export function showCell(cell: string): string {
  return JSON.stringify(cell.length > 60 ? `${cell.slice(0, 60)}…` : cell);
}
