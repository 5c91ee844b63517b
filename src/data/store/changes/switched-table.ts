import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Cell, Table } from '../../model/table.js';
import { addIndex, indexesOf, missingIndex } from '../indexes.js';
import { isNumberedRight, rowNumberIndex } from '../row-numbers.js';
import type { FileRows } from './file-rows.js';
import { MOST_ROWS_AT_ONCE, type TableChanges } from './table-changes.js';
import { type CopyContext, TableCopies } from './table-copies.js';
import { type TableCopy, UNKNOWN } from './table-copy.js';

/** Putting another copy in service costs about as much as switching this many rows. */
const RENAMING_COST = 300;
/** From this many changed rows a sandbox may get a copy of its own. */
const MANY_CHANGES = 500;
/** A table has two copies at most, or more while they hold no more rows than this together. */
const MOST_ROWS_IN_COPIES = 2_000_000;
const MOST_COPIES = 16;
/** Indexing this many rows takes some 10 ms. */
const MOST_ROWS_INDEXED_AT_ONCE = 20_000;
const MOST_NEEDLESSLY_KEPT = 50_000;
/** Looking through changed rows costs about a fiftieth of switching them, so it pays only for so many turns in a row. */
const MOST_TURNS_UNSWITCHED = 50;

const isShared = (copy: TableCopy): boolean => copy.leader.states.size < MANY_CHANGES;

/** One version of a table, which shows one sandbox's rows at a time: by rewriting a few, or by swapping copies. */
export class SwitchedTable {
  /** Settles once every copy has the indexes that were asked for. Undefined if they have. */
  indexing: Promise<void> | undefined;
  private readonly copies: TableCopies;
  private readonly building = new Map<TableChanges, Promise<void>>();
  /** Copies are built and removed one at a time. */
  private jobs: Promise<void> = Promise.resolve();
  private uses = 1;
  /** For each sandbox's changes: the stamp at which they were looked through, and whether all were numbered right. */
  private readonly numbering = new WeakMap<TableChanges, { readonly stamp: number; readonly isRight: boolean }>();
  private unswitched: { readonly changes: TableChanges; turns: number } | undefined;

  constructor(
    private readonly context: CopyContext,
    readonly table: Table,
  ) {
    this.copies = new TableCopies(context, table);
  }

  get file(): FileRows {
    return this.copies.file;
  }

  get inService(): TableCopy {
    return this.copies.inService;
  }

  get unchanged(): TableChanges {
    return this.copies.unchanged;
  }

  shows(changes: TableChanges): boolean {
    const { inService } = this.copies;
    return inService.leader === changes && inService.backlog === 0;
  }

  /** Whether the table as it stands differs from these changes only in rows that `mayRead` rules out. */
  canStandFor(changes: TableChanges, mayRead: (cells: readonly Cell[]) => boolean): boolean {
    const { holds } = this.inService;
    if (holds.size + changes.states.size >= MANY_CHANGES) return false;
    if (this.unswitched?.changes !== changes) this.unswitched = { changes, turns: 0 };
    if (++this.unswitched.turns > MOST_TURNS_UNSWITCHED) return false;
    for (const rows of [holds, changes.states]) {
      for (const [id, cells] of rows) {
        const original = this.file.keep(id);
        if (cells === UNKNOWN || (cells && mayRead(cells)) || (original && mayRead(original))) return false;
      }
    }
    return true;
  }

  /**
   * For a look-up by `rowNumberKey`, which can find only the row of that number: switches just that row. It gives false
   * if some row has a key that is not its number, or another unique key might be in the way.
   */
  showRow(changes: TableChanges, id: bigint): boolean {
    const { inService } = this.copies;
    if (this.table.uniqueKeys?.length || !inService.isNumberedRight() || !this.isNumberedRight(changes)) return false;
    const state = changes.states.get(id);
    if (inService.holds.get(id) === state) return true;
    this.context.willChange();
    inService.borrow(id, state);
    return true;
  }

  /** Makes the table's name stand for these rows. If `isHurried` and that would take long, it gives false instead. */
  show(changes: TableChanges, isHurried: boolean): boolean {
    const copy = this.nearest(changes);
    const cost = copy.costOf(changes);
    if (isHurried && cost > MOST_ROWS_AT_ONCE) return false;
    const last = copy.leader;
    this.copies.putInService(copy);
    copy.lastUsed = ++this.uses;
    if (last !== changes) copy.follow(changes);
    if (cost > 0) this.context.batches.run(() => copy.catchUp());
    if (isHurried && last !== changes && changes.states.size >= MANY_CHANGES) this.charge(changes, cost);
    return true;
  }

  /** Resolves once `show` will be quick for these rows, unless they change again or very many others need a copy. */
  prepare(changes: TableChanges): Promise<void> {
    return this.build(changes, () => this.nearest(changes).costOf(changes) > MOST_ROWS_AT_ONCE);
  }

  /** Unless `atOnce`, a large table gets the index by being copied in the background. */
  ensureIndex(wanted: readonly string[], atOnce: boolean): void {
    const { copies, context } = this;
    const existing = indexesOf(context.sqlite, this.table.name);
    const coming = copies.addedIndexes.slice(copies.inService.indexCount).map((keys) => ({ keys, unique: false }));
    const keys = missingIndex([...existing, ...coming], wanted);
    if (keys === undefined) return;
    context.willChange();
    const rows = copies.all.reduce((sum, copy) => sum + this.file.count + copy.holds.size, 0);
    if (!this.indexing && this.building.size === 0 && (atOnce || rows <= MOST_ROWS_INDEXED_AT_ONCE)) {
      for (const copy of copies.all) addIndex(context.sqlite, copies.nameOf(copy), keys);
      return;
    }
    copies.addedIndexes.push(keys);
    const indexing = this.inTurn(() => this.replaceOutdated()).then(() => {
      if (this.indexing === indexing) this.indexing = undefined;
    });
    this.indexing = indexing;
  }

  /** Lets go of the copies and rows that only sandboxes which were reset or ended had a use for. */
  tidy(): Promise<void> {
    return this.inTurn(async () => {
      const { copies, file } = this;
      const [best, ...others] = copies.all.filter(isShared).sort((a, b) => a.holds.size - b.holds.size);
      for (const copy of others) if (best && isShared(copy)) await copies.remove(copy, best);
      const held = copies.all.reduce((sum, copy) => sum + copy.holds.size, 0);
      if (file.kept.size <= 2 * held + MOST_NEEDLESSLY_KEPT) return;
      file.kept = new Map(
        copies.all.flatMap((copy) => [...copy.holds.keys()].map((id) => [id, file.get(id)] as const)),
      );
    });
  }

  async retire(): Promise<void> {
    await Promise.allSettled([this.copies.retire(), this.jobs]);
  }

  private isNumberedRight(changes: TableChanges): boolean {
    const known = this.numbering.get(changes);
    if (known?.stamp === changes.stamp) return known.isRight;
    const keyIndex = rowNumberIndex(this.table);
    const isRight = [...changes.states].every(([id, state]) => isNumberedRight(id, state, keyIndex));
    this.numbering.set(changes, { stamp: changes.stamp, isRight });
    return isRight;
  }

  private nearest(changes: TableChanges): TableCopy {
    const { all, inService } = this.copies;
    if (all.length <= 1) return inService;
    const costOf = (copy: TableCopy): number => {
      const rows = copy.costOf(changes);
      return copy === inService && rows <= MOST_ROWS_AT_ONCE ? rows : rows + RENAMING_COST;
    };
    return all.reduce((best, copy) => (costOf(copy) < costOf(best) ? copy : best), inService);
  }

  /** Once switching a sandbox's rows in has cost as much as a copy would, it gets one, if there is room. */
  private charge(changes: TableChanges, cost: number): void {
    changes.rowsSwitched += cost;
    if (changes.rowsSwitched < this.file.count + changes.states.size) return;
    changes.rowsSwitched = 0;
    void this.build(changes, () => this.copies.all.length < this.mostCopies());
  }

  private mostCopies(): number {
    return Math.max(2, Math.min(MOST_COPIES, Math.floor(MOST_ROWS_IN_COPIES / this.file.count)));
  }

  private build(changes: TableChanges, isNeeded: () => boolean): Promise<void> {
    const job =
      this.building.get(changes) ??
      this.inTurn(async () => {
        const added = isNeeded() ? await this.copies.add(changes) : undefined;
        if (added) await this.makeRoomFor(added);
      }).then(() => void this.building.delete(changes));
    this.building.set(changes, job);
    return job;
  }

  /** The copy that the sandboxes with few changes share is the last to go. */
  private async makeRoomFor(added: TableCopy): Promise<void> {
    const { copies } = this;
    const others = copies.all.filter((copy) => copy !== added);
    for (const copy of others) if (copy.leader === added.leader) copy.follow(copies.unchanged);
    if (copies.all.length <= this.mostCopies()) return;
    const [shared] = copies.all.toSorted((a, b) => a.holds.size - b.holds.size);
    const rank = (copy: TableCopy): number => (isShared(copy) ? 0 : copy.lastUsed);
    const [least] = others.filter((copy) => copy !== shared).sort((a, b) => rank(a) - rank(b));
    if (least) await copies.remove(least, added);
  }

  private async replaceOutdated(): Promise<void> {
    const { copies } = this;
    for (const old of copies.all.filter((copy) => copy.indexCount < copies.addedIndexes.length)) {
      const added = await copies.add(old.leader);
      if (added) await copies.remove(old, added);
    }
  }

  /** A job that fails, as for want of memory, costs speed only: the requests that waited for it go to the slow lane. */
  private inTurn(job: () => Promise<void>): Promise<void> {
    this.jobs = this.jobs.then(async () => {
      await nextTurn();
      await job().catch(() => undefined);
    });
    return this.jobs;
  }
}
