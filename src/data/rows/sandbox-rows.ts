import type { JsonObject } from '../../base/formats/json/json.js';
import type { TableModel } from '../model/model.js';
import type { Dialect } from '../sql/dialect.js';
import type { SqlEngine } from '../sql/engine.js';
import { ChangeSet } from '../store/changes/change-set.js';
import type { NewRows, Rows, RowsListener } from '../store/changes/rows.js';
import { changesJson } from './changes-json.js';
import { inTransaction } from './checked-session.js';
import { addRows, deleteRow, flatJson, type RowAddress, updateRow } from './edit-cells.js';
import { servedTable } from './protocol.js';
import { Statements } from './statements.js';

/** A sandbox's changes, with what the admin API does to them. */
export class SandboxRows extends ChangeSet implements Rows {
  constructor(
    private readonly engine: SqlEngine,
    listener?: RowsListener,
  ) {
    super(engine.switcher, listener);
  }

  get dialect(): Dialect['name'] {
    return this.engine.dialect.name;
  }

  add(name: string, rows: NewRows, isExact = false): string {
    return this.edit(
      name,
      (statements, table) => `[${addRows(statements, table, rows, isExact).map(flatJson).join(',')}]`,
    );
  }

  update(row: RowAddress, set: JsonObject): string {
    return this.edit(row.table, (statements, table) => flatJson(updateRow(statements, table, row, set)));
  }

  delete(row: RowAddress): void {
    this.edit(row.table, (statements, table) => deleteRow(statements, table, row));
  }

  changesJson(): string {
    return inTransaction(this.engine, this, (session) => changesJson(new Statements(session), this));
  }

  private edit<T>(name: string, work: (statements: Statements, table: TableModel) => T): T {
    const table = servedTable(name, { model: this.engine.model, catalog: this.engine.database }, 404);
    return inTransaction(this.engine, this, (session) => work(new Statements(session), table));
  }
}

export function changeSetOf(rows: Rows): SandboxRows {
  if (rows instanceof SandboxRows) return rows;
  throw new TypeError('these rows did not come from openRows()');
}
