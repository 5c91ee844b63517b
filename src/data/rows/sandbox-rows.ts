import type { JsonObject } from '../../base/formats/json/json.js';
import type { Dialect } from '../sql/dialect.js';
import type { SqlEngine } from '../sql/engine.js';
import { ChangeSet } from '../store/changes/change-set.js';
import type { NewRows, Rows, RowsListener } from '../store/changes/rows.js';
import { addRows } from './add-rows.js';
import { changesJson } from './changes-json.js';
import { deleteRow, type RowAddress, updateRow } from './edit-row.js';

/** A sandbox's changes, with the services that need the folder's SQL dialect to type their rows. */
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

  add(table: string, rows: NewRows, isExact = false): string {
    return addRows(this.engine, this, table, rows, isExact);
  }

  update(row: RowAddress, set: JsonObject): string {
    return updateRow(this.engine, this, row, set);
  }

  delete(row: RowAddress): void {
    deleteRow(this.engine, this, row);
  }

  changesJson(): string {
    return changesJson(this.engine, this);
  }
}

export function changeSetOf(rows: Rows): SandboxRows {
  if (rows instanceof SandboxRows) return rows;
  throw new TypeError('these rows did not come from openRows()');
}
