import { createRequire } from 'node:module';
import type RandExp from 'randexp';
import { numberIn, textIn } from '../reading/loose-json.js';
import { keyword, type Merged } from '../schemas/merge.js';
import { compilePattern } from '../schemas/patterns.js';
import { sampleOf } from './sampler.js';

const load = createRequire(import.meta.url);
const MAX_LENGTH = 100_000;
const PATTERN_TRIES = 24;
const DAY_MS = 86_400_000;

const instant = (variant: number): string => new Date(Date.UTC(2024, 0, 15, 9, 30) + variant * DAY_MS).toISOString();
const address = (variant: number): string => `https://example.com/${variant + 1}`;

/** The formats that the sampler lacks, and those of which a table needs many different values. */
const FORMATS: Readonly<Record<string, (variant: number) => string>> = {
  date: (variant) => instant(variant).slice(0, 10),
  'date-time': (variant) => `${instant(variant).slice(0, 19)}Z`,
  duration: (variant) => `P${variant + 1}D`,
  email: (variant) => `user${variant + 1}@example.com`,
  hostname: (variant) => `host${variant + 1}.example.com`,
  ipv4: (variant) => `198.18.${((variant + 1) >> 8) & 255}.${(variant + 1) & 255}`,
  ipv6: (variant) => `2001:db8::${((variant + 1) & 0xffff).toString(16)}`,
  uri: address,
  url: address,
  byte: (variant) => Buffer.from(`bytes ${variant + 1}`).toString('base64'),
  int32: (variant) => String(variant + 1),
  int64: (variant) => String(variant + 1),
  decimal: (variant) => `${variant + 1}.50`,
};

export function countBounds({ parts }: Merged, least: string, most: string): [min: number, max: number] {
  const all = (name: string): number[] => parts.flatMap((part) => numberIn(part[name]) ?? []);
  return [Math.min(MAX_LENGTH, Math.max(0, ...all(least))), Math.min(...all(most))];
}

function ofFormat(format: string, name: string, variant: number): string | undefined {
  if (Object.hasOwn(FORMATS, format)) return FORMATS[format]?.(variant);
  // The sampler seeds a UUID with its property's name.
  const key = `${name}${variant}`;
  const made = sampleOf({ type: 'object', properties: { [key]: { type: 'string', format } } }) as Record<
    string,
    unknown
  >;
  return made[key] === 'string' ? undefined : String(made[key]);
}

/** Strings for a schema, likeliest first. The same arguments give the same strings. */
export function* madeTexts(merged: Merged, name: string, variant: number): Generator<string> {
  const [min, max] = countBounds(merged, 'minLength', 'maxLength');
  const patterns = merged.parts.flatMap(
    ({ pattern }) => (typeof pattern === 'string' && compilePattern(pattern)) || [],
  );
  const fits = (text: string): boolean =>
    text.length >= min && text.length <= max && patterns.every((one) => one.test(text));
  const format = textIn(keyword(merged, 'format'));
  const formatted = format === undefined ? undefined : ofFormat(format, name, variant);
  const suffix = variant === 0 ? '' : ` ${variant + 1}`;
  const word = (variant === 0 || name === '' ? 'string' : name).slice(0, Math.max(0, max - suffix.length));
  const plain = (word + suffix)
    .slice(Math.max(0, suffix.length - max))
    .trim()
    .padEnd(min, 'x');
  if (formatted !== undefined && fits(formatted)) yield formatted;
  if (fits(plain)) yield plain;
  for (const expression of patterns) {
    for (const text of matching(expression, min, variant)) {
      const sized = [text, text.padEnd(min, text.at(-1) ?? 'x'), text.slice(0, max)].find(fits);
      if (sized !== undefined) yield sized;
    }
  }
  yield formatted ?? plain;
}

function* matching({ source }: RegExp, minLength: number, variant: number): Generator<string> {
  const Maker = load('randexp') as typeof RandExp;
  let maker: RandExp;
  try {
    maker = new Maker(withoutProperties(source));
  } catch {
    return;
  }
  let state = 2_654_435_761 * (variant + 1);
  const next = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state;
  };
  for (let attempt = 0; attempt < PATTERN_TRIES; attempt++) {
    const reach = [6, 2, minLength + 2, 12][attempt % 4] ?? 6;
    maker.max = reach;
    // Every choice is a number from a range: a repeat's count, a branch or a character.
    maker.randInt = (from, to): number => from + (next() % (Math.min(to - from, Math.max(reach, 61)) + 1));
    const text = maker.gen();
    if (text !== '' || attempt > PATTERN_TRIES / 2) yield text;
  }
}

/** randexp knows no `\p{L}`, so each gets some ASCII characters that it stands for. */
function withoutProperties(source: string): string {
  const members = (property: string): string =>
    [...'abcdefABCDEF0123456789_-+ ']
      .filter((one) => new RegExp(property, 'u').test(one))
      .join('')
      .replace('-', '\\-');
  return source.replace(/\\[pP]\{[^}]+\}|\\.|\[(?:\\.|[^\]\\])*\]/g, (piece) => {
    if (piece.startsWith('[')) return piece.replace(/\\[pP]\{[^}]+\}/g, members);
    return piece.length > 2 ? `[${members(piece)}]` : piece;
  });
}
