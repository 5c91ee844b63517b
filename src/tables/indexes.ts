import { randomUUID } from 'node:crypto';
import type { Database } from 'better-sqlite3';
import { INTERNAL_PREFIX } from './database.js';
import { quoteName } from './table.js';

/** Past this many, a table gets single-key indexes only, so that requests cannot grow them without end. */
const MOST_WITH_SEVERAL_KEYS = 8;

export interface Index {
  readonly name: string;
  readonly unique: boolean;
  /** As in `CREATE INDEX`: `"city", "id" DESC`. */
  readonly keys: string;
}

/** Read from the schema each time: a rolled-back request takes the indexes that it made with it. */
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
  sqlite.exec(`CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)} ON ${quoteName(table)}\n(${keys})`);
  return name;
}

/** Makes an index on `keys`, unless one serves as well or the table has too many. */
export function ensureIndex(sqlite: Database, table: string, keys: readonly string[]): void {
  const existing = indexesOf(sqlite, table);
  const findsOneRow = existing.some((index) => index.unique && index.keys === keys[0]?.replace(/ DESC$/, ''));
  const wanted = (existing.length < MOST_WITH_SEVERAL_KEYS ? keys : keys.slice(0, 1)).join(', ');
  if (findsOneRow || existing.some((index) => `${index.keys}, `.startsWith(`${wanted}, `))) return;
  sqlite.exec(`ANALYZE ${quoteName(createIndex(sqlite, table, wanted, false))}`);
}
