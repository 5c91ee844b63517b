import { Session } from '../sql/session.js';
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
