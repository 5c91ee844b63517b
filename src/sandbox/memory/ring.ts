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

/** How a ring keeps its entries. `Held` may be a cheaper form than the entry, of which `place` is a part. */
export interface Keeping<Entry, Held> {
  costOf(entry: Entry): number;
  /** Undefined keeps the entry itself. It sets `place`. */
  pack?(entry: Entry, count: number): Held | undefined;
  readonly place?: number;
  unpack?(held: Held, place: number): Entry;
  erase?(held: Held, place: number): void;
  /** Says whether the entries that are left should go back to their own form. */
  shrunkTo?(count: number): boolean;
}

const UNPACKED = -1;
/** Dropped entries leave a gap at the start of the lists, which is closed once it is this long and half of them. */
const SHORTEST_GAP = 64;

/** The latest entries, bounded by number and by a budget of bytes. */
export class Ring<Entry, Held = never> implements BoundedLog<Entry>, Spender {
  bytes = 0;
  private dropped = 0;
  private held: (Entry | Held | undefined)[] = [];
  private places: number[] = [];
  private costs: number[] = [];
  private oldest = 0;

  constructor(
    private most: number,
    private readonly budget: ByteBudget,
    private readonly keeping: Keeping<Entry, Held>,
  ) {}

  /** All that were added since it was last cleared. */
  get total(): number {
    return this.count + this.dropped;
  }

  private get count(): number {
    return this.held.length - this.oldest;
  }

  add(entry: Entry, isInUse = false): void {
    if (this.most === 0) return;
    const cost = this.keeping.costOf(entry);
    if (this.count === this.most) this.dropOldest();
    this.budget.spend(this, cost);
    const packed = isInUse ? undefined : this.keeping.pack?.(entry, this.count);
    this.held.push(packed ?? entry);
    this.places.push(packed === undefined ? UNPACKED : (this.keeping.place as number));
    this.costs.push(cost);
    this.bytes += cost;
  }

  amend(entry: Entry, replacement: Entry): void {
    if (!this.held.includes(entry)) return;
    const more = Math.max(0, this.keeping.costOf(replacement) - this.keeping.costOf(entry));
    this.budget.spend(this, more);
    this.bytes += more;
    // Making room may have dropped it.
    const at = this.held.lastIndexOf(entry);
    if (at < 0) {
      this.bytes -= more;
      this.budget.refund(this, more);
      return;
    }
    this.held[at] = replacement;
    this.costs[at] = (this.costs[at] as number) + more;
  }

  /** From its first reading an entry is one object, so that a request keeps one id. */
  read(): History<Entry> {
    const entries = Array.from({ length: this.count }, (_, age) => {
      const at = this.oldest + age;
      const place = this.places[at] as number;
      if (place !== UNPACKED) this.replace(at, this.keeping.unpack?.(this.held[at] as Held, place));
      return this.held[at] as Entry;
    });
    return { entries, dropped: this.dropped };
  }

  removeWhere(test: (entry: Entry) => boolean): Entry[] {
    const { entries, dropped } = this.read();
    const removed = new Set(entries.filter(test));
    this.clear();
    for (const entry of entries) if (!removed.has(entry)) this.add(entry, true);
    this.dropped = dropped;
    return [...removed];
  }

  clear(): void {
    const { bytes } = this;
    [this.held, this.places, this.costs] = [[], [], []];
    [this.oldest, this.bytes, this.dropped] = [0, 0, 0];
    this.keeping.shrunkTo?.(0);
    this.budget.refund(this, bytes);
  }

  /** A request that was under way may still add to it, and must not spend the others' budget. */
  close(): void {
    this.clear();
    this.most = 0;
  }

  dropOldest(): void {
    const cost = this.costs[this.oldest] as number;
    this.replace(this.oldest++, undefined);
    this.bytes -= cost;
    this.dropped++;
    this.budget.refund(this, cost);
    if (this.keeping.shrunkTo?.(this.count)) this.read();
    if (this.oldest < SHORTEST_GAP || this.oldest < this.count) return;
    for (const list of [this.held, this.places, this.costs]) list.splice(0, this.oldest);
    this.oldest = 0;
  }

  private replace(at: number, entry: Entry | undefined): void {
    const place = this.places[at] as number;
    if (place !== UNPACKED) this.keeping.erase?.(this.held[at] as Held, place);
    this.held[at] = entry;
    this.places[at] = UNPACKED;
  }
}
