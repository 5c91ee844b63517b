import type { Database } from 'better-sqlite3';
import { type Cell, quoteName, quoteText, type Table } from '../../model/table.js';
import { rowidName } from '../database.js';
import { numberedKey } from '../numbered-key.js';
import { temporaryName } from '../staged-table.js';
import { installTypeChecks, typeChecks } from './type-checks.js';

const WATCHING_FUNCTION = 'csvmock_watching';
const CELLS_FUNCTION = 'csvmock_old_cells';
const TOUCH_FUNCTION = 'csvmock_touch';
/** SQLite limits a function's arguments to fewer than a table's columns. */
const CELLS_PER_CALL = 100;

/** `before` is null if there was no row of that number. */
export type TouchListener = (table: string, id: bigint, before: readonly Cell[] | null, isNew: boolean) => void;

/** The default that numbers a new row would also renumber one whose key is set to null. */
function keyCheck(table: Table): Record<string, string> {
  const key = numberedKey(table)?.name;
  if (key === undefined) return {};
  const message = quoteText(`${table.name}.${key} needs a value.`);
  return {
    [`BEFORE UPDATE OF ${quoteName(key)}`]: `SELECT RAISE(ABORT, ${message}) WHERE new.${quoteName(key)} IS NULL;`,
  };
}

/** Tells which rows a statement writes, also those that `REPLACE` removes, and refuses values of the wrong type. */
export class WriteTriggers {
  /** While there is none the triggers do nothing, as when rows are switched. */
  private listener: TouchListener | undefined;
  private cells: Cell[] = [];

  constructor(private readonly sqlite: Database) {
    installTypeChecks(sqlite);
    sqlite.function(WATCHING_FUNCTION, () => (this.listener ? 1 : 0));
    sqlite.function(CELLS_FUNCTION, { varargs: true, safeIntegers: true }, (...cells: Cell[]) => {
      this.cells = this.cells.length === 0 ? cells : [...this.cells, ...cells];
    });
    sqlite.function(TOUCH_FUNCTION, { safeIntegers: true }, (table: string, id: bigint, isNew: bigint) => {
      const before = this.cells;
      this.cells = [];
      this.listener?.(table, id, before.length > 0 ? before : null, isNew === 1n);
    });
  }

  watch<T>(listener: TouchListener, write: () => T): T {
    this.listener = listener;
    this.cells = [];
    try {
      return write();
    } finally {
      this.listener = undefined;
    }
  }

  /** Puts them on the copy that is in service. They stay with it when it is renamed, and end with it. */
  addTo(table: Table): void {
    const { sqlite } = this;
    if (sqlite.prepare("SELECT 1 FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ?").get(table.name)) return;
    const rowid = rowidName(table);
    const touch = (row: string, isNew: number): string =>
      `SELECT ${TOUCH_FUNCTION}(${quoteText(table.name)}, ${row}.${rowid}, ${isNew})`;
    const cells = table.columns.map((column) => `old.${quoteName(column.name)}`);
    let touchOld = '';
    while (cells.length > 0) touchOld += `SELECT ${CELLS_FUNCTION}(${cells.splice(0, CELLS_PER_CALL).join(', ')});`;
    touchOld += `${touch('old', 0)};`;
    const bodies = {
      ...keyCheck(table),
      'AFTER INSERT': `${touch('new', 1)}; ${typeChecks(table)}`,
      'AFTER UPDATE': `${touchOld} ${touch('new', 0)} WHERE new.${rowid} <> old.${rowid}; ${typeChecks(table)}`,
      'AFTER DELETE': touchOld,
    };
    for (const [event, body] of Object.entries(bodies)) {
      const head = `CREATE TRIGGER ${quoteName(temporaryName())} ${event} ON ${quoteName(table.name)}`;
      sqlite.exec(`${head} WHEN ${WATCHING_FUNCTION}() BEGIN ${body} END`);
    }
  }
}
