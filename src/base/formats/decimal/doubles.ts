import { type Decimal, digitCount, parseDecimal, quotient, rescale } from './decimal.js';

/*
 * A double tells apart all decimals of up to 15 digits. So a decimal can live in the double that is nearest to it,
 * and be found again as the shortest decimal that gives that double.
 */

const DIGITS = 15;

/** The powers of ten that a double holds exactly. Dividing a safe integer by one rounds once, to the nearest double. */
export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The fraction digits of the decimal that the double stands for, or -1 if that has over 15 digits. */
export function scaleOf(value: number): number {
  for (let scale = 0, power = 1; scale < POWERS_OF_TEN.length; scale++, power *= 10) {
    const units = Math.round(value * power);
    if (!(Math.abs(units) < 1e15)) break;
    if (units / power === value) return scale;
  }
  return -1;
}

/** `value` is finite. */
export function decimalOfDouble(value: number): Decimal {
  const scale = scaleOf(value);
  if (scale >= 0) return { units: BigInt(Math.round(value * (POWERS_OF_TEN[scale] ?? 1))), scale };
  return parseDecimal(String(value)) ?? { units: 0n, scale: 0 };
}

export const nearestDouble = ({ units, scale }: Decimal): number => Number(`${units}e${-scale}`);

/** The double for a decimal whose fraction is rounded, halves away from zero, so that it has 15 digits in all. */
export function doubleOfDecimal(value: Decimal): number {
  const excess = Math.min(digitCount(value) - DIGITS, value.scale);
  return nearestDouble(excess > 0 ? rescale(value, value.scale - excess) : value);
}

/** The quotient, with more digits than a double shows. `right` is not zero. */
export function longQuotient(left: Decimal, right: Decimal): Decimal {
  return quotient(left, right, left.scale + digitCount(right) + 2 * DIGITS);
}

/** Rounds away the noise of binary arithmetic: 0.30000000000000004 is 0.3. */
export function toFifteenDigits(value: number): number {
  return Math.abs(value) < 1e15 ? Number(value.toPrecision(DIGITS)) : value;
}
