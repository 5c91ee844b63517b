import { keyOf } from '../../model/guesses.js';
import type { Cell, Table } from '../../model/table.js';

/**
 * No row has this number. A change of it holds the highest key that a deleted row had, so that this is undone, copied,
 * reset and shared by replicas as rows are.
 */
export const PAST_KEY_ID = -(2n ** 63n);

const keyPositions = new WeakMap<Table, number | undefined>();

/** What numbers a row: its integer key, or its row number if no one column is the key. Otherwise 0. */
export function numberOf(table: Table, id: bigint, cells: readonly Cell[]): bigint {
  if (!keyPositions.has(table)) {
    const [key, further] = keyOf(table);
    keyPositions.set(table, key && !further ? table.columns.indexOf(key) : undefined);
  }
  const at = keyPositions.get(table);
  const key = at === undefined ? id : cells[at];
  return typeof key === 'bigint' ? key : 0n;
}
