import Sqlite, { type Database } from 'better-sqlite3';
import { MockError } from '../../base/errors/mock-error.js';
import type { SkippedFile, Table, TableSchema } from '../model/table.js';

/** Starts the name of every table, index and trigger of our own. No file's name holds a colon on Windows. */
export const INTERNAL_PREFIX = 'csvmock:';

/** A table whose file has loaded at least once, or the reason why it has not. */
export type TableState =
  { readonly name: string; readonly table: Table } | { readonly name: string; readonly error: string };

/** SQLite ignores the case of ASCII letters only. */
export function nameKey(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** A name for the row number that none of the table's columns hides. */
export function rowidName(schema: Pick<TableSchema, 'columns'>): string {
  const taken = new Set(schema.columns.map((column) => nameKey(column.name)));
  return ['_rowid_', 'rowid'].find((name) => !taken.has(name)) ?? 'oid';
}

/** Nobody else reads the file, and it need not outlive the process. A page that was read once stays in memory. */
const AS_IF_IN_MEMORY = [
  'locking_mode = EXCLUSIVE',
  'journal_mode = MEMORY',
  'synchronous = OFF',
  'cache_size = 100000000',
];

/** The in-memory database and the tables in service in it. */
export class TableDatabase {
  readonly sqlite: Database;
  skipped: readonly SkippedFile[] = [];
  /** Set while the tables are being copied to the cache. */
  beforeChange: (() => void) | undefined;
  private readonly states = new Map<string, TableState>();

  /** With no arguments it is empty; otherwise it is a copy of another, as bytes or as a file that is its alone. */
  constructor(image?: Buffer | string, states: readonly TableState[] = []) {
    this.sqlite = new Sqlite(image ?? ':memory:');
    for (const pragma of [
      ...(typeof image === 'string' ? AS_IF_IN_MEMORY : []),
      // Fewer, larger pages make the trees shallower and loading quicker.
      'page_size = 16384',
      'temp_store = MEMORY',
      // Statistics from a sample are quick to take, and are enough to choose between indexes. Full ones would also
      // make SQLite call a dialect's functions while preparing, with arguments converted to the column's type.
      'analysis_limit = 1000',
      // A row that REPLACE removes must fire the triggers that record writes.
      'recursive_triggers = ON',
    ]) {
      this.sqlite.pragma(pragma);
    }
    for (const state of states) this.set(state);
  }

  /** Call it before the first change of a row, a table or an index. */
  willChange(): void {
    this.beforeChange?.();
  }

  set(state: TableState): void {
    this.states.set(nameKey(state.name), state);
  }

  delete(name: string): void {
    this.states.delete(nameKey(name));
  }

  /** The table if it is in service. */
  peek(name: string): Table | undefined {
    const state = this.states.get(nameKey(name));
    return state && 'table' in state ? state.table : undefined;
  }

  /** Like `peek`, but throws the cause if the table's file never loaded. */
  find(name: string): Table | undefined {
    const state = this.states.get(nameKey(name));
    if (state && 'error' in state) throw new MockError(state.error);
    return state?.table;
  }

  /** For the end of an error message: why the files that might hold this table were skipped. */
  whyMissing(name: string): string {
    const named = this.skipped.filter((file) => file.name?.toLowerCase() === name.toLowerCase());
    const files = named.length > 0 ? named : this.skipped.filter((file) => file.name === undefined);
    return files
      .slice(0, 3)
      .map(({ reason }) => ` ${reason}`)
      .join('');
  }

  all(): Table[] {
    return this.allStates().flatMap((state) => ('table' in state ? [state.table] : []));
  }

  allStates(): TableState[] {
    return [...this.states.values()];
  }
}
