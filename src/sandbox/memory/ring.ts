import type { BoundedLog, History } from '../backend.js';

interface Spender {
  readonly bytes: number;
  dropOldest(): void;
}

/** A number of bytes for several rings together. The largest gives way first, so a busy test costs a quiet one nothing. */
export class ByteBudget {
  private readonly spenders = new Set<Spender>();
  private spent = 0;

  constructor(private readonly most: number) {}

  /** An entry that is over the whole budget is still kept, alone. */
  spend(spender: Spender, bytes: number): void {
    while (this.spent > 0 && this.spent + bytes > this.most) this.largest().dropOldest();
    if (spender.bytes === 0) this.spenders.add(spender);
    this.spent += bytes;
  }

  refund(spender: Spender, bytes: number): void {
    this.spent -= bytes;
    if (spender.bytes === 0) this.spenders.delete(spender);
  }

  private largest(): Spender {
    let largest: Spender | undefined;
    for (const spender of this.spenders) if (!largest || spender.bytes > largest.bytes) largest = spender;
    return largest as Spender;
  }
}

/** Dropped entries leave a gap at the start of the lists, which is closed once it is this long and half of them. */
const SHORTEST_GAP = 64;

/** The latest entries, bounded by number and by a budget of bytes. */
export class Ring<Entry> implements BoundedLog<Entry>, Spender {
  bytes = 0;
  private dropped = 0;
  private entries: (Entry | undefined)[] = [];
  private costs: number[] = [];
  private oldest = 0;

  constructor(
    private most: number,
    private readonly budget: ByteBudget,
    private readonly costOf: (entry: Entry) => number,
  ) {}

  /** All that were added since it was last cleared. */
  get total(): number {
    return this.count + this.dropped;
  }

  private get count(): number {
    return this.entries.length - this.oldest;
  }

  add(entry: Entry): void {
    if (this.most === 0) return;
    const cost = this.costOf(entry);
    if (this.count === this.most) this.dropOldest();
    this.budget.spend(this, cost);
    this.entries.push(entry);
    this.costs.push(cost);
    this.bytes += cost;
  }

  amend(entry: Entry, replacement: Entry): void {
    if (!this.entries.includes(entry)) return;
    const more = Math.max(0, this.costOf(replacement) - this.costOf(entry));
    this.budget.spend(this, more);
    this.bytes += more;
    // Making room may have dropped it.
    const at = this.entries.lastIndexOf(entry);
    if (at < 0) {
      this.bytes -= more;
      this.budget.refund(this, more);
      return;
    }
    this.entries[at] = replacement;
    this.costs[at] = (this.costs[at] as number) + more;
  }

  read(): History<Entry> {
    return { entries: this.entries.slice(this.oldest) as Entry[], dropped: this.dropped };
  }

  removeWhere(test: (entry: Entry) => boolean): Entry[] {
    const { entries, dropped } = this.read();
    const removed = new Set(entries.filter(test));
    this.clear();
    for (const entry of entries) if (!removed.has(entry)) this.add(entry);
    this.dropped = dropped;
    return [...removed];
  }

  clear(): void {
    const { bytes } = this;
    [this.entries, this.costs] = [[], []];
    [this.oldest, this.bytes, this.dropped] = [0, 0, 0];
    this.budget.refund(this, bytes);
  }

  /** A request that was under way may still add to it, and must not spend the others' budget. */
  close(): void {
    this.clear();
    this.most = 0;
  }

  dropOldest(): void {
    const cost = this.costs[this.oldest] as number;
    this.entries[this.oldest++] = undefined;
    this.bytes -= cost;
    this.dropped++;
    this.budget.refund(this, cost);
    if (this.oldest < SHORTEST_GAP || this.oldest < this.count) return;
    for (const list of [this.entries, this.costs]) list.splice(0, this.oldest);
    this.oldest = 0;
  }
}
