import type { Cell } from '../model/table.js';
import { CheckedSession } from '../rows/checked-session.js';
import type { Statement } from '../sql/compile.js';
import type { SqlEngine } from '../sql/engine.js';
import type { Row } from '../sql/session.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { Written } from '../store/changes/draft.js';
import type { Watchdog } from './watchdog.js';

/** How long past the time limit a request may go on. One that stops by itself names its place in the mapping. */
const GRACE_MS = 2_000;
/** Within a statement, which may have no guard. */
const GRACE_IN_SQL_MS = 200;

/** A session in a runner. It reports its writes instead of keeping them, and holds to the time limit by force. */
export class RunnerSession extends CheckedSession {
  readonly used = new Set<string>();
  written: Written | undefined;

  constructor(
    engine: SqlEngine,
    changes: ChangeSet,
    private readonly watchdog: Watchdog,
  ) {
    super(engine, changes);
    this.allow(GRACE_MS);
  }

  override end(keep: boolean): void {
    this.watchdog.rest();
    super.end(keep);
    // Enforcing the rules has run further statements.
    this.watchdog.rest();
  }

  protected override keep(written: Written): void {
    this.written = written;
  }

  override excused<T>(work: () => T): T {
    this.watchdog.rest();
    try {
      return super.excused(work);
    } finally {
      this.allow(GRACE_MS);
    }
  }

  protected override execute(statement: Statement, bound: readonly Cell[], firstOnly: boolean): readonly Row[] {
    for (const { table } of this.engine.tablesOf(statement)) this.used.add(table.name);
    this.allow(GRACE_IN_SQL_MS);
    try {
      return super.execute(statement, bound, firstOnly);
    } finally {
      this.allow(GRACE_MS);
    }
  }

  private allow(graceMs: number): void {
    this.watchdog.endIn(this.time.msLeft + graceMs);
  }
}
