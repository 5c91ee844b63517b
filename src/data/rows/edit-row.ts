import { MockError } from '../../base/errors/mock-error.js';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { type Cell, quoteName } from '../model/table.js';
import { compile } from '../sql/compile.js';
import type { Datum, Dialect, ResultColumn, Translation } from '../sql/dialect.js';
import type { SqlEngine } from '../sql/engine.js';
import type { Session } from '../sql/session.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import { rowidName } from '../store/database.js';
import type { TableColumns } from '../transformer/table-columns.js';
import { CheckedSession } from './checked-session.js';
import { refuseRounding } from './exact-numbers.js';
import { jsonCells, unknownColumn } from './new-rows.js';
import { rowJson } from './row-json.js';
import { type GivenCells, markersOf, tableNamed, writeRow } from './row-write.js';

/** Names one row without a key, so that it is told from an equal one. */
export interface RowAddress {
  readonly table: string;
  /** What the folder's dialect gives for it: SQLite's `rowid`, or HSQLDB's `ROWNUM()` over the whole table. */
  readonly number: bigint;
  /** Cells that it must still have, as the API serves them. A number may have passed to another row. */
  readonly was: JsonObject;
}

/** Sets some cells, as a stub's `UPDATE` would, but refuses to round a number. Gives the row as JSON. */
export function updateRow(engine: SqlEngine, changes: ChangeSet, address: RowAddress, set: JsonObject): string {
  return editing(engine, changes, address, (row) => {
    const { primaryKey } = row.columns.table;
    const update = (cells: GivenCells): void => {
      if (cells.length === 0) return;
      // A key that numbers new rows would take a null for a request for the next number.
      const [key] = cells.find(([{ name }, { type }]) => type === 'null' && primaryKey.includes(name)) ?? [];
      if (key) throw new MockError(`column "${key.name}" is a key, and needs a value.`, 400);
      const { markers, values } = markersOf(cells);
      const assignments = cells.map(([{ name }], at) => `${quoteName(name)} = ${markers[at]}`);
      row.write(`UPDATE ${row.from} SET ${assignments.join(', ')}`, values);
      refuseRounding(cells, row.served, row.read());
    };
    writeRow(row.place, [...jsonCells(set, 'set', row.columns)], update);
    return rowJson(row.served, row.read());
  });
}

export function deleteRow(engine: SqlEngine, changes: ChangeSet, address: RowAddress): void {
  editing(engine, changes, address, (row) => row.write(`DELETE FROM ${row.from}`, []));
}

function editing<T>(engine: SqlEngine, changes: ChangeSet, address: RowAddress, edit: (row: OneRow) => T): T {
  const session = new CheckedSession(engine, changes);
  try {
    const row = new OneRow(session, tableNamed(address.table, engine.database), address.number);
    row.expect(address.was);
    const result = edit(row);
    session.end(true);
    return result;
  } finally {
    session.end(false);
  }
}

class OneRow {
  readonly from: string;
  readonly place: string;
  readonly served: readonly ResultColumn[];
  private readonly id: bigint;

  constructor(
    private readonly session: Session,
    readonly columns: TableColumns,
    number: bigint,
  ) {
    this.from = quoteName(columns.table.name);
    this.place = `row ${number}`;
    const statement = session.engine.prepareAdHoc(`SELECT * FROM ${this.from} LIMIT 1`);
    // From here on the table shows the sandbox's rows.
    session.run(statement, [], true);
    this.served = statement.columns;
    const id = this.idOf(number);
    if (id === undefined) throw new MockError(`${columns.table.name} has no ${this.place}. It may be deleted.`, 404);
    this.id = id;
  }

  read(): readonly Cell[] {
    return this.session.engine.switcher.find(this.columns.table.name)?.inService.statements.read(this.id) ?? [];
  }

  expect(was: JsonObject): void {
    const cells = this.read();
    for (const [name, value] of Object.entries(was)) {
      const at = this.served.findIndex(({ label }) => label === name);
      const [column, cell = null] = [this.served[at], cells[at]];
      if (!column) throw unknownColumn('was', name, this.columns);
      const now = cell === null ? 'null' : stringifyJson(parseJson(column.json(cell)));
      if (now === stringifyJson(value)) continue;
      throw new MockError(
        `${this.place}: it has changed since it was read: "${name}" is now ${now.slice(0, 80)}.`,
        409,
      );
    }
  }

  /** Runs a statement that has no `WHERE` on this row alone. HSQLDB cannot name a row, so that is said in the translation. */
  write(sql: string, values: readonly Datum[]): void {
    const { database, dialect: own, limits } = this.session.engine;
    const dialect: Dialect = {
      ...own,
      translate: (statement, catalog): Translation => {
        const translation = own.translate(statement, catalog);
        return { ...translation, sql: `${translation.sql} WHERE ${rowidName(this.columns.table)} = ${this.id}` };
      },
    };
    const context = { database, dialect, maxRows: limits.maxRows, aggregates: new Set<string>(), adHoc: false };
    this.session.run(compile(sql, values, { ...context, ensureIndex: (): void => {} }), values, false);
  }

  private idOf(number: bigint): bigint | undefined {
    const { database, dialect } = this.session.engine;
    const { table } = this.columns;
    const rowid = rowidName(table);
    // HSQLDB keeps a table in the order of its key.
    const order = table.primaryKey.map(quoteName).join(', ') || rowid;
    const choice = dialect.name === 'hsqldb' ? `ORDER BY ${order} LIMIT 1 OFFSET ? - 1` : `WHERE ${rowid} = ?`;
    const statement = database.sqlite.prepare(`SELECT ${rowid} FROM ${this.from} ${choice}`);
    return statement.pluck().safeIntegers().get(number) as bigint | undefined;
  }
}
