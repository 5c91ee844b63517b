import { Random, scramble } from '../made-up/random.js';

/** Samples in the order of one block, and the place of each in it, or -1. */
interface Order {
  readonly samples: Int32Array;
  readonly places: Int32Array;
}

function orderOf(samples: Int32Array, sampleCount: number): Order {
  const places = new Int32Array(sampleCount).fill(-1);
  for (const [place, sample] of samples.entries()) places[sample] = place;
  return { samples, places };
}

const allOf = (count: number): Int32Array => new Int32Array(count).map((_, at) => at);

/**
 * Which sample each row is modelled on. Rows come in blocks: the samples, then one row for each sample in another order,
 * again and again, then a last block with some of them. So a row's parent can be worked out, and no row is kept.
 */
export class Layout {
  readonly count: number;
  /** The named table's layout, whose blocks this one shares. */
  readonly root: Layout;
  private readonly orders: Order[] = [];
  private readonly first: Order;
  private readonly last: Order;

  private constructor(
    readonly sampleCount: number,
    readonly fullBlocks: number,
    lastBlock: Int32Array,
    private readonly orderCount: number,
    private readonly makeOrder: (number: number) => Int32Array,
    root?: Layout,
  ) {
    this.first = orderOf(allOf(sampleCount), sampleCount);
    this.last = orderOf(lastBlock, sampleCount);
    this.count = fullBlocks * sampleCount + lastBlock.length;
    this.root = root ?? this;
  }

  /** `orderCount` different orders take turns. */
  static ofSize(sampleCount: number, count: number, seed = 0, orderCount = 1): Layout {
    const shuffled = (number: number): Int32Array => {
      const random = new Random().start(seed, number);
      const order = allOf(sampleCount);
      for (let at = sampleCount - 1; at > 0; at--) {
        const other = random.between(0, at);
        [order[at], order[other]] = [order[other] ?? 0, order[at] ?? 0];
      }
      return order;
    };
    const [fullBlocks, rest] = sampleCount === 0 ? [1, 0] : [Math.floor(count / sampleCount), count % sampleCount];
    return new Layout(sampleCount, fullBlocks, shuffled(orderCount).slice(0, rest), orderCount, shuffled);
  }

  /** For a child table: each row of this one gets its sample's children. `parents` has each child sample's parent. */
  ofChildren(parents: Int32Array): Layout {
    const byParent = ({ places }: Order, children: Int32Array): Int32Array =>
      children.sort((a, b) => (places[parents[a] ?? -1] ?? -1) - (places[parents[b] ?? -1] ?? -1) || a - b);
    const inLast = allOf(parents.length).filter((child) => (this.last.places[parents[child] ?? -1] ?? -1) >= 0);
    const makeOrder = (number: number): Int32Array => byParent(this.order(number), allOf(parents.length));
    const lastBlock = byParent(this.last, inLast);
    return new Layout(parents.length, this.fullBlocks, lastBlock, this.orderCount, makeOrder, this.root);
  }

  get grows(): boolean {
    return this.count > this.sampleCount;
  }

  /** The samples of the last block, which is not full. */
  get lastSamples(): Int32Array {
    return this.last.samples;
  }

  blockOf(row: number): number {
    return Math.floor(row / this.sampleCount);
  }

  sampleOf(row: number): number {
    return this.block(this.blockOf(row)).samples[row % this.sampleCount] ?? 0;
  }

  /** -1 if that block has no row for the sample. */
  rowOf(block: number, sample: number): number {
    const place = block > this.fullBlocks ? -1 : (this.block(block).places[sample] ?? -1);
    return place < 0 ? -1 : block * this.sampleCount + place;
  }

  private block(block: number): Order {
    if (block === 0) return this.first;
    return block === this.fullBlocks ? this.last : this.order(scramble(block) % this.orderCount);
  }

  private order(number: number): Order {
    this.orders[number] ??= orderOf(this.makeOrder(number), this.sampleCount);
    return this.orders[number];
  }
}
