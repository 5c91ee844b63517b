import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { compareNumbers } from '../../../base/formats/decimal/decimal.js';
import { readJson } from '../../../base/formats/documents.js';
import {
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  ownValue,
  stringifyJson,
} from '../../../base/formats/json/json.js';
import { parseLenientJson } from '../../../base/formats/json/parse-json.js';
import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { flag, type Mismatch, type Operator, ofText } from './operator.js';
import { countUnpaired } from './pairing.js';

/** Gives 0 for a value that fits, and up to 1 for one with nothing alike. `undefined` is a missing field. */
type Comparison = (actual: JsonValue | undefined) => number;

interface Leniency {
  readonly anyOrder: boolean;
  readonly extras: boolean;
}

const PLACEHOLDERS: ReadonlyMap<string, (actual: JsonValue | undefined) => boolean> = new Map([
  ['ignore', (actual): boolean => actual !== undefined],
  ['ignore-element', (): boolean => true],
  ['any-string', (actual): boolean => typeof actual === 'string'],
  ['any-boolean', (actual): boolean => typeof actual === 'boolean'],
  ['any-number', (actual: JsonValue | undefined): boolean => isNumber(actual)],
]);

export const equalToJson: Operator = ({ operand, pattern, limits }) => {
  const leniency = { anyOrder: flag(pattern, 'ignoreArrayOrder'), extras: flag(pattern, 'ignoreExtraElements') };
  const expected = typeof operand === 'string' ? parseLenientJson(operand, limits.maxDepth) : operand;
  const compare = comparison(expected, leniency);
  const miss = (text: string): number => {
    const actual = readJson(text, limits.maxDepth);
    return actual === undefined ? 1 : compare(actual);
  };
  const locate = (text: string): Mismatch | undefined => {
    const actual = readJson(text, limits.maxDepth);
    return actual === undefined ? undefined : firstDifference('$', expected, actual, leniency);
  };
  return ofText({ matches: (text) => miss(text) === 0, miss, locate });
};

type Member = readonly [step: string, expected: JsonValue | undefined, actual: JsonValue | undefined];

/** The first field or item that differs, if both are objects or both are lists. */
function differingMember(
  expected: JsonValue | undefined,
  actual: JsonValue | undefined,
  leniency: Leniency,
): Member | undefined {
  const differs = ([, wanted, found]: Member): boolean =>
    wanted === undefined ? !leniency.extras : comparison(wanted, leniency)(found) > 0;
  if (isJsonObject(expected) && isJsonObject(actual))
    return Object.keys({ ...expected, ...actual })
      .map(
        (key): Member => [/^\w+$/.test(key) ? `.${key}` : `['${key}']`, ownValue(expected, key), ownValue(actual, key)],
      )
      .find(differs);
  if (!Array.isArray(expected) || !Array.isArray(actual)) return undefined;
  if (!leniency.anyOrder)
    return (expected.length > actual.length ? expected : actual)
      .map((_, at): Member => [`[${at}]`, expected[at], actual[at]])
      .find(differs);
  for (const item of expected) {
    const misses = actual.map(comparison(item, leniency));
    const at = misses.reduce((best, miss, index) => (miss < (misses[best] ?? 1) ? index : best), 0);
    if (misses[at] !== 0) return [`[${at}]`, item, actual[at]];
  }
  return undefined;
}

function firstDifference(
  place: string,
  expected: JsonValue | undefined,
  actual: JsonValue | undefined,
  leniency: Leniency,
): Mismatch {
  const member = differingMember(expected, actual, leniency);
  if (member) return firstDifference(place + member[0], member[1], member[2], leniency);
  const shown = (value: JsonValue | undefined): string | undefined =>
    value === undefined ? value : stringifyJson(value);
  return { place, expected: shown(expected) ?? 'absent', actual: shown(actual) };
}

function comparison(expected: JsonValue, leniency: Leniency): Comparison {
  if (Array.isArray(expected)) return listComparison(expected, leniency);
  if (isJsonObject(expected)) return objectComparison(expected, leniency);
  const fits = scalarTest(expected);
  return (actual): number => (fits(actual) ? 0 : 1);
}

function scalarTest(expected: JsonValue): (actual: JsonValue | undefined) => boolean {
  if (isNumber(expected)) return (actual): boolean => isNumber(actual) && compareNumbers(expected, actual) === 0;
  const [, name, rest = ''] =
    (typeof expected === 'string' && /^[$#]\{json-unit\.([^}]*)\}(.*)$/s.exec(expected)) || [];
  if (name === undefined) return (actual): boolean => actual === expected;
  if (name === 'regex') {
    const expression = compileJavaRegex(rest, { whole: true });
    return (actual): boolean => typeof actual === 'string' && expression.test(actual);
  }
  const test = PLACEHOLDERS.get(name);
  if (!test)
    throw new MockError(
      `unknown placeholder "json-unit.${name}".${suggestion(name, [...PLACEHOLDERS.keys(), 'regex'])}`,
    );
  return rest === '' ? test : (actual): boolean => actual === expected;
}

function objectComparison(expected: JsonObject, leniency: Leniency): Comparison {
  const fields = Object.entries(expected).map(([key, value]) => [key, comparison(value, leniency)] as const);
  return (actual): number => {
    if (!isJsonObject(actual)) return 1;
    const extra = leniency.extras ? 0 : Object.keys(actual).filter((key) => !Object.hasOwn(expected, key)).length;
    const wrong = fields.reduce((total, [key, compare]) => total + compare(ownValue(actual, key)), 0);
    return (wrong + extra) / Math.max(fields.length + extra, 1);
  };
}

function listComparison(expected: readonly JsonValue[], leniency: Leniency): Comparison {
  const items = expected.map((item) => comparison(item, leniency));
  return (actual): number => {
    if (!Array.isArray(actual) || (actual.length === 0 && items.length > 0)) return 1;
    const surplus = actual.length - items.length;
    const extra = leniency.extras ? 0 : Math.max(surplus, 0);
    const wrong =
      leniency.anyOrder && extra === 0
        ? countUnpaired(items, actual, (compare, item) => compare(item) === 0)
        : items.reduce((total, compare, index) => total + (index < actual.length ? compare(actual[index]) : 1), 0);
    return (wrong + extra) / Math.max(items.length + extra, 1);
  };
}
