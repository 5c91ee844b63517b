import RandExp from 'randexp';
import { MockError } from '../../base/errors/mock-error.js';
import { type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import { madeGuid, scrambled } from '../made-up/codes.js';
import type { Random } from '../made-up/random.js';
import type { Value } from '../made-up/source.js';
import type { Field } from './table.js';

const OWN_ATTEMPTS = 12;
const MOST_ATTEMPTS = 200;

/** All the values that a column can hold, if its rules or its type list them. */
export function choicesOf({ type, rule }: Field): Value[] | undefined {
  const { enum: listed, const: only } = rule?.schema ?? {};
  const choices = only === undefined ? listed : [only];
  if (Array.isArray(choices)) return choices.filter((one) => one !== null);
  return type === 'boolean' ? [false, true] : undefined;
}

function anyNumber({ type, rule }: Field, random: Random, count: number): number {
  const { minimum, exclusiveMinimum, maximum, exclusiveMaximum, multipleOf } = rule?.schema ?? {};
  const step = Number(multipleOf ?? (type === 'integer' ? 1 : 0.01));
  const [least, most] = [minimum ?? exclusiveMinimum, maximum ?? exclusiveMaximum];
  const reach = Math.max(count * 2, 100);
  const low =
    least === undefined ? Math.min(Math.floor(Number(most ?? Infinity) / step) - reach, 1) : Number(least) / step;
  const high = most === undefined ? low + reach : Number(most) / step;
  return Number((random.between(Math.ceil(low), Math.floor(high)) * step).toPrecision(15));
}

function textsFor({ rule, samples }: Field): (random: Random) => string | undefined {
  const { pattern, minLength = 1, maxLength, format } = rule?.schema ?? {};
  if (format === 'uuid') return madeGuid;
  if (typeof pattern !== 'string') {
    const length = Math.min(Math.max(Number(minLength), 8), Number(maxLength ?? Infinity));
    const letter = samples.some((one) => /\p{Ll}/u.test(String(one))) ? 'a' : 'A';
    return (random) => scrambled(random, letter.repeat(length));
  }
  try {
    const maker = new RandExp(pattern);
    maker.max = Math.max(Number(minLength), 8);
    return (random) => {
      maker.randInt = (low, high): number => random.between(low, high);
      return maker.gen();
    };
  } catch {
    // It does not know every form of pattern. The samples then have to do.
    return () => undefined;
  }
}

/** Values drawn from what the rules say, for where the samples are no guide. They still need checking. */
export function ruleValues(field: Field): (random: Random) => Value | undefined {
  const choices = choicesOf(field);
  if (choices) return (random) => random.pick(choices);
  if (field.type === 'integer' || field.type === 'decimal')
    return (random) => anyNumber(field, random, field.owner.layout.count);
  if (field.type === 'text') return textsFor(field);
  return () => undefined;
}

/** Tries `make` until the rules accept its value. After that comes the sample's own value, then any that fits. */
export function withinRules(
  field: Field,
  make: (row: number, attempt: number) => JsonValue,
): (row: number) => JsonValue {
  const { rule } = field;
  if (!rule) return (row) => make(row, 0);
  const drawn = ruleValues(field);
  const fitting = [...field.distinct, ...(rule.default ? [rule.default] : [])].filter((one) => !field.fault(one));
  const candidate = (row: number, attempt: number): JsonValue => {
    if (attempt < OWN_ATTEMPTS) return make(row, attempt);
    if (attempt === OWN_ATTEMPTS) return field.like(row);
    const random = field.random(row, attempt);
    return (fitting.length > 0 ? random.pick(fitting) : drawn(random)) ?? null;
  };
  return (row) => {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const value = candidate(row, attempt);
      if (!field.fault(value) && (value !== null || field.like(row) === null)) return value;
    }
    const like = field.like(row);
    const cause = `no value was found that its rules accept: the sample ${stringifyJson(like)} ${field.fault(like)}`;
    throw new MockError(`${field.place}: ${cause}. Correct the sample, or set tables.${field.table}.generate.`);
  };
}
