import { MockError } from '../../../../base/errors/mock-error.js';
import {
  type Decimal,
  digitCount,
  quotient,
  type Rounding,
  rescale,
} from '../../../../base/formats/decimal/decimal.js';

/** Far beyond real use, and keeps a value from a request from exhausting memory. */
export const MAX_DIGITS = 1000;

/** Halves go toward zero unless told otherwise, as in HSQLDB. A negative scale rounds to tens, hundreds and so on. */
export function toScale(value: Decimal, scale: number, rounding: Rounding = 'HALF_DOWN'): Decimal {
  if (scale === value.scale) return value;
  if (Math.abs(scale) > MAX_DIGITS) throw new MockError(`a number cannot have ${scale} decimal places.`);
  const scaled = rescale(value, scale, rounding);
  return scale < 0 ? rescale(scaled, 0) : scaled;
}

export const wholePart = (value: Decimal): bigint => toScale(value, 0, 'DOWN').units;

export function divisionByZero(): never {
  throw new MockError('division by zero. NULLIF(divisor, 0) gives null instead.');
}

/** The quotient, cut after `scale` fraction digits. */
export function divide(left: Decimal, right: Decimal, scale: number): Decimal {
  if (right.units === 0n) divisionByZero();
  return quotient(left, right, scale);
}

export function fitsDigits(value: Decimal, digits: number): boolean {
  return value.units === 0n || digitCount(value) <= digits;
}
