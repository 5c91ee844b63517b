import { hashText } from './random.js';

const BITS_FOR_EACH = 16;
const LEAST_BITS = 2 ** 23;
const PROBES = 6;

/**
 * The values that a unique column has used, in two bytes each (a Bloom filter). About one new value in a thousand is
 * taken for used, which costs another try. A used one is never taken for new.
 */
export class Seen {
  private readonly bytes: Uint8Array;

  constructor(expected: number) {
    this.bytes = new Uint8Array(Math.min(Math.max(expected * BITS_FOR_EACH, LEAST_BITS), 2 ** 32) / 8);
  }

  /** Whether the value is new. Letter case does not count, since many programs would not tell `Ann` from `ann`. */
  add(value: string): boolean {
    const { bytes } = this;
    const text = value.toLowerCase();
    const first = hashText(text);
    const step = hashText(text, 1);
    let isNew = false;
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = (first + probe * step) % (bytes.length * 8);
      const byte = bytes[bit >>> 3] ?? 0;
      isNew ||= (byte & (1 << (bit & 7))) === 0;
      bytes[bit >>> 3] = byte | (1 << (bit & 7));
    }
    return isNew;
  }
}
