import { quoteName } from '../model/table.js';
import type { Statement } from '../sql/compile.js';
import { shapeOf } from '../sql/datum.js';
import type { SqlEngine } from '../sql/engine.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { NewRows } from '../store/changes/rows.js';
import { CheckedSession } from './checked-session.js';
import { refuseRounding } from './exact-numbers.js';
import { readNewRows } from './new-rows.js';
import { rowJson } from './row-json.js';
import { type GivenCells, markersOf, tableNamed, writeRow } from './row-write.js';

/**
 * Adds all of the rows or none, as a stub's `INSERT` would. Gives them as a JSON array. With `isExact`, a number that
 * its column would round is refused.
 */
export function addRows(engine: SqlEngine, changes: ChangeSet, name: string, rows: NewRows, isExact: boolean): string {
  const columns = tableNamed(name, engine.database);
  const newRows = readNewRows(rows, columns);
  const session = new CheckedSession(engine, changes);
  const statements = new Map<string, Statement>();
  const insert = (cells: GivenCells): string => {
    const { table, all } = columns;
    const { markers, values } = markersOf(cells);
    // SQL has no empty list of columns.
    const names = (cells.length > 0 ? cells.map(([column]) => column) : all.slice(0, 1)).map(({ name }) => name);
    const list = markers.join(', ') || (engine.dialect.name === 'hsqldb' ? 'DEFAULT' : 'NULL');
    const sql = `INSERT INTO ${quoteName(table.name)} (${names.map(quoteName).join(', ')}) VALUES (${list}) RETURNING *`;
    const key = sql + JSON.stringify(values.map(shapeOf));
    const statement = statements.get(key) ?? engine.prepareOwn(sql, values);
    statements.set(key, statement);
    const [stored = []] = session.run(statement, values, false);
    if (isExact) refuseRounding(cells, statement.columns, stored);
    return rowJson(statement.columns, stored);
  };
  try {
    const added = newRows.map(({ place, cells }) => writeRow(place, [...cells], insert));
    session.end(true);
    return `[${added.join(',')}]`;
  } finally {
    session.end(false);
  }
}
