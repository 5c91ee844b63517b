import { MockError } from '../../../base/errors/mock-error.js';
import { compareNumbers, parseDecimal } from '../../../base/formats/decimal/decimal.js';
import { ExactNumber, isNumber, stringifyJson } from '../../../base/formats/json/json.js';
import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { contentOf, isMissing, isTruthy, itemsOf, jsonOf, TemplateDate, textOf, type Value } from '../values.js';
import { branch, cached, type Helper, type HelperTable, shown, softly } from './call.js';

const wholeExpression = cached((source) => compileJavaRegex(source, { whole: true }));

/** As in Java, values of different kinds differ: a query parameter is a list, so it never equals text. */
function areEqual(left: Value, right: Value): boolean {
  const [a, b] = [contentOf(left) ?? null, contentOf(right) ?? null];
  if (isNumber(a) && isNumber(b)) return compareNumbers(a, b) === 0;
  if (a instanceof TemplateDate && b instanceof TemplateDate) return a.instant === b.instant;
  if (typeof a !== 'object' || typeof b !== 'object') return a === b;
  return stringifyJson(jsonOf(a)) === stringifyJson(jsonOf(b));
}

function order(left: Value, right: Value): number {
  if (left instanceof TemplateDate && right instanceof TemplateDate) return left.instant - right.instant;
  const [a, b] = [textOf(left), textOf(right)];
  if (!isNumber(left) && !isNumber(right) && !isMissing(left) && !isMissing(right)) return a < b ? -1 : Number(a > b);
  if (parseDecimal(a) && parseDecimal(b)) return compareNumbers(new ExactNumber(a), new ExactNumber(b));
  throw new MockError(`cannot compare ${shown(left)} with ${shown(right)}.`);
}

/** A block runs one of its parts. Without a block the answer is the option `yes` or `no`, or else a boolean. */
function condition(test: (...values: Value[]) => boolean): Helper {
  return (call): Value => {
    const result = test(...call.values);
    return call.block ? branch(call, result) : (call.options.get(result ? 'yes' : 'no') ?? result);
  };
}

function contains(holder: Value, part: Value): boolean {
  if (isMissing(holder) || isMissing(part)) return false;
  return itemsOf(holder)?.some((item) => areEqual(item, part)) ?? textOf(holder).includes(textOf(part));
}

export const CONDITION_HELPERS: HelperTable = {
  eq: condition(areEqual),
  neq: condition((a, b) => !areEqual(a, b)),
  gt: condition((a, b) => order(a, b) > 0),
  gte: condition((a, b) => order(a, b) >= 0),
  lt: condition((a, b) => order(a, b) < 0),
  lte: condition((a, b) => order(a, b) <= 0),
  and: condition((...values) => values.every(isTruthy)),
  or: condition((...values) => values.some(isTruthy)),
  not: condition((value) => !isTruthy(value)),
  contains: condition(contains),
  matches: condition(
    (text, source) => !isMissing(text) && softly(() => wholeExpression(textOf(source))).test(textOf(text)),
  ),
};
