import { MockError, messageOf } from '../../problems/mock-error.js';
import { suggestion } from '../../problems/nearest.js';
import type { Statement } from '../../sql/compile.js';
import { shapeOf } from '../../sql/datum.js';
import type { Datum } from '../../sql/dialect.js';
import type { SqlEngine } from '../../sql/engine.js';
import { Session } from '../../sql/session.js';
import type { ChangeSet } from '../../tables/changes/change-set.js';
import type { NewRows } from '../../tables/changes/rows.js';
import { type Column, quoteName } from '../../tables/table.js';
import { columnsOf, type TableColumns } from '../../transformer/table-columns.js';
import { type NewRow, readNewRows } from './new-rows.js';
import { rowJson } from './row-json.js';

type Cells = readonly (readonly [Column, Datum])[];

/** Adds all of the rows or none, as a stub's `INSERT` would. Gives them as a JSON array. */
export function addRows(engine: SqlEngine, changes: ChangeSet, name: string, rows: NewRows): string {
  const { database } = engine;
  if (!database.find(name)) {
    const names = database.all().map((table) => table.name);
    throw new MockError(`no table "${name}".${database.whyMissing(name)}${suggestion(name, names)}`, 404);
  }
  const columns = columnsOf(name, database);
  const newRows = readNewRows(rows, columns);
  const session = new Session(engine, changes);
  const inserter = new Inserter(session, columns);
  try {
    const added = newRows.map((row) => inserter.add(row));
    session.end(true);
    return `[${added.join(',')}]`;
  } finally {
    session.end(false);
  }
}

class Inserter {
  private readonly statements = new Map<string, Statement>();

  constructor(
    private readonly session: Session,
    private readonly columns: TableColumns,
  ) {}

  add({ place, cells }: NewRow): string {
    try {
      return this.insert([...cells]);
    } catch (error) {
      const message = messageOf(error);
      if (error instanceof MockError && error.status === 409) throw new MockError(`${place}: ${message}`, 409);
      const namesColumn = /^column "|needs a value\.$/.test(message);
      const column = namesColumn ? undefined : this.columnAtFault([...cells], message);
      throw new MockError(`${place}${column ? `, column "${column.name}"` : ''}: ${message}`, 400);
    }
  }

  /** A dialect's conversions do not know the column. It is the one whose value brings the same error on its own. */
  private columnAtFault(cells: Cells, message: string): Column | undefined {
    const fails = (some: Cells): boolean => {
      try {
        this.insert(some);
        return false;
      } catch (error) {
        return messageOf(error) === message;
      }
    };
    return fails([]) ? undefined : cells.find((cell) => fails([cell]))?.[0];
  }

  private insert(cells: Cells): string {
    const { engine } = this.session;
    const { table, all } = this.columns;
    const values: Datum[] = [];
    const markers = cells.map(([, datum]) => {
      if (datum.type === 'null') return 'NULL';
      return datum.text === '' ? "''" : `?${values.push(datum)}`;
    });
    // SQL has no empty list of columns.
    const names = (cells.length > 0 ? cells.map(([column]) => column) : all.slice(0, 1)).map(({ name }) => name);
    const list = markers.join(', ') || (engine.dialect.name === 'hsqldb' ? 'DEFAULT' : 'NULL');
    const sql = `INSERT INTO ${quoteName(table.name)} (${names.map(quoteName).join(', ')}) VALUES (${list}) RETURNING *`;
    const key = sql + JSON.stringify(values.map(shapeOf));
    const statement = this.statements.get(key) ?? engine.prepareOwn(sql, values);
    this.statements.set(key, statement);
    return rowJson(statement.columns, this.session.run(statement, values, false)[0] ?? []);
  }
}
