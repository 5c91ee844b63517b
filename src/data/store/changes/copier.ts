import type { Database } from 'better-sqlite3';
import { quoteName, type Table } from '../../model/table.js';
import { rowidName } from '../database.js';
import { createIndex, indexesOf } from '../indexes.js';
import type { FileRows } from './file-rows.js';

const KEPT_FUNCTION = 'csvmock_is_kept';
const CELLS_PER_STEP = 2_000;
const LOWEST_ID = -(2n ** 63n);
const HIGHEST_ID = 2n ** 63n - 1n;
const CREATE_TABLE = /^CREATE TABLE "(?:[^"]|"")*"/;

/** Makes new copies of tables in service, with their files' rows, in steps so short that requests are served between. */
export class Copier {
  private file: FileRows | undefined;

  constructor(private readonly sqlite: Database) {
    sqlite.function(KEPT_FUNCTION, { safeIntegers: true }, (id: bigint) => Number(this.file?.kept.has(id)));
  }

  /** An empty table like the one in service, with its indexes and those on `moreKeys`. They grow with the rows. */
  create(table: Table, name: string, moreKeys: readonly string[]): void {
    const { sqlite } = this;
    const definition = sqlite.prepare("SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ?").pluck();
    sqlite.exec((definition.get(table.name) as string).replace(CREATE_TABLE, `CREATE TABLE ${quoteName(name)}`));
    const indexes = indexesOf(sqlite, table.name);
    for (const { keys, unique } of indexes) createIndex(sqlite, name, keys, unique);
    for (const keys of moreKeys) {
      if (!indexes.some((index) => index.keys === keys)) createIndex(sqlite, name, keys, false);
    }
  }

  /**
   * The steps that fill it. The table in service may be switched between them, so the rows that any sandbox has
   * changed are left out, and come from `file.kept` at the end. Nothing may be removed from that meanwhile.
   */
  *fill(table: Table, file: FileRows, name: string): Generator<void> {
    const { sqlite } = this;
    const [from, into, rowid] = [quoteName(table.name), quoteName(name), rowidName(table)];
    const columns = [...table.columns.map((column) => quoteName(column.name)), rowid];
    const rowsPerStep = Math.ceil(CELLS_PER_STEP / columns.length);
    const insert = `INSERT OR IGNORE INTO ${into} (${columns.join(', ')})`;
    const endOfStep = sqlite
      .prepare(`SELECT ${rowid} FROM ${from} WHERE ${rowid} >= ? ORDER BY ${rowid} LIMIT 1 OFFSET ${rowsPerStep}`)
      .pluck()
      .safeIntegers();
    const range = `${insert} SELECT ${columns.join(', ')} FROM ${from} WHERE ${rowid} BETWEEN ? AND ?`;
    const copyAll = sqlite.prepare(range);
    const copyUnchanged = sqlite.prepare(`${range} AND NOT ${KEPT_FUNCTION}(${rowid})`);
    for (let first = LOWEST_ID; first <= HIGHEST_ID; ) {
      const last = (endOfStep.get(first) as bigint | undefined) ?? HIGHEST_ID;
      this.file = file;
      (file.kept.size === 0 ? copyAll : copyUnchanged).run(first, last);
      this.file = undefined;
      first = last + 1n;
      yield;
    }
    const insertOne = sqlite.prepare(`${insert} VALUES (${columns.map(() => '?').join(', ')})`);
    for (const [id, cells] of file.kept) {
      if (cells) insertOne.run(...cells, id);
      yield;
    }
  }
}
