import { MockError } from '../../../base/errors/mock-error.js';
import {
  add,
  type Decimal,
  decimalText,
  javaDouble,
  multiply,
  negate,
  parseDecimal,
  rescale,
  roundedQuotient,
} from '../../../base/formats/decimal/decimal.js';
import { isNumber, jsonNumber } from '../../../base/formats/json/json.js';
import { isMissing, TemplateDate, textOf, type Value } from '../values.js';
import { type Helper, type HelperTable, SoftError } from './call.js';
import { numberFormat } from './number-format.js';

type Arithmetic = (left: Decimal, right: Decimal) => Decimal;

const remainder: Arithmetic = (left, right) => {
  const scale = Math.max(left.scale, right.scale);
  return { units: rescale(left, scale).units % rescale(right, scale).units, scale };
};

const OPERATORS: ReadonlyMap<string, Arithmetic> = new Map(
  Object.entries<Arithmetic>({
    '+': add,
    '-': (left, right) => add(left, negate(right)),
    '%': remainder,
    '*': multiply,
    x: multiply,
    // The quotient has as many decimals as the dividend.
    '/': (left, right) => ({
      units: roundedQuotient(left.units * 10n ** BigInt(right.scale), right.units, 'HALF_UP'),
      scale: left.scale,
    }),
  }),
);

/** As in WireMock, what is not a number counts as 0. */
function operand(value: Value): Decimal {
  return parseDecimal(textOf(value)) ?? { units: BigInt(value instanceof TemplateDate ? value.instant : 0), scale: 0 };
}

const math: Helper = ({ values }) => {
  const operator = textOf(values[1]);
  const apply = OPERATORS.get(operator);
  if (!apply || values.length !== 3)
    throw new SoftError(`expected a number, one of ${[...OPERATORS.keys()].join(' ')}, and a number.`);
  const [left, right] = [operand(values[0]), operand(values[2])];
  if (right.units === 0n && (operator === '/' || operator === '%')) throw new MockError('division by zero.');
  const result = apply(left, right);
  return result.scale === 0 ? jsonNumber(String(result.units)) : javaDouble(Number(decimalText(result)));
};

/** Gives one of the values after the number, by its parity. */
function byParity(pick: (even: boolean, first: Value, second: Value) => Value): Helper {
  return ({ values: [number, first, second] }): Value =>
    isNumber(number) ? pick(Math.trunc(Number(number)) % 2 === 0, first, second) : undefined;
}

export const NUMBER_HELPERS: HelperTable = {
  math,
  numberFormat: (call) => (isMissing(call.values[0]) ? undefined : numberFormat(call)),
  isEven: byParity((even, word) => (even ? (word ?? 'even') : undefined)),
  isOdd: byParity((even, word) => (even ? undefined : (word ?? 'odd'))),
  stripes: byParity((even, first, second) => (even ? (first ?? 'even') : (second ?? 'odd'))),
};
