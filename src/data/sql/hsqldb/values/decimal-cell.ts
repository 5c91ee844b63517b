import { MockError } from '../../../../base/errors/mock-error.js';
import { type Decimal, decimalText } from '../../../../base/formats/decimal/decimal.js';
import { MAX_DIGITS } from './decimal-rules.js';

/*
 * SQLite has no exact decimals, so a DECIMAL is held as text that sorts as the number does:
 * a sign letter, a character for the count of whole digits, then the digits with their point.
 * A negative number has its digits mirrored and ends in `~`. Trailing zeros of the fraction become spaces,
 * which the RTRIM collation ignores: 1.5 equals 1.50 in comparisons, groups and indexes, and each keeps its scale.
 */

const COUNT_BASE = 64;
const mirror = (digits: string): string => digits.replace(/\d/g, (digit) => String(9 - Number(digit)));

/** `text` is plain: digits with an optional minus and fraction, no needless leading zero and no negative zero. */
export function cellOfPlainText(text: string): string {
  const negative = text[0] === '-';
  const unsigned = negative ? text.slice(1) : text;
  const point = unsigned.indexOf('.');
  const count = point < 0 ? unsigned.length : point;
  if (count > MAX_DIGITS) throw new MockError(`a DECIMAL has over ${MAX_DIGITS} digits.`);
  const written = point < 0 ? `${unsigned}.` : unsigned;
  let end = written.length;
  while (written[end - 1] === '0') end--;
  const digits = written.slice(0, end);
  const zeros = ' '.repeat(written.length - end);
  if (!negative) return `p${String.fromCharCode(COUNT_BASE + count)}${digits}${zeros}`;
  return `n${String.fromCharCode(COUNT_BASE + MAX_DIGITS - count)}${mirror(digits)}~${zeros}`;
}

export const cellOfDecimal = (value: Decimal): string => cellOfPlainText(decimalText(value));

const signed = (cell: string): string =>
  cell[0] === 'p' ? cell.slice(2) : `-${mirror(cell.slice(2)).replace('~', '')}`;
const withoutBarePoint = (text: string): string => (text.endsWith('.') ? text.slice(0, -1) : text);

/** With its scale: `45.00`. */
export const writtenText = (cell: string): string => withoutBarePoint(signed(cell).replaceAll(' ', '0'));

/** Without trailing zeros: `45`. */
export const shortestText = (cell: string): string => withoutBarePoint(signed(cell).trimEnd());

export function decimalOfCell(cell: string): Decimal {
  const text = signed(cell).replaceAll(' ', '0');
  const point = text.indexOf('.');
  return { units: BigInt(text.slice(0, point) + text.slice(point + 1)), scale: text.length - point - 1 };
}
