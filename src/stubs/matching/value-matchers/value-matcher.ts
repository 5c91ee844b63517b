import type { Limits } from '../../../base/errors/limits.js';
import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { dateTime } from './date-time.js';
import { equalToJson } from './equal-to-json.js';
import { equalToXml } from './equal-to-xml.js';
import { matchesJsonSchema } from './json-schema/matcher.js';
import {
  asList,
  asObject,
  at,
  type Check,
  isAbsent,
  type Mismatch,
  type Operation,
  type Operator,
  type ValueMatcher,
} from './operator.js';
import { matchesJsonPath, matchesXPath } from './paths.js';
import { binaryEqualTo, contains, equalTo, matches, negated } from './text.js';

export type { ValueMatcher } from './operator.js';

/** For a header, query parameter, cookie or form field, which may be repeated. */
export type MultiValueMatcher = ValueMatcher<readonly string[] | undefined>;

/** A miss is never at distance 0, however slight. */
const SMALLEST_MISS = 0.001;
/** Near misses look at this many values of one name. */
const COMPARED_VALUES = 20;

const mean = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0) / numbers.length;

function parts({ operand, compile }: Pick<Operation, 'operand' | 'compile'>): ValueMatcher[] {
  return asList(operand).map((part, index) => at(String(index), () => compile(part)));
}

const OPERATORS: Readonly<Record<string, Operator>> = {
  equalTo,
  binaryEqualTo,
  contains,
  doesNotContain: negated(contains),
  matches,
  doesNotMatch: negated(matches),
  equalToJson,
  matchesJsonPath,
  matchesJsonSchema,
  equalToXml,
  matchesXPath,
  before: dateTime((later) => later < 0),
  after: dateTime((later) => later > 0),
  equalToDateTime: dateTime((later) => later === 0),
  anything: () => ({ matches: () => true }),
  // As in WireMock, the operand plays no part.
  absent: () => ({ matches: isAbsent }),
  not: negated(({ operand, compile }) => compile(operand)),
  and: (operation) => {
    const all = parts(operation);
    return {
      matches: (value) => all.every((part) => part.matches(value)),
      miss: (value) => mean(all.map((part) => part.distance(value))),
    };
  },
  or: (operation) => {
    const all = parts(operation);
    return {
      matches: (value) => all.some((part) => part.matches(value)),
      miss: (value) => Math.min(...all.map((part) => part.distance(value))),
    };
  },
};

function matcherOf<Value>(check: Check<Value>, description: string): ValueMatcher<Value> {
  return {
    matches: check.matches,
    description,
    distance(value): number {
      try {
        if (check.matches(value)) return 0;
        const miss = check.miss?.(value) ?? 1;
        return miss < 1 ? Math.max(miss, SMALLEST_MISS) : 1;
      } catch {
        // Over a limit. Matching reports that; a search for near misses goes on.
        return 1;
      }
    },
    locate(value): Mismatch | undefined {
      try {
        return check.locate?.(value);
      } catch {
        return undefined;
      }
    },
  };
}

function describe(name: string, operand: JsonValue): string {
  return name === 'absent' || name === 'anything' ? name : `${name} ${stringifyJson(operand)}`;
}

/** Compiles a WireMock pattern such as `{"contains": "x"}`. A fault is a `MockError` that starts with its key. */
export function compileValueMatcher(pattern: JsonObject, limits: Limits): ValueMatcher {
  const name = Object.keys(pattern).find((key) => Object.hasOwn(OPERATORS, key) && pattern[key] !== null);
  const operator = name && OPERATORS[name];
  if (!operator) {
    const [key] = Object.keys(pattern);
    if (key !== undefined && Object.hasOwn(OPERATORS, key)) throw new MockError(`${key}: must not be null.`);
    const cause = key === undefined ? 'the pattern has no operator.' : `unknown operator "${key}".`;
    throw new MockError(cause + suggestion(key ?? '', Object.keys(OPERATORS)));
  }
  const operand = pattern[name] ?? null;
  const compile = (inner: JsonValue): ValueMatcher => compileValueMatcher(asObject(inner), limits);
  return matcherOf(
    at(name, () => operator({ operand, pattern, limits, compile })),
    describe(name, operand),
  );
}

/** Also `hasExactly` and `includes`. Any other pattern must match one of the values. */
export function compileMultiValueMatcher(pattern: JsonObject, limits: Limits): MultiValueMatcher {
  const name = ['hasExactly', 'includes'].find((key) => Object.hasOwn(pattern, key));
  if (name === undefined) return anyValue(compileValueMatcher(pattern, limits));
  const operand = pattern[name] ?? null;
  const compile = (inner: JsonValue): ValueMatcher => compileValueMatcher(asObject(inner), limits);
  const wanted = at(name, () => parts({ operand, compile })).map(anyValue);
  const countFits = (values: readonly string[] = []): boolean => name === 'includes' || values.length === wanted.length;
  return matcherOf(
    {
      matches: (values) => countFits(values) && wanted.every((part) => part.matches(values)),
      miss: (values) => mean([...wanted.map((part) => part.distance(values)), countFits(values) ? 0 : 1]),
    },
    describe(name, operand),
  );
}

function anyValue(matcher: ValueMatcher): MultiValueMatcher {
  return matcherOf(
    {
      matches: (values) =>
        values?.length ? values.some((value) => matcher.matches(value)) : matcher.matches(undefined),
      miss: (values = []) => Math.min(...values.slice(0, COMPARED_VALUES).map(matcher.distance)),
    },
    matcher.description,
  );
}
