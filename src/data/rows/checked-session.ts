import type { SqlEngine } from '../sql/engine.js';
import { Session } from '../sql/session.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import { enforce } from './enforce.js';
import { WriteError } from './faults.js';
import { Statements } from './statements.js';

/** A session that keeps its writes only if they hold to the model's rules, whatever SQL made them. */
export class CheckedSession extends Session {
  /** If it throws a `WriteError`, it must be called again to undo the writes. */
  override end(keep: boolean): void {
    if (keep && !this.interruption && this.checkedWrites < this.writeMark) {
      const faults = enforce(new Statements(this), this.checkedWrites);
      if (faults.length > 0)
        throw new WriteError(faults.map((fault) => ({ ...fault, field: `${fault.row.table.name}.${fault.field}` })));
    }
    super.end(keep);
  }
}

/** Runs `work` on the calling thread however long it takes, and keeps its writes unless it throws. */
export function inTransaction<T>(engine: SqlEngine, changes: ChangeSet, work: (session: Session) => T): T {
  const session = new CheckedSession(engine, changes);
  try {
    const result = work(session);
    session.end(true);
    return result;
  } finally {
    session.end(false);
  }
}
