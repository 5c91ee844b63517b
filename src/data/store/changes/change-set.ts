import type { WrittenRow } from './file-rows.js';
import { numberOf, PAST_KEY_ID } from './past-keys.js';
import type { RowChange, RowsListener, RowUpdate } from './rows.js';
import type { SwitchedTable } from './switched-table.js';
import { sameState, TableChanges } from './table-changes.js';
import type { ChangeKeeper, TableSwitcher } from './table-switcher.js';
import { WriteLock } from './write-lock.js';

/** What `last_insert_rowid()` and `changes()` give. SQLite's own would count the switching of rows. */
export interface WriteCounters {
  readonly lastId: bigint;
  readonly changes: bigint;
}

export const NO_WRITES: WriteCounters = { lastId: 0n, changes: 0n };

/** One sandbox's changes to all tables. It only keeps them: a table shows them when a statement needs it to. */
export class ChangeSet implements ChangeKeeper {
  readonly writeLock = new WriteLock<SwitchedTable>();
  counters = NO_WRITES;
  readonly tables = new Map<SwitchedTable, TableChanges>();
  /** By table, the highest key that a row has had and lost. */
  pastKeys = new Map<string, bigint>();
  private batches = 0;
  private isClosed = false;

  constructor(
    private readonly switcher: TableSwitcher,
    private readonly listener: RowsListener = (): void => {},
  ) {}

  get changedRows(): number {
    let rows = 0;
    for (const { states } of this.tables.values()) rows += states.size;
    return rows;
  }

  get revision(): number {
    return this.batches + this.switcher.version;
  }

  /** For reading. Sandboxes without changes get the same object, so that no row is switched between them. */
  changesTo(table: SwitchedTable): TableChanges {
    const changes = this.tables.get(table);
    return changes && changes.states.size > 0 ? changes : table.unchanged;
  }

  /** For writing. */
  ownChangesTo(table: SwitchedTable): TableChanges {
    let changes = this.tables.get(table);
    if (!changes) {
      changes = new TableChanges();
      this.tables.set(table, changes);
      if (!this.isClosed) this.switcher.keepers.add(this);
    }
    return changes;
  }

  /** How many more rows the table has here than in its file. */
  rowsGained(name: string): number {
    let gained = 0;
    for (const [{ table, file }, { states }] of this.tables) {
      if (table.name === name) for (const [id, state] of states) gained += Number(!!state) - Number(file.has(id));
    }
    return gained;
  }

  entries(): RowChange[] {
    const rows = [...this.tables].flatMap(([{ table }, { states }]) =>
      Array.from(states, ([id, after]): RowChange => ({ table: table.name, id, before: undefined, after })),
    );
    return rows.concat(
      Array.from(this.pastKeys, ([table, key]) => ({ table, id: PAST_KEY_ID, before: undefined, after: [key] })),
    );
  }

  apply(all: readonly RowUpdate[]): void {
    const keys = all.filter(({ id }) => id === PAST_KEY_ID);
    for (const { table, after } of keys) {
      const switched = this.switcher.find(table);
      // From now on a reload of the table tells this sandbox to forget it.
      if (switched) this.ownChangesTo(switched);
      if (switched && after) this.pastKeys.set(table, after[0] as bigint);
      else this.pastKeys.delete(table);
    }
    const updates = keys.length > 0 ? all.filter(({ id }) => id !== PAST_KEY_ID) : all;
    for (let start = 0, end = 0; start < updates.length; start = end) {
      const name = updates[start]?.table ?? '';
      while (updates[end]?.table === name) end++;
      const table = this.switcher.find(name);
      if (table) this.ownChangesTo(table).set(end - start < updates.length ? updates.slice(start, end) : updates);
    }
    if (updates.length === 0) return;
    this.batches++;
    this.switcher.tidySoon();
  }

  /** A test for whether some tables, by their names, still have the rows that they have here now. */
  remember(): (names: readonly string[]) => boolean {
    const { known } = this.switcher;
    const tests = new Map(Array.from(this.tables, ([table, changes]) => [table, changes.remember()]));
    return (names): boolean =>
      names.every((name) => {
        const table = this.switcher.find(name);
        if (!table || !known.includes(table.table)) return false;
        return tests.get(table)?.() ?? this.changesTo(table) === table.unchanged;
      });
  }

  /** Undefined if the row is written as it was. */
  changeOf(table: SwitchedTable, row: WrittenRow): RowChange | undefined {
    const before = this.tables.get(table)?.states.get(row.id);
    const after = table.file.stateOf(row, before);
    return sameState(before, after) ? undefined : { table: table.table.name, id: row.id, before, after };
  }

  /** Keeps a request's writes. */
  commit(written: readonly RowChange[], counters: WriteCounters): void {
    const changes = written.concat(this.lostKeys(written));
    this.counters = counters;
    this.apply(changes);
    if (changes.length > 0) this.listener(changes);
  }

  forget(table: SwitchedTable): void {
    this.tables.delete(table);
    this.pastKeys.delete(table.table.name);
  }

  close(): void {
    this.isClosed = true;
    this.switcher.keepers.delete(this);
    for (const changes of this.tables.values()) changes.clear();
    if (this.tables.size > 0) this.switcher.tidySoon();
    this.tables.clear();
  }

  private lostKeys(written: readonly RowChange[]): RowChange[] {
    const highest = new Map<string, bigint>();
    for (const { table: name, id, before, after } of written) {
      const table = after ? undefined : this.switcher.find(name);
      const original = table?.file.get(id);
      const cells = before ?? original;
      if (!table || !cells || (after === undefined && original)) continue;
      const key = numberOf(table.table, id, cells);
      if (key > (highest.get(name) ?? this.pastKeys.get(name) ?? 0n)) highest.set(name, key);
    }
    return Array.from(highest, ([table, key]) => {
      const known = this.pastKeys.get(table);
      return { table, id: PAST_KEY_ID, before: known === undefined ? undefined : [known], after: [key] };
    });
  }
}
