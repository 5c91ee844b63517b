import { ExactNumber } from '../json/json.js';

/** `units / 10^scale`, like Java's BigDecimal. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

export type Rounding = 'UP' | 'DOWN' | 'CEILING' | 'FLOOR' | 'HALF_UP' | 'HALF_DOWN' | 'HALF_EVEN';

/** Bounded, so that a number from a request cannot ask for a power of ten that fills the memory. */
const DECIMAL = /^([-+]?)(?=\.?\d)(\d{0,1000})(?:\.(\d{0,1000}))?(?:[eE]([-+]?\d{1,3}))?$/;

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole, fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  if (sign === undefined) return undefined;
  const decimal = { units: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
  return decimal.scale < 0 ? rescale(decimal, 0) : decimal;
}

export function decimalText({ units, scale }: Decimal): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${units < 0n ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

export function rescale({ units, scale: from }: Decimal, scale: number, rounding: Rounding = 'HALF_UP'): Decimal {
  const factor = 10n ** BigInt(Math.abs(scale - from));
  return { units: scale >= from ? units * factor : roundedQuotient(units, factor, rounding), scale };
}

export function roundedQuotient(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n) return quotient;
  const negative = dividend < 0n !== divisor < 0n;
  const pastHalf = 4n * remainder * remainder - divisor * divisor;
  const awayFromZero = {
    UP: true,
    DOWN: false,
    CEILING: !negative,
    FLOOR: negative,
    HALF_UP: pastHalf >= 0n,
    HALF_DOWN: pastHalf > 0n,
    HALF_EVEN: pastHalf > 0n || (pastHalf === 0n && quotient % 2n !== 0n),
  }[rounding];
  return awayFromZero ? quotient + (negative ? -1n : 1n) : quotient;
}

/** Negative, zero or positive, without rounding either number. */
export function compareNumbers(left: number | ExactNumber, right: number | ExactNumber): number {
  if (Number(left) !== Number(right)) return Number(left) - Number(right);
  if (typeof left === 'number' && typeof right === 'number') return 0;
  const [a, b] = [parseDecimal(String(left)), parseDecimal(String(right))];
  if (!a || !b) return 0;
  const scale = Math.max(a.scale, b.scale);
  return Number(rescale(a, scale).units - rescale(b, scale).units);
}

/** As Java prints a double: `3.0`, `1.0E7`. */
export function javaDouble(value: number): ExactNumber {
  const size = Math.abs(value);
  const plain = size === 0 || (size >= 1e-3 && size < 1e7);
  const text = plain ? String(value) : value.toExponential().replace(/e\+?/, 'E');
  return new ExactNumber(text.replace(/^(-?\d+)(?=E|$)/, '$1.0'));
}

export const wholeDecimal = (units: bigint): Decimal => ({ units, scale: 0 });

export function add(left: Decimal, right: Decimal): Decimal {
  if (left.scale === right.scale) return { units: left.units + right.units, scale: left.scale };
  const scale = Math.max(left.scale, right.scale);
  return { units: rescale(left, scale).units + rescale(right, scale).units, scale };
}

export const negate = ({ units, scale }: Decimal): Decimal => ({ units: -units, scale });

export function multiply(left: Decimal, right: Decimal): Decimal {
  return { units: left.units * right.units, scale: left.scale + right.scale };
}

/** The quotient, cut after `scale` fraction digits. `right` is not zero. */
export function quotient(left: Decimal, right: Decimal, scale: number): Decimal {
  return { units: rescale(left, scale + right.scale, 'DOWN').units / right.units, scale };
}

export const digitCount = ({ units }: Decimal): number => String(units < 0n ? -units : units).length;
