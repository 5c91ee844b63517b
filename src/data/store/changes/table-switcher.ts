import type { Table } from '../../model/table.js';
import { nameKey, type TableDatabase } from '../database.js';
import { Batches } from './batches.js';
import { Copier } from './copier.js';
import { SwitchedTable } from './switched-table.js';
import type { CopyContext } from './table-copies.js';
import { WriteTriggers } from './write-triggers.js';

const TIDY_AFTER_MS = 2_000;

/** Something that keeps changes, which belong to one version of a table. */
export interface ChangeKeeper {
  forget(table: SwitchedTable): void;
}

/** The tables in service, each ready to show any sandbox's rows. */
export class TableSwitcher {
  readonly triggers: WriteTriggers;
  readonly keepers = new Set<ChangeKeeper>();
  /** Grows whenever a table enters or leaves service. */
  version = 0;
  /** The tables in service. A reload replaces the list. */
  known: readonly Table[];
  private readonly context: CopyContext;
  private readonly switched = new Map<string, SwitchedTable>();
  private tidyTimer: NodeJS.Timeout | undefined;
  private readonly retiring = new Set<Promise<void>>();

  constructor(private readonly database: TableDatabase) {
    const { sqlite } = database;
    this.context = {
      sqlite,
      batches: new Batches(sqlite),
      copier: new Copier(sqlite),
      willChange: (): void => database.willChange(),
    };
    this.triggers = new WriteTriggers(sqlite);
    this.known = database.all();
  }

  /** Undefined unless a table of that name is in service. */
  find(name: string): SwitchedTable | undefined {
    const key = nameKey(name);
    let found = this.switched.get(key);
    const table = found ? undefined : this.database.peek(name);
    if (table) {
      found = new SwitchedTable(this.context, table);
      this.switched.set(key, found);
    }
    return found;
  }

  /** Those that a statement or a change has named. The others hold their files' rows. */
  inUse(): SwitchedTable[] {
    return [...this.switched.values()];
  }

  /** From now on the copy in service reports writes. */
  watchWrites({ table, inService }: SwitchedTable): void {
    if (inService.hasTriggers) return;
    this.context.willChange();
    this.triggers.addTo(table);
    inService.hasTriggers = true;
  }

  batch<T>(work: () => T): T {
    return this.context.batches.run(work);
  }

  /** To be called in the same turn as a reload's commit. Drops the changes of the tables that left, and names them. */
  tablesChanged(): string[] {
    const gone = this.known.filter((table) => this.database.peek(table.name) !== table);
    for (const { name } of gone) this.retire(nameKey(name));
    this.known = this.database.all();
    this.version++;
    return gone.map(({ name }) => name);
  }

  /** Some sandbox's changes have become fewer. */
  tidySoon(): void {
    this.tidyTimer ??= setTimeout(() => {
      this.tidyTimer = undefined;
      for (const table of this.switched.values()) void table.tidy();
    }, TIDY_AFTER_MS).unref();
  }

  async close(): Promise<void> {
    clearTimeout(this.tidyTimer);
    for (const key of [...this.switched.keys()]) this.retire(key);
    await Promise.all(this.retiring);
  }

  private retire(key: string): void {
    const table = this.switched.get(key);
    if (!table) return;
    this.switched.delete(key);
    for (const keeper of this.keepers) keeper.forget(table);
    const retired = table.retire().then(() => void this.retiring.delete(retired));
    this.retiring.add(retired);
  }
}
