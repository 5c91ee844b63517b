import type { Database } from 'better-sqlite3';
import { codeOf } from '../../base/errors/mock-error.js';

/** SQLite then sorts runs of 4 MB, which fit in the processor's cache, on further threads. */
const IN_RUNS = { temp_store: 'FILE', cache_size: -1000, threads: 2 };
const NO_TEMPORARY_FILE = /^SQLITE_(?:CANTOPEN|IOERR|FULL)/;

/**
 * Runs a statement that sorts a table, such as `CREATE INDEX`. Through temporary files a large sort takes about half
 * the time and little memory. Where there is no place for them, it is done in memory.
 */
export function execSorting(sqlite: Database, sql: string): void {
  // A full disk would roll back the whole transaction, and a small cache would drop a file's pages from memory.
  if (sqlite.inTransaction || !sqlite.memory) return void sqlite.exec(sql);
  const set = (pragmas: readonly (readonly [string, unknown])[]): void =>
    void sqlite.exec(pragmas.map(([name, value]) => `PRAGMA ${name} = ${value};`).join(''));
  const before = Object.keys(IN_RUNS).map((name) => [name, sqlite.pragma(name, { simple: true })] as const);
  try {
    set(Object.entries(IN_RUNS));
    sqlite.exec(sql);
    return;
  } catch (error) {
    if (!NO_TEMPORARY_FILE.test(codeOf(error) ?? '')) throw error;
  } finally {
    set(before);
  }
  sqlite.exec(sql);
}
