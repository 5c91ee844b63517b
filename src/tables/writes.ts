import type { Database } from 'better-sqlite3';
import { INTERNAL_PREFIX, rowidName } from './database.js';
import { type Column, type ColumnType, quoteName, type Table, type TableSchema } from './table.js';

/** The default of a key that numbers new rows. */
export const NEXT_KEY_FUNCTION = 'csvmock_next_key';

const TRIGGER_EVENTS = ['INSERT', 'UPDATE', 'DELETE'] as const;

interface TypeRule {
  readonly needs: string;
  holds(cell: string): string;
}

const NUMBER: TypeRule = { needs: 'a number', holds: (cell) => `typeof(${cell}) IN ('integer', 'real')` };
const MOMENT: TypeRule = {
  needs: 'an ISO date, such as 2024-01-31',
  holds: (cell) =>
    `${cell} GLOB '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*' AND date(substr(${cell}, 1, 10)) IS substr(${cell}, 1, 10)`,
};

/** A column guessed to be `integer` takes fractions too: the file's prices may all happen to be whole. */
const TYPE_RULES: Readonly<Partial<Record<ColumnType, TypeRule>>> = {
  integer: NUMBER,
  decimal: NUMBER,
  boolean: { needs: 'true or false', holds: (cell) => `${cell} IN (0, 1)` },
  date: MOMENT,
  timestamp: MOMENT,
  json: { needs: 'JSON', holds: (cell) => `json_valid(${cell})` },
};

export function numberedKey({ columns, primaryKey }: TableSchema): Column | undefined {
  if (primaryKey.length !== 1) return undefined;
  return columns.find((column) => column.name === primaryKey[0] && column.type === 'integer');
}

const undoName = (table: string): string => `${INTERNAL_PREFIX}undo:${table}`;
const triggerName = (table: string, event: string): string => quoteName(`${INTERNAL_PREFIX}${event}:${table}`);
const undoColumns = (table: Table): string => table.columns.map((_, at) => `c${at}`).join(', ');

function isTracked(sqlite: Database, table: string): boolean {
  return sqlite.prepare('SELECT 1 FROM sqlite_schema WHERE name = ?').get(undoName(table)) !== undefined;
}

function typeChecks(table: Table): string {
  const checks = table.columns.map((column) => {
    const rule = column.declaration === undefined ? TYPE_RULES[column.type] : undefined;
    if (!rule) return '';
    const cell = `new.${quoteName(column.name)}`;
    const message = `column "${column.name}" of ${table.name} needs ${rule.needs}, but got `.replaceAll("'", "''");
    const abort = `RAISE(ABORT, '${message}' || quote(substr(${cell}, 1, 60)) || '.')`;
    return `SELECT ${abort} WHERE ${cell} IS NOT NULL AND NOT (${rule.holds(cell)});`;
  });
  return checks.join('');
}

/**
 * From now on the table refuses a value of the wrong type, and keeps the file's version of each row that a write
 * touches. A reset then costs as much as the writes did, and does not need the file, which may be broken by then.
 */
export function trackWrites(sqlite: Database, table: Table): void {
  if (isTracked(sqlite, table.name)) return;
  const undo = quoteName(undoName(table.name));
  const rowid = rowidName(table);
  const oldCells = table.columns.map((column) => `old.${quoteName(column.name)}`).join(', ');
  const firstTouch = (row: string): string => `WHERE NOT EXISTS (SELECT 1 FROM ${undo} WHERE id = ${row}.${rowid});`;
  const keepOld = `INSERT INTO ${undo} SELECT old.${rowid}, 1, ${oldCells} ${firstTouch('old')}`;
  const markNew = `${typeChecks(table)} INSERT INTO ${undo} (id, existed) SELECT new.${rowid}, 0 ${firstTouch('new')}`;
  const bodies = { INSERT: markNew, UPDATE: keepOld + markNew, DELETE: keepOld };
  sqlite.exec(`CREATE TABLE ${undo} (id INTEGER PRIMARY KEY, existed, ${undoColumns(table)})`);
  for (const event of TRIGGER_EVENTS) {
    const trigger = triggerName(table.name, event);
    sqlite.exec(`CREATE TRIGGER ${trigger} AFTER ${event} ON ${quoteName(table.name)} BEGIN ${bodies[event]} END`);
  }
}

function dropTriggers(sqlite: Database, table: string): void {
  for (const event of TRIGGER_EVENTS) sqlite.exec(`DROP TRIGGER IF EXISTS ${triggerName(table, event)}`);
}

/** For a table that is leaving service. */
export function forgetWrites(sqlite: Database, table: string): void {
  dropTriggers(sqlite, table);
  sqlite.exec(`DROP TABLE IF EXISTS ${quoteName(undoName(table))}`);
}

export function hasWrites(sqlite: Database, table: string): boolean {
  return isTracked(sqlite, table) && sqlite.prepare(`SELECT 1 FROM ${quoteName(undoName(table))}`).get() !== undefined;
}

/** Brings the file's rows back, in their order. Returns whether any had changed. */
export function undoWrites(sqlite: Database, table: Table): boolean {
  if (!hasWrites(sqlite, table.name)) return false;
  const name = quoteName(table.name);
  const undo = quoteName(undoName(table.name));
  const rowid = rowidName(table);
  const columns = table.columns.map((column) => quoteName(column.name)).join(', ');
  sqlite.transaction(() => {
    dropTriggers(sqlite, table.name);
    sqlite.exec(`DELETE FROM ${name} WHERE ${rowid} IN (SELECT id FROM ${undo})`);
    sqlite.exec(
      `INSERT INTO ${name} (${rowid}, ${columns}) SELECT id, ${undoColumns(table)} FROM ${undo} WHERE existed`,
    );
    forgetWrites(sqlite, table.name);
    trackWrites(sqlite, table);
  })();
  return true;
}
