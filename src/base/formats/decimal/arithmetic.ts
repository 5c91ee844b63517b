import { type Decimal, rescale } from './decimal.js';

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
