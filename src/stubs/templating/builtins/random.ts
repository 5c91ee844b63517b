import { randomUUID } from 'node:crypto';
import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { javaDouble } from '../../../base/formats/decimal/decimal.js';
import { itemsOf, type Value } from '../values.js';
import { type Call, flagOption, type HelperTable, SoftError, textOption, wholeOption } from './call.js';

const DIGITS = '0123456789';
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const ALPHABETS: ReadonlyMap<string, string> = new Map([
  ['ALPHANUMERIC', LETTERS + DIGITS],
  ['ALPHABETIC', LETTERS],
  ['NUMERIC', DIGITS],
  ['HEXADECIMAL', `${DIGITS}abcdef`],
  ['ALPHANUMERIC_AND_SYMBOLS', `${LETTERS + DIGITS}!"#$%&'()*+,-./:;<=>?@[\\]^_\`{|}~`],
]);

const below = (bound: number): number => Math.floor(Math.random() * bound);

function randomText(call: Call): string {
  const type = textOption(call, 'type') ?? 'ALPHANUMERIC';
  if (type === 'UUID') return randomUUID();
  const alphabet = ALPHABETS.get(type);
  if (!alphabet) throw new MockError(`unknown type "${type}".${suggestion(type, ['UUID', ...ALPHABETS.keys()])}`);
  const length = Math.max(wholeOption(call, 'length') ?? 36, 0);
  call.scope.rendering.spend(length);
  return Buffer.alloc(length)
    .map(() => alphabet.charCodeAt(below(alphabet.length)))
    .toString();
}

function bounds(call: Call, widest: number): readonly [lower: number, width: number] {
  const [lower, upper] = [
    Number(textOption(call, 'lower') ?? -widest),
    Number(textOption(call, 'upper') ?? widest - 1),
  ];
  if (!(lower < upper && Number.isFinite(upper - lower)))
    throw new MockError('lower and upper must be numbers, with lower the smaller.');
  return [lower, upper - lower];
}

function pickSeveral(choices: readonly Value[], count: number): Value[] {
  const shuffled = choices.map((choice) => ({ choice, rank: Math.random() })).sort((a, b) => a.rank - b.rank);
  return shuffled.slice(0, Math.max(count, 0)).map(({ choice }) => choice);
}

export const RANDOM_HELPERS: HelperTable = {
  randomValue: (call) => (flagOption(call, 'uppercase') ? randomText(call).toUpperCase() : randomText(call)),
  randomInt: (call) => {
    const [lower, width] = bounds(call, 2 ** 31);
    return Math.ceil(lower) + below(width);
  },
  randomDecimal: (call) => {
    const [lower, width] = bounds(call, Number.MAX_VALUE / 2);
    return javaDouble(lower + Math.random() * width);
  },
  pickRandom: (call) => {
    const choices = itemsOf(call.values[0]) ?? call.values;
    if (choices.length === 0) throw new SoftError('there is nothing to pick from.');
    const count = wholeOption(call, 'count');
    return count === undefined ? choices[below(choices.length)] : pickSeveral(choices, count);
  },
};
