/** A 32-bit hash of a text (FNV-1a, then scrambled), which differs for each `seed`. */
export function hashText(text: string, seed = 0): number {
  let hash = 0x811c9dc5 ^ scramble(seed);
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return scramble(hash);
}

/** MurmurHash3's last step: near numbers give unrelated ones. */
export function scramble(number: number): number {
  let hash = Math.imul(number ^ (number >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** The generator sfc32. It is cheap to start again, so each cell can have numbers that depend on its place alone. */
export class Random {
  private readonly state = new Int32Array(4);

  start(stream: number, index = 0, attempt = 0): this {
    const { state } = this;
    state[0] = stream;
    state[1] = scramble(index ^ stream);
    state[2] = scramble(attempt + 0x9e3779b9);
    state[3] = 1;
    for (let round = 0; round < 6; round++) this.next();
    return this;
  }

  /** From 0 up to, but not including, 1. */
  next(): number {
    const { state } = this;
    const a = state[0] ?? 0;
    const b = state[1] ?? 0;
    const c = state[2] ?? 0;
    const count = state[3] ?? 0;
    const result = (a + b + count) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + result;
    state[3] = count + 1;
    return (result >>> 0) / 2 ** 32;
  }

  /** A whole number, with both ends included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  pick<Item>(items: ArrayLike<Item>): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }
}
