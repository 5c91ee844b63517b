import type { Cell } from '../../model/table.js';
import type { RowState } from './rows.js';

/** The most rows that are written or switched between two turns of the thread that serves requests. */
export const MOST_ROWS_AT_ONCE = 4_000;

export interface ChangeListener {
  /** `ids` is undefined when there are too many to name. */
  rowsChanged(ids: readonly bigint[] | undefined): void;
}

export function sameCell(a: Cell | undefined, b: Cell | undefined): boolean {
  // No file holds a blob, but a write can store one.
  return a === b || (typeof a === 'object' && typeof b === 'object' && !!a && !!b && Buffer.compare(a, b) === 0);
}

export function sameState(a: RowState, b: RowState): boolean {
  return a === b || (!!a && !!b && a.length === b.length && a.every((cell, at) => sameCell(cell, b[at])));
}

/** How one sandbox's rows of one version of a table differ from its file. States are never modified, only replaced. */
export class TableChanges {
  private static made = 0;
  /** With `stamp`, it names one state of the table's rows. */
  readonly serial = ++TableChanges.made;
  readonly states = new Map<bigint, readonly Cell[] | null>();
  readonly listeners = new Set<ChangeListener>();
  /** Grows with each change. */
  stamp = 0;
  /** The rows that were switched for its sake since it last had a copy of the table to itself. */
  rowsSwitched = 0;

  set(updates: readonly { readonly id: bigint; readonly after: RowState }[]): void {
    for (const { id, after } of updates) {
      if (after === undefined) this.states.delete(id);
      else this.states.set(id, after);
    }
    this.stamp++;
    const ids = updates.length > MOST_ROWS_AT_ONCE ? undefined : updates.map(({ id }) => id);
    for (const listener of this.listeners) listener.rowsChanged(ids);
  }

  clear(): void {
    this.states.clear();
    this.stamp++;
    for (const listener of this.listeners) listener.rowsChanged(undefined);
  }

  /** A test for whether the rows are still as now. A few changes that were made and undone count as none. */
  remember(): () => boolean {
    const { stamp, states } = this;
    const then = states.size <= MOST_ROWS_AT_ONCE ? [...states] : undefined;
    return (): boolean =>
      stamp === this.stamp ||
      (then?.length === states.size && then.every(([id, state]) => sameState(state, states.get(id))));
  }
}
