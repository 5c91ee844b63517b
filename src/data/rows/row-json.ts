import type { Cell } from '../model/table.js';
import type { ResultColumn } from '../sql/dialect.js';

/** An object with every column, also those that are null. */
export function rowJson(columns: readonly ResultColumn[], cells: readonly Cell[]): string {
  const members = columns.map((column, at) => {
    const cell = cells[at] ?? null;
    return `${JSON.stringify(column.label)}:${cell === null ? 'null' : column.json(cell)}`;
  });
  return `{${members.join(',')}}`;
}
