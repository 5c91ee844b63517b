import { MockError } from '../../base/errors/mock-error.js';
import {
  type ExactNumber,
  isJsonObject,
  isNumber,
  type JsonValue,
  jsonNumber,
  stringifyJson,
} from '../../base/formats/json/json.js';
import { codeMaker, scrambled } from './codes.js';
import { numberMaker } from './numbers.js';
import { hashText, type Random } from './random.js';
import { Seen } from './seen.js';
import { type ColumnSamples, madePerson, type Source, type Value } from './source.js';
import { isBlank, textMaker } from './texts.js';

const ISO_DAY = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])/;
const DAY_MS = 86_400_000;
const PLAIN_ATTEMPTS = 10;
const MOST_ATTEMPTS = 1000;
const LONG_DIGITS = 13;

export interface StandInOptions {
  readonly seed?: number | undefined;
  /** No value is given twice. It takes two bytes for each of this many values, and an estimate will do. */
  readonly uniqueAmong?: number | undefined;
}

/** For a unique column that has run out of values of its kind: `Oslo 17`, `ann17@example.com`. */
export function numbered(text: string, number: number): string {
  if (/^[^\s@]+@/.test(text)) return text.replace('@', `.${number}@`);
  return `${text}${/\s|^\p{Lu}\p{Ll}+$/u.test(text) ? ' ' : ''}${number}`;
}

/** Such as a card's number. */
const isLong = (value: Value): boolean => isNumber(value) && String(value).replace(/\D/g, '').length >= LONG_DIGITS;

/** A first digit of 9 becomes 8, so that an integer of 64 bits stays one. An exponent stays. */
function otherDigits(random: Random, number: string): number | ExactNumber {
  const [, start = '', digits = '', exponent = ''] = /^(-?\d)([^e]*)(.*)$/i.exec(number) ?? [];
  return jsonNumber(scrambled(random, start.replace('9', '8') + digits, start.length) + exponent);
}

/**
 * Gives, for a real value of the column, a made-up one of the same kind and type. The same value and seed give the same
 * one. With `uniqueAmong` every call gives a new one, so the caller keeps those that it needs again.
 */
export function standIns(
  source: Source,
  column: ColumnSamples,
  { seed = 0, uniqueAmong }: StandInOptions = {},
): (real: Value) => Value {
  const { random } = source;
  const texts = textMaker(source, column) ?? codeMaker(random, column.samples.slice(0, 1000).map(String));
  const numbers = numberMaker(random, column.samples);
  const seen = uniqueAmong === undefined ? undefined : new Seen(uniqueAmong);

  const inside = (name: string, value: JsonValue): JsonValue => {
    if (value === null) return null;
    const type = typeof value === 'string' && ISO_DAY.test(value) ? 'date' : 'text';
    return standIns(source, { table: column.name, name, type, samples: [value] }, { seed })(value);
  };
  const candidate = (real: Value, attempt: number): Value => {
    if (typeof real === 'boolean') return random.next() < 0.5;
    if (Array.isArray(real)) return real.map((item) => inside(column.name, item));
    if (isLong(real)) return otherDigits(random, String(real));
    if (isJsonObject(real))
      return Object.fromEntries(Object.entries(real).map(([key, one]) => [key, inside(key, one)]));
    if (isNumber(real)) {
      if (attempt < PLAIN_ATTEMPTS) return numbers.make(real, () => madePerson(source));
      // The range widens slowly, so that an age is still an age.
      return random.between(1, Math.ceil((Math.abs(Number(real)) + 1) * 1.2 ** (attempt - PLAIN_ATTEMPTS)));
    }
    if ((column.type === 'date' || column.type === 'timestamp') && ISO_DAY.test(real)) {
      const reach = 365 * (attempt + 1);
      const day = new Date(Date.parse(real.slice(0, 10)) + random.between(-reach, reach) * DAY_MS);
      const year = day.getUTCFullYear();
      return year > 0 && year <= 9999 ? day.toISOString().slice(0, 10) + real.slice(10) : real;
    }
    const text = String(texts.make(real, () => madePerson(source)));
    return attempt < PLAIN_ATTEMPTS ? text : numbered(text, random.between(2, 10 ** Math.min(attempt - 8, 9)));
  };

  return (real) => {
    if (isBlank(real)) return real;
    const written = stringifyJson(real);
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      random.start(hashText(written, seed), hashText(written, seed + 1), attempt);
      const made = candidate(real, attempt);
      const text = stringifyJson(made);
      const isGivenAway = text === written && typeof real !== 'boolean' && attempt < PLAIN_ATTEMPTS;
      // Some JSON, such as `[]`, has no other value of its form.
      const mayRepeat = !seen || (typeof real === 'object' && !isNumber(real) && attempt >= PLAIN_ATTEMPTS);
      if (!isGivenAway && (mayRepeat || seen.add(text))) return made;
    }
    throw new MockError(`${column.table}.${column.name}: there are not enough different values of its kind.`);
  };
}
