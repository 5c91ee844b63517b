import { type Decimal, type Rounding, rescale } from '../../formats/decimal/decimal.js';
import { MockError } from '../../problems/mock-error.js';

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

export function add(left: Decimal, right: Decimal): Decimal {
  const scale = Math.max(left.scale, right.scale);
  return { units: toScale(left, scale).units + toScale(right, scale).units, scale };
}

export const negate = ({ units, scale }: Decimal): Decimal => ({ units: -units, scale });

export function multiply(left: Decimal, right: Decimal): Decimal {
  return { units: left.units * right.units, scale: left.scale + right.scale };
}

export function divisionByZero(): never {
  throw new MockError('division by zero. NULLIF(divisor, 0) gives null instead.');
}

/** The quotient, cut after `scale` fraction digits. */
export function divide(left: Decimal, right: Decimal, scale: number): Decimal {
  if (right.units === 0n) divisionByZero();
  return { units: toScale(left, scale + right.scale, 'DOWN').units / right.units, scale };
}

export function fitsDigits({ units }: Decimal, digits: number): boolean {
  return units === 0n || String(units < 0n ? -units : units).length <= digits;
}
