import type { Database } from 'better-sqlite3';
import { type Cell, quoteName, type Table } from '../model/table.js';
import { rowidName } from './database.js';

/*
 * A key that counts 1, 2, 3… down the file equals SQLite's row number, so a query can use that in its place and needs
 * no index. It is not made an INTEGER PRIMARY KEY, because then a write could not give a row any other key, or none,
 * without changing the rows' order and numbers.
 */

/** The index of the table's `rowNumberKey` among its columns, or -1. */
export function rowNumberIndex({ columns, rowNumberKey }: Table): number {
  return columns.findIndex(({ name }) => name === rowNumberKey);
}

/** Whether the row is gone, or has its number as its key. */
export function isNumberedRight(id: bigint, cells: readonly Cell[] | null | undefined, keyIndex: number): boolean {
  return !cells || cells[keyIndex] === id;
}

/** For a database that was copied with some sandbox's rows in it. It reads every row. */
export function withCheckedRowNumbers(sqlite: Database, table: Table): Table {
  const { name, rowNumberKey } = table;
  if (rowNumberKey === undefined) return table;
  const sql = `SELECT 1 FROM ${quoteName(name)} WHERE ${quoteName(rowNumberKey)} IS NOT ${rowidName(table)}`;
  return sqlite.prepare(sql).get() ? { ...table, rowNumberKey: undefined } : table;
}
