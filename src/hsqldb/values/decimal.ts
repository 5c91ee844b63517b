import { MockError } from '../../problems/mock-error.js';

/** The exact number `units / 10^scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

export type Rounding = 'down' | 'halfDown' | 'halfUp' | 'halfEven' | 'floor' | 'ceiling';

/** Far beyond real use, and keeps a value such as `1e999999999` from exhausting memory. */
export const MAX_DIGITS = 1000;

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const POWERS = Array.from({ length: 40 }, (_, exponent) => 10n ** BigInt(exponent));

const powerOfTen = (exponent: number): bigint => POWERS[exponent] ?? 10n ** BigInt(exponent);
const magnitude = (units: bigint): bigint => (units < 0n ? -units : units);

export const isNumberText = (text: string): boolean => text.length <= MAX_DIGITS && NUMBER.test(text);

export function parseDecimal(text: string): Decimal | undefined {
  const match = text.length <= MAX_DIGITS ? NUMBER.exec(text) : null;
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const scale = fraction.length - Number(exponent);
  if (Math.abs(scale) > MAX_DIGITS / 2) return undefined;
  const units = BigInt(`${sign}${whole}${fraction}`);
  return scale < 0 ? { units: units * powerOfTen(-scale), scale: 0 } : { units, scale };
}

export function decimalText({ units, scale }: Decimal): string {
  if (scale === 0) return String(units);
  const digits = String(magnitude(units)).padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function roundsAway(rounding: Rounding, quotient: bigint, remainder: bigint, divisor: bigint): boolean {
  if (rounding === 'down' || remainder === 0n) return false;
  if (rounding === 'floor') return remainder < 0n;
  if (rounding === 'ceiling') return remainder > 0n;
  const twice = magnitude(remainder) * 2n;
  if (twice !== divisor) return twice > divisor;
  return rounding === 'halfUp' || (rounding === 'halfEven' && quotient % 2n !== 0n);
}

/** A negative scale rounds to tens, hundreds and so on. */
export function rescale(value: Decimal, scale: number, rounding: Rounding = 'halfDown'): Decimal {
  if (scale === value.scale) return value;
  if (Math.abs(scale) > MAX_DIGITS) throw new MockError(`a number cannot have ${scale} decimal places.`);
  if (scale > value.scale) return { units: value.units * powerOfTen(scale - value.scale), scale };
  const divisor = powerOfTen(value.scale - scale);
  let units = value.units / divisor;
  if (roundsAway(rounding, units, value.units % divisor, divisor)) units += value.units < 0n ? -1n : 1n;
  return scale < 0 ? { units: units * powerOfTen(-scale), scale: 0 } : { units, scale };
}

export function add(left: Decimal, right: Decimal): Decimal {
  const scale = Math.max(left.scale, right.scale);
  return { units: rescale(left, scale).units + rescale(right, scale).units, scale };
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
  return { units: (left.units * powerOfTen(scale + right.scale)) / (right.units * powerOfTen(left.scale)), scale };
}

export function fitsDigits({ units }: Decimal, digits: number): boolean {
  return magnitude(units) < powerOfTen(digits);
}
