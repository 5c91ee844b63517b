import type { Cell } from '../../model/table.js';
import type { ChangeListener, TableChanges } from './table-changes.js';

/** Knows which changes some copy of a table holds, and which of its rows may differ from those of its leader. */
export class Follower implements ChangeListener {
  private readonly stale = new Set<bigint>();
  private sweeps: Iterator<bigint>[] = [];
  private sweepLength = 0;

  constructor(
    public leader: TableChanges,
    /** The rows that are not as in the file. */
    readonly holds: Map<bigint, readonly Cell[] | null> = new Map(),
  ) {
    this.follow(leader);
  }

  /** Roughly how many rows are left to look at. It is 0 only when there are none. */
  get backlog(): number {
    return this.sweepLength + this.stale.size;
  }

  costOf(leader: TableChanges): number {
    return leader === this.leader ? this.backlog : this.holds.size + leader.states.size;
  }

  follow(leader: TableChanges): void {
    this.stop();
    this.leader = leader;
    leader.listeners.add(this);
    this.rowsChanged(undefined);
  }

  stop(): void {
    this.leader.listeners.delete(this);
  }

  rowsChanged(ids: readonly bigint[] | undefined): void {
    if (ids) {
      for (const id of ids) this.stale.add(id);
      return;
    }
    const { holds, leader } = this;
    if (this.stale.size > 0) this.stale.clear();
    this.sweeps = [leader.states.keys(), holds.keys()];
    this.sweepLength = holds.size + leader.states.size;
  }

  /** The next row that may differ. The caller must bring it up to date. */
  next(): bigint | undefined {
    for (let sweep = this.sweeps.at(-1); sweep; sweep = this.sweeps.at(-1)) {
      const { done, value } = sweep.next();
      if (!done) return value;
      this.sweeps.pop();
    }
    if (this.stale.size === 0) {
      this.sweepLength = 0;
      return undefined;
    }
    this.sweeps.push([...this.stale].values());
    this.sweepLength = this.stale.size;
    this.stale.clear();
    return this.next();
  }

  /** Notes that the copy now has the row in this state. */
  hold(id: bigint, state: readonly Cell[] | null | undefined): void {
    if (state === undefined) this.holds.delete(id);
    else this.holds.set(id, state);
  }
}
