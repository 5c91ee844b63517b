import { fieldName } from './names.js';
import type { Column } from './table.js';

const looseName = (name: string): string => fieldName({ name }).toLowerCase();

/** Finds a column as a request may name it: in any letter case, and with `.` for `__`. */
export function columnFinder(columns: readonly Column[]): (name: string) => Column | undefined {
  const exact = new Map(columns.map((column) => [column.name, column]));
  const loose = new Map(columns.toReversed().map((column) => [looseName(column.name), column]));
  return (name) => exact.get(name) ?? loose.get(looseName(name));
}
