import { randomUUID } from 'node:crypto';
import type { Database } from 'better-sqlite3';
import { quoteName } from '../model/table.js';
import { INTERNAL_PREFIX } from './database.js';
import { execSorting } from './sorting.js';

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
