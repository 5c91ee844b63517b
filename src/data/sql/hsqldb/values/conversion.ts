import { MockError } from '../../../../base/errors/mock-error.js';
import { cutFraction, localNow, parseTimestamp } from '../../../../base/formats/dates/sql-moment.js';
import { countsMonths, unitLength } from '../../../../base/formats/dates/sql-shift.js';
import { type Decimal, parseDecimal } from '../../../../base/formats/decimal/decimal.js';
import { cellOfDecimal, decimalOfCell, shortestText } from './decimal-cell.js';
import { fitsDigits, toScale, wholePart } from './decimal-rules.js';
import { FROM_TEXT, fitsBits, SPELLINGS } from './from-text.js';
import { sqlText } from './to-text.js';
import { type Filled, isMoment, isNumber, type SqlType, typeName } from './types.js';

/** Gives undefined for a cell that has no value of the target type. */
export type Conversion = (cell: Filled) => Filled | undefined;

/** A number of any kind: integers are `bigint`, doubles `number` and decimals text. */
export function exactNumber(cell: Filled): Decimal {
  if (typeof cell === 'string') return decimalOfCell(cell);
  if (typeof cell === 'bigint') return { units: cell, scale: 0 };
  const value = parseDecimal(String(cell));
  if (!value) throw new MockError(`${cell} is not a finite number.`);
  return value;
}

function toNumber(to: SqlType): Conversion {
  if (to.kind === 'double') return (cell) => Number(typeof cell === 'string' ? shortestText(cell) : cell);
  if (to.kind === 'decimal') {
    return (cell) => {
      const value = toScale(exactNumber(cell), to.scale);
      return to.size === undefined || fitsDigits(value, to.size) ? cellOfDecimal(value) : undefined;
    };
  }
  return (cell) => {
    const units = wholePart(exactNumber(cell));
    return fitsBits(units, to.size) ? units : undefined;
  };
}

function toText(from: SqlType, to: SqlType): Conversion {
  return (cell) => {
    const text = sqlText(cell, from);
    if (to.size === undefined) return text;
    if (text.length > to.size) return from.kind === 'text' ? text.slice(0, to.size) : undefined;
    return to.variant === 'padded' ? text.padEnd(to.size) : text;
  };
}

function fromText(to: SqlType): Conversion {
  const read = FROM_TEXT[to.kind];
  if (to.kind === 'date') return (cell) => parseTimestamp(String(cell).trim())?.slice(0, 10);
  if (!isNumber(to)) return (cell) => read(String(cell).trim(), to);
  const fit = toNumber(to);
  return (cell) => {
    const value = read(String(cell).trim(), to);
    return value === undefined ? undefined : fit(value);
  };
}

function betweenMoments(from: SqlType, to: SqlType): Conversion | undefined {
  if (to.kind === 'date') return from.kind === 'time' ? undefined : (cell): string => String(cell).slice(0, 10);
  if (from.kind === 'date') return to.kind === 'time' ? undefined : (cell): string => `${cell} 00:00:00`;
  if (from.kind === to.kind) return (cell) => cutFraction(String(cell), to.scale);
  if (to.kind === 'time') return (cell) => cutFraction(String(cell).slice(11), to.scale);
  return (cell) => `${localNow().slice(0, 10)} ${cell}`;
}

/** What `CAST` does, or undefined if it cannot be done between these types. */
export function conversion(from: SqlType, to: SqlType): Conversion | undefined {
  if (to.kind === 'text') return toText(from, to);
  if (from.kind === 'text') return fromText(to);
  if (isMoment(from) || isMoment(to)) return isMoment(from) && isMoment(to) ? betweenMoments(from, to) : undefined;
  if (to.kind === 'boolean') return (cell) => (exactNumber(cell).units === 0n ? 0n : 1n);
  if (!from.unit || !to.unit) return toNumber(to);
  if (countsMonths(from.unit) !== countsMonths(to.unit)) return undefined;
  const [fromLength, toLength] = [unitLength(from.unit), unitLength(to.unit)];
  return (cell) => BigInt(Math.trunc((Number(cell) * fromLength) / toLength));
}

export function conversionFault(cell: Filled, from: SqlType, to: SqlType): string {
  const text = sqlText(cell, from).slice(0, 80);
  if (from.kind !== 'text') return `${text} does not fit ${typeName(to)}.`;
  return `${JSON.stringify(text)} is not a valid ${typeName(to)}.${SPELLINGS[to.kind] ?? ''}`;
}
