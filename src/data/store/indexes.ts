import { randomUUID } from 'node:crypto';
import type { Database } from 'better-sqlite3';
import { codeOf } from '../../base/errors/mock-error.js';
import { quoteName } from '../model/table.js';
import { INTERNAL_PREFIX } from './database.js';

/** Past this many, a table gets single-key indexes only, so that requests cannot grow them without end. */
const MOST_WITH_SEVERAL_KEYS = 8;

export interface Index {
  readonly name: string;
  readonly unique: boolean;
  /** As in `CREATE INDEX`: `"city", "id" DESC`. */
  readonly keys: string;
}

export function indexesOf(sqlite: Database, table: string): Index[] {
  const rows = sqlite
    .prepare("SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = ? AND sql IS NOT NULL")
    .all(table) as { name: string; sql: string }[];
  return rows.map(({ name, sql }) => ({
    name,
    unique: sql.startsWith('CREATE UNIQUE'),
    keys: sql.slice(sql.indexOf('\n(') + 2, -1),
  }));
}

export function createIndex(sqlite: Database, table: string, keys: string, unique: boolean): string {
  const name = `${INTERNAL_PREFIX}${randomUUID()}`;
  execSorting(sqlite, `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)} ON ${quoteName(table)}\n(${keys})`);
  return name;
}

/** Makes an index that is not unique, and takes its statistics. */
export function addIndex(sqlite: Database, table: string, keys: string): void {
  sqlite.exec(`ANALYZE ${quoteName(createIndex(sqlite, table, keys, false))}`);
}

/** One by one, since analysing the table would drop the statistics of other copies that have borne its name. */
export function analyzeIndexes(sqlite: Database, table: string): void {
  for (const { name } of indexesOf(sqlite, table)) sqlite.exec(`ANALYZE ${quoteName(name)}`);
}

/** The keys of the index to make for `keys`. Undefined if an existing one serves as well. */
export function missingIndex(existing: readonly Omit<Index, 'name'>[], keys: readonly string[]): string | undefined {
  const findsOneRow = existing.some((index) => index.unique && index.keys === keys[0]?.replace(/ DESC$/, ''));
  const wanted = (existing.length < MOST_WITH_SEVERAL_KEYS ? keys : keys.slice(0, 1)).join(', ');
  return findsOneRow || existing.some((index) => `${index.keys}, `.startsWith(`${wanted}, `)) ? undefined : wanted;
}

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
