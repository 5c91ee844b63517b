import type { ChangeSet } from '../store/changes/change-set.js';
import { Follower } from '../store/changes/follower.js';
import type { RowUpdate } from '../store/changes/rows.js';
import type { SwitchedTable } from '../store/changes/switched-table.js';
import type { TableSwitcher } from '../store/changes/table-switcher.js';

/** Knows which rows a runner's copy of the database holds, so that it is sent only those that differ. */
export class Mirror {
  private readonly followers = new Map<SwitchedTable, Follower>();

  /** The copy is the database as it is now. */
  constructor(private readonly switcher: TableSwitcher) {
    for (const table of switcher.inUse()) {
      this.followers.set(table, new Follower(table.unchanged, new Map(table.inService.holds)));
    }
  }

  /** The next rows to send, which count as sent. With fewer than `most`, the runner has the sandbox's rows. */
  updatesFor(changes: ChangeSet, most: number): RowUpdate[] {
    const updates: RowUpdate[] = [];
    for (const table of this.switcher.inUse()) {
      const leader = changes.changesTo(table);
      const follower = this.followers.get(table) ?? new Follower(leader);
      this.followers.set(table, follower);
      if (follower.leader !== leader) follower.follow(leader);
      for (let id = follower.next(); id !== undefined; id = follower.next()) {
        const state = leader.states.get(id);
        if (follower.holds.get(id) === state) continue;
        follower.hold(id, state);
        // The runner cannot tell the file's rows from those that its copy came with.
        updates.push({ table: table.table.name, id, after: state === undefined ? table.file.get(id) : state });
        if (updates.length === most) return updates;
      }
    }
    return updates;
  }

  close(): void {
    for (const follower of this.followers.values()) follower.stop();
  }
}
