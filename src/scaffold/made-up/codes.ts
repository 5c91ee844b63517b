import { GUID } from '../../data/model/table.js';
import type { Random } from './random.js';
import type { Maker } from './source.js';

const [DIGITS, LETTERS, HEX] = ['0123456789', 'abcdefghijklmnopqrstuvwxyz', '0123456789abcdef'];

export function madeGuid(random: Random): string {
  const hex = (): string => (random.next() * 2 ** 32).toString(16).padStart(8, '0');
  const [middle, late] = [hex(), hex()];
  const variant = random.pick('89ab');
  return `${hex()}-${middle.slice(0, 4)}-4${middle.slice(5)}-${variant}${late.slice(1, 4)}-${late.slice(4)}${hex()}`;
}

/** `text` with other digits for its digits and other letters for its letters, after the first `kept` characters. */
export function scrambled(random: Random, text: string, kept = 0, letters: string | null = LETTERS): string {
  const changed = text.slice(kept).replace(/[\p{L}\d]/gu, (char, at: number) => {
    // A number that gained a leading zero would be text to a reader.
    if (DIGITS.includes(char)) return random.pick(at + kept === 0 && char !== '0' ? DIGITS.slice(1) : DIGITS);
    if (letters === null) return char;
    return char === char.toLowerCase() ? random.pick(letters) : random.pick(letters).toUpperCase();
  });
  return text.slice(0, kept) + changed;
}

/** Codes of the samples' form. A start that all share, such as `INV-`, stays. */
export function codeMaker(random: Random, samples: readonly string[]): Maker {
  const [first = 'AB-1234'] = samples;
  if (samples.length > 0 && samples.every((one) => GUID.test(one))) {
    const isUpper = samples.every((one) => one === one.toUpperCase());
    return { kind: 'UUIDs', make: () => (isUpper ? madeGuid(random).toUpperCase() : madeGuid(random)) };
  }
  const isHex = samples.every((one) => /^[\da-f]{12,}$/i.test(one));
  const start = (/^#?\p{L}*[-_:/#. ]+(?=.*[\p{L}\d])|^\p{L}+(?=\d+$)/u.exec(first) ?? [''])[0];
  const kept = !isHex && samples.every((one) => one.startsWith(start)) ? start : '';
  return {
    kind: `codes like ${first.slice(0, 40)}`,
    size: [...first.slice(kept.length)].reduce(
      (size, char) => size * (/\d/.test(char) ? 10 : /\p{L}/u.test(char) ? 26 : 1),
      1,
    ),
    make(like = first): string {
      const text = String(like);
      return scrambled(random, text, text.startsWith(kept) ? kept.length : 0, isHex ? HEX.slice(10) : LETTERS);
    },
  };
}
