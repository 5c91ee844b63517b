import { compareNumbers, javaDouble, parseDecimal } from '../decimal/decimal.js';
import { ExactNumber, isJsonObject, isNumber, type JsonValue, ownValue, textOrJson } from './json.js';

/** `undefined` is a path that found nothing. */
export type OperandValue = JsonValue | RegExp | undefined;
export type Operator = (left: OperandValue, right: OperandValue) => boolean;
export type PathFunction = (value: JsonValue, inputs: readonly JsonValue[]) => JsonValue | undefined;

function identical(left: OperandValue, right: OperandValue): boolean {
  if (isNumber(left) && isNumber(right)) return compareNumbers(left, right) === 0;
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => identical(item, right[index]));
  }
  if (isJsonObject(left) && isJsonObject(right)) {
    const keys = Object.keys(left);
    return keys.length === Object.keys(right).length && keys.every((key) => identical(left[key], ownValue(right, key)));
  }
  return left !== undefined && left === right;
}

/** A number also equals the text that spells it. */
function equal(left: OperandValue, right: OperandValue): boolean {
  if (typeof left === 'string' && isNumber(right)) return left === String(right);
  if (isNumber(left) && typeof right === 'string' && parseDecimal(right))
    return identical(left, new ExactNumber(right));
  return identical(left, right);
}

function ordering(accepts: (order: number) => boolean): Operator {
  return (left, right): boolean => {
    if (isNumber(left) && isNumber(right)) return accepts(compareNumbers(left, right));
    if (typeof left !== 'string' || typeof right !== 'string') return false;
    return accepts(left < right ? -1 : Number(left > right));
  };
}

const isIn: Operator = (item, list) => Array.isArray(list) && list.some((other) => equal(item, other));

function ofLists(test: (left: JsonValue[], right: JsonValue[]) => boolean): Operator {
  return (left, right): boolean => Array.isArray(left) && Array.isArray(right) && test(left, right);
}

function lengthOf(value: OperandValue): number | undefined {
  return typeof value === 'string' || Array.isArray(value) ? value.length : undefined;
}

function matchesPattern(value: OperandValue, pattern: OperandValue): boolean {
  if (value instanceof RegExp) return !(pattern instanceof RegExp) && matchesPattern(pattern, value);
  if (!(pattern instanceof RegExp)) return false;
  const items = Array.isArray(value) ? value : [value];
  const isScalar = (item: unknown): boolean => typeof item === 'string' || typeof item === 'boolean' || isNumber(item);
  return items.some((item) => pattern.test(isScalar(item) ? String(item) : ''));
}

export const OPERATORS: ReadonlyMap<string, Operator> = new Map(
  Object.entries<Operator>({
    '==': equal,
    '!=': (left, right) => !equal(left, right),
    '===': identical,
    '!==': (left, right) => !identical(left, right),
    '<': ordering((order) => order < 0),
    '<=': ordering((order) => order <= 0),
    '>': ordering((order) => order > 0),
    '>=': ordering((order) => order >= 0),
    '=~': matchesPattern,
    in: isIn,
    nin: (left, right) => !isIn(left, right),
    subsetof: ofLists((left, right) => left.every((item) => isIn(item, right))),
    anyof: ofLists((left, right) => left.some((item) => isIn(item, right))),
    noneof: ofLists((left, right) => !left.some((item) => isIn(item, right))),
    all: ofLists((left, right) => right.every((item) => isIn(item, left))),
    contains: (left, right) =>
      typeof left === 'string' && typeof right === 'string' ? left.includes(right) : isIn(right, left),
    size: (left, right) => isNumber(right) && lengthOf(left) === Number(right),
    empty: (left, right) => {
      const length = isJsonObject(left) ? Object.keys(left).length : lengthOf(left);
      return length !== undefined && (length === 0) === right;
    },
    exists: (left, right) => (left !== undefined) === right,
  }),
);

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);
const mean = (numbers: readonly number[]): number => sum(numbers) / numbers.length;

function aggregate(compute: (numbers: readonly number[]) => number): PathFunction {
  return (value, inputs): JsonValue | undefined => {
    const numbers = [...(Array.isArray(value) ? value : []), ...inputs.flat()].filter(isNumber).map(Number);
    return numbers.length === 0 ? undefined : javaDouble(compute(numbers));
  };
}

const size: PathFunction = (value, inputs) => {
  const measured = inputs[0] ?? value;
  if (Array.isArray(measured)) return measured.length;
  return isJsonObject(measured) ? Object.keys(measured).length : null;
};

export const FUNCTIONS: ReadonlyMap<string, PathFunction> = new Map(
  Object.entries<PathFunction>({
    min: aggregate((numbers) => numbers.reduce((a, b) => Math.min(a, b))),
    max: aggregate((numbers) => numbers.reduce((a, b) => Math.max(a, b))),
    sum: aggregate(sum),
    avg: aggregate(mean),
    stddev: aggregate((numbers) => Math.sqrt(mean(numbers.map((number) => number ** 2)) - mean(numbers) ** 2)),
    length: size,
    size,
    keys: (value) => (isJsonObject(value) ? Object.keys(value) : null),
    concat: (value, inputs) =>
      [...(Array.isArray(value) ? value.filter((item) => typeof item === 'string') : []), ...inputs.flat()]
        .map(textOrJson)
        .join(''),
    append: (value, inputs) => (Array.isArray(value) ? [...value, ...inputs] : value),
    first: (value) => (Array.isArray(value) ? value[0] : undefined),
    last: (value) => (Array.isArray(value) ? value.at(-1) : undefined),
    index: (value, [index]) => (Array.isArray(value) && isNumber(index) ? value.at(Number(index)) : undefined),
  }),
);
