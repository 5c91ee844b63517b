import { MockError } from '../../../../base/errors/mock-error.js';
import type { Rounding } from '../../../../base/formats/decimal/decimal.js';
import { divisor, negative } from '../translate/arithmetic.js';
import { convert, expectType } from '../translate/convert.js';
import { atom, literal, operand, operation, primitive, sqlCall, type Value } from '../translate/value.js';
import { BIGINT, DOUBLE, decimalType, INTEGER, isDated, isNumber, typeName } from '../values/types.js';
import { truncatedDate } from './dates.js';
import {
  type CallSite,
  computed,
  type FunctionDefinition,
  type FunctionTable,
  native,
  rule,
  varying,
} from './definition.js';

const ZERO = literal(INTEGER, 0n);

export function numberArgument(value: Value, name: string): Value {
  if (isNumber(value.type)) return value;
  if (value.type.kind === 'null') return convert(value, INTEGER);
  if (value.type.kind === 'text' && value.bound) return convert(value, DOUBLE);
  throw new MockError(`${name} takes a number, not ${typeName(value.type)}.`);
}

function rounded({ name }: CallSite, argument: Value, places: Value, rounding: Rounding): Value {
  const value = numberArgument(argument, name);
  const count = expectType(places, BIGINT, name);
  const known = count.literal ? Math.max(0, Number(count.literal.cell)) : value.type.scale;
  const scale = Math.min(known, value.type.scale);
  const type = value.type.kind === 'decimal' ? decimalType(scale) : value.type;
  const mode = type.kind === 'double' && rounding === 'HALF_UP' ? 'HALF_EVEN' : rounding;
  return primitive('round_to', type, value, count, mode, scale);
}

/** Both arguments are rounded to whole numbers first. */
function remainder({ name }: CallSite, first: Value, second: Value): Value {
  const [left, right] = [numberArgument(first, name), numberArgument(second, name)];
  if (left.type.kind === 'integer' && right.type.kind === 'integer') {
    return operation(right.type, `${operand(left)} % ${operand(divisor(right))}`);
  }
  return convert(
    primitive('remainder', decimalType(0), left, right),
    right.type.kind === 'decimal' ? decimalType(0) : right.type,
  );
}

function absolute({ name }: CallSite, argument: Value): Value {
  const value = numberArgument(argument, name);
  if (value.type.kind !== 'decimal') return sqlCall('abs', value.type, value);
  // Negative decimals sort first, with or without the collation.
  return sqlCall('max', value.type, value, negative(value));
}

function real(count: number, run: (...values: number[]) => number): FunctionDefinition {
  return computed(Array(count).fill(DOUBLE), DOUBLE, (...values: number[]) => {
    const result = run(...values);
    if (!Number.isFinite(result)) throw new MockError(`a function of ${values.join(' and ')} has no finite result.`);
    return result;
  });
}

function bitwise(operator: string): FunctionDefinition {
  return rule(2, 2, ({ name, values }) =>
    operation(BIGINT, values.map((value) => operand(expectType(value, BIGINT, name))).join(` ${operator} `)),
  );
}

export const NUMBER_FUNCTIONS: FunctionTable = {
  ROUND: rule(1, 2, (site, value, places = ZERO) => rounded(site, value, places, 'HALF_UP')),
  'TRUNC TRUNCATE': rule(1, 2, (site, value, places?: Value) =>
    isDated(value.type) ? truncatedDate(value, places) : rounded(site, value, places ?? ZERO, 'DOWN'),
  ),
  FLOOR: rule(1, 1, (site, value) => rounded(site, value, ZERO, 'FLOOR')),
  'CEIL CEILING': rule(1, 1, (site, value) => rounded(site, value, ZERO, 'CEILING')),
  MOD: rule(2, 2, remainder),
  ABS: rule(1, 1, absolute),
  SIGN: native('sign', [DOUBLE], INTEGER),
  POWER: real(2, Math.pow),
  SQRT: real(1, Math.sqrt),
  EXP: real(1, Math.exp),
  'LN LOG': real(1, Math.log),
  LOG10: real(1, Math.log10),
  SIN: real(1, Math.sin),
  COS: real(1, Math.cos),
  TAN: real(1, Math.tan),
  ASIN: real(1, Math.asin),
  ACOS: real(1, Math.acos),
  ATAN: real(1, Math.atan),
  ATAN2: real(2, Math.atan2),
  DEGREES: native('degrees', [DOUBLE], DOUBLE),
  RADIANS: native('radians', [DOUBLE], DOUBLE),
  PI: rule(0, 0, () => atom(DOUBLE, 'pi()')),
  RAND: varying(DOUBLE, Math.random),
  BITAND: bitwise('&'),
  BITOR: bitwise('|'),
  TO_NUMBER: rule(1, 1, (_, value) => convert(value, decimalType(32))),
};
