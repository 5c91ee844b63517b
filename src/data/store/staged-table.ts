import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Database, Statement } from 'better-sqlite3';
import { codeOf, MockError } from '../../base/errors/mock-error.js';
import { keyOf } from '../model/guesses.js';
import { type Cell, type Column, type ColumnType, quoteName, type TableSchema } from '../model/table.js';
import { type Origin, placeIn } from '../sources/places.js';
import { INTERNAL_PREFIX } from './database.js';
import { createIndex, indexesOf } from './indexes.js';
import { NEXT_KEY_FUNCTION, numberedKey } from './numbered-key.js';

const STORAGE: Readonly<Record<ColumnType, string>> = {
  integer: 'INTEGER',
  boolean: 'INTEGER',
  decimal: 'REAL',
  date: 'TEXT',
  time: 'TEXT',
  timestamp: 'TEXT',
  text: 'TEXT',
  json: 'TEXT',
};
const CELLS_PER_INSERT = 200;
const MOST_COLUMNS = 1990;

export function temporaryName(): string {
  return `${INTERNAL_PREFIX}${randomUUID()}`;
}

function columnDefinition(column: Column, schema: TableSchema): string {
  const definition = `${quoteName(column.name)} ${column.declaration ?? STORAGE[column.type]}`;
  // Not an INTEGER PRIMARY KEY, which would put the rows in key order instead of the file's.
  if (column === numberedKey(schema))
    return `${definition} NOT NULL ON CONFLICT REPLACE DEFAULT (${NEXT_KEY_FUNCTION}())`;
  return schema.primaryKey.includes(column.name) ? `${definition} NOT NULL` : definition;
}

/** Drops a table an index at a time, so that requests are answered in between. */
export async function dropGradually(sqlite: Database, table: string): Promise<void> {
  const drops = indexesOf(sqlite, table).map((index) => `DROP INDEX ${quoteName(index.name)}`);
  for (const drop of [...drops, `DROP TABLE ${quoteName(table)}`]) {
    await nextTurn();
    if (sqlite.open) sqlite.exec(drop);
  }
}

/** A new version of a table, which no query uses while it is filled. */
export class StagedTable {
  rows = 0;
  /** The key's index among the columns while it has counted the rows from 1, else -1. */
  private countingKey: number;
  private readonly rowsPerInsert: number;
  private readonly insertOne: Statement;
  private readonly insertMany: Statement;
  private readonly insertAtOnce: (cells: readonly Cell[], lines: ArrayLike<number>) => void;

  constructor(
    private readonly sqlite: Database,
    readonly schema: TableSchema,
    private readonly origin: Origin & { readonly name: string },
    readonly name: string,
  ) {
    const { columns, primaryKey, uniqueKeys = [] } = schema;
    if (columns.length > MOST_COLUMNS) {
      throw new MockError(`${origin.file}: ${columns.length} columns, but a table can have ${MOST_COLUMNS} at most.`);
    }
    const [key, further] = keyOf({ ...schema, name: origin.name });
    this.countingKey = key?.type === 'integer' && !further ? columns.indexOf(key) : -1;
    const table = quoteName(this.name);
    sqlite.exec(`CREATE TABLE ${table} (${columns.map((column) => columnDefinition(column, schema)).join(', ')})`);
    for (const unique of [primaryKey, ...uniqueKeys]) {
      if (unique.length > 0) createIndex(sqlite, this.name, unique.map(quoteName).join(', '), true);
    }
    const row = `(${columns.map(() => '?').join(',')})`;
    this.rowsPerInsert = Math.ceil(CELLS_PER_INSERT / columns.length);
    this.insertAtOnce = sqlite.transaction(this.insertAll.bind(this));
    this.insertOne = sqlite.prepare(`INSERT INTO ${table} VALUES ${row}`);
    this.insertMany = sqlite.prepare(`INSERT INTO ${table} VALUES ${Array(this.rowsPerInsert).fill(row).join(',')}`);
  }

  /** Indexes made while the table is empty grow with it, instead of stalling requests at the end. */
  copyIndexesOf(table: string): void {
    for (const { keys, unique } of indexesOf(this.sqlite, table)) {
      try {
        if (!unique) createIndex(this.sqlite, this.name, keys, false);
      } catch (error) {
        // The edit took the index's column away.
        if (codeOf(error) !== 'SQLITE_ERROR') throw error;
      }
    }
  }

  insert(cells: readonly Cell[], lines: ArrayLike<number>): void {
    this.insertAtOnce(cells, lines);
    const width = this.schema.columns.length;
    for (let row = 0; row < lines.length && this.countingKey >= 0; row++) {
      if (Number(cells[row * width + this.countingKey]) !== this.rows + row + 1) this.countingKey = -1;
    }
    this.rows += lines.length;
  }

  get rowNumberKey(): string | undefined {
    return this.schema.columns[this.countingKey]?.name;
  }

  private insertAll(cells: readonly Cell[], lines: ArrayLike<number>): void {
    const width = this.schema.columns.length;
    let row = 0;
    for (; row + this.rowsPerInsert <= lines.length; row += this.rowsPerInsert) {
      if (!this.tryInsertMany(cells.slice(row * width, (row + this.rowsPerInsert) * width))) break;
    }
    for (; row < lines.length; row++) this.insertRow(cells.slice(row * width, (row + 1) * width), lines[row] ?? 0);
  }

  /** False if a row breaks a constraint: inserting one at a time then finds which. */
  private tryInsertMany(cells: readonly Cell[]): boolean {
    try {
      // Arguments bind faster than the items of an array.
      this.insertMany.run(...cells);
      return true;
    } catch (error) {
      if (codeOf(error)?.startsWith('SQLITE_CONSTRAINT')) return false;
      throw error;
    }
  }

  private insertRow(cells: readonly Cell[], line: number): void {
    try {
      this.insertOne.run(...cells);
    } catch (error) {
      if (!(error instanceof Error) || !codeOf(error)?.startsWith('SQLITE_CONSTRAINT')) throw error;
      const failed = `${error.message}, `;
      const named = this.schema.columns.filter(({ name }) => failed.includes(`${this.name}.${name}, `));
      const columns = named.map(({ name }) => `"${name}"`).join(', ');
      // A dialect may store a decimal in a form that means nothing to the user.
      const isReadable = named.every(({ type, declaration }) => type !== 'decimal' || declaration === undefined);
      const key = isReadable ? ` ${named.map((column) => cells[this.schema.columns.indexOf(column)]).join(', ')}` : '';
      const cause =
        codeOf(error) === 'SQLITE_CONSTRAINT_UNIQUE'
          ? `the key${key} is repeated. Each row needs a key of its own.`
          : 'the cell is empty, but the column needs a value.';
      throw new MockError(`${placeIn(this.origin, line, named[0]?.letter)}, column ${columns}: ${cause}`);
    }
  }
}
