import { cutFraction, parseDate, parseTime, parseTimestamp } from '../../../../base/formats/dates/sql-moment.js';
import { parseDecimal } from '../../../../base/formats/decimal/decimal.js';
import { cellOfDecimal, cellOfPlainText } from './decimal-cell.js';
import { wholePart } from './decimal-rules.js';
import type { Filled, Kind, SqlType } from './types.js';

const PLAIN_DECIMAL = /^(?:-?[1-9]\d{0,99}|0)(?:\.\d{1,99})?$/;

export function fitsBits(value: bigint, bits = 64): boolean {
  return BigInt.asIntN(Math.min(bits, 64), value) === value;
}

/** A fraction is cut off. */
function integerOfText(text: string): bigint | undefined {
  const value = parseDecimal(text);
  const whole = value && wholePart(value);
  return whole !== undefined && fitsBits(whole) ? whole : undefined;
}

function decimalOfText(text: string): string | undefined {
  if (PLAIN_DECIMAL.test(text)) return cellOfPlainText(text);
  const value = parseDecimal(text);
  return value && cellOfDecimal(value);
}

function doubleOfText(text: string): number | undefined {
  return parseDecimal(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

function booleanOfText(text: string): bigint | undefined {
  const word = text.toLowerCase();
  if (word === 'true') return 1n;
  return word === 'false' ? 0n : undefined;
}

function cut(moment: string | undefined, type: SqlType): string | undefined {
  return moment && cutFraction(moment, type.scale);
}

/** For each kind, the cell that trimmed text spells, if it spells one. Sizes are not applied. */
export const FROM_TEXT: Readonly<Record<Kind, (text: string, type: SqlType) => Filled | undefined>> = {
  null: (): undefined => undefined,
  text: (text): string => text,
  integer: integerOfText,
  interval: integerOfText,
  decimal: decimalOfText,
  double: doubleOfText,
  boolean: booleanOfText,
  date: parseDate,
  time: (text, type): string | undefined => cut(parseTime(text), type),
  timestamp: (text, type): string | undefined => cut(parseTimestamp(text), type),
};

/** How a kind is written, for a message about text that is not. */
export const SPELLINGS: Partial<Record<Kind, string>> = {
  decimal: ' Write it like 1234.50.',
  boolean: ' Write true or false.',
  date: ' Write it like 2024-01-31.',
  time: ' Write it like 09:30:00.',
  timestamp: ' Write it like 2024-01-31 09:30:00.',
};
