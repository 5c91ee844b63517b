import type { SqlEngine } from '../../sql/engine.js';
import { ChangeSet } from '../../tables/changes/change-set.js';
import type { NewRows, Rows, RowsListener } from '../../tables/changes/rows.js';
import { addRows } from './add-rows.js';
import { changesJson } from './changes-json.js';

/** A sandbox's changes, with the two services that need the folder's SQL dialect to type their rows. */
export class SandboxRows extends ChangeSet implements Rows {
  constructor(
    private readonly engine: SqlEngine,
    listener?: RowsListener,
  ) {
    super(engine.switchboard, listener);
  }

  add(table: string, rows: NewRows): string {
    return addRows(this.engine, this, table, rows);
  }

  changesJson(): string {
    return changesJson(this.engine, this);
  }
}

export function changeSetOf(rows: Rows): ChangeSet {
  if (rows instanceof SandboxRows) return rows;
  throw new TypeError('these rows did not come from openRows()');
}
