import type { Reading } from './reading.js';

/** A sign such as `$` or `R$`, a per cent sign, a short word for money, or three capitals. */
const UNIT = String.raw`[A-Z]{0,3}\p{Sc}|%|kr\.?|zł|Kč|Ft|Fr\.|lei|лв\.?|руб\.?|円|元|[A-Z]{3}`;
const AMOUNT = new RegExp(
  String.raw`^([-−+(]?)\s*(${UNIT})?\s*([-−(]?)\s*([\d.,](?:[\d.,'’\s]*\d)?|-)\s*(\)?)\s*(${UNIT})?\s*([-)]?)$`,
  'u',
);
/** How the marks before and after a number may go together, and the sign that they give. */
const SIGNS: Readonly<Record<string, string>> = { '|': '', '+|': '', '-|': '-', '−|': '-', '|-': '-', '(|)': '-' };
/** Where these stand first, a comma before three digits groups thousands. */
const POINT_CURRENCY = /^\(?-?(?:US)?[$£¥₹]\s*[-(]?\d{1,3},\d{3}\)?$/;

let currencyCodes: ReadonlySet<string> | undefined;

function isUnit(unit: string): boolean {
  if (!/^[A-Z]{3}$/.test(unit)) return true;
  currencyCodes ??= new Set(Intl.supportedValuesOf('currency'));
  return currencyCodes.has(unit);
}

/** The number in `$1,200.00`, `9 %` or an accountant's `(7.75)`, as the cell spells it. Undefined for a bare number. */
export function numberInAmount(cell: string): string | undefined {
  const [, before, first = '', inner, digits, close, last = '', after] = AMOUNT.exec(cell) ?? [];
  const sign = SIGNS[`${before}${inner}|${close}${after}`];
  const unit = first + last;
  if (sign === undefined || (first && last) || !isUnit(unit) || !(unit || close || after)) return undefined;
  // A spreadsheet's accounting format shows zero as a dash.
  if (digits === '-') return unit ? '0' : undefined;
  return `${sign}${digits}`;
}

/** The same reading, which also takes amounts. */
export function withAmounts(reading: Reading): Reading {
  const read: Reading['read'] = (cell) => {
    const plain = reading.read(cell);
    if (plain !== undefined) return plain;
    const number = numberInAmount(cell);
    if (number === undefined) return undefined;
    if (!POINT_CURRENCY.test(cell)) return reading.read(number);
    return reading.decimalMark === '.' ? reading.read(number.replace(',', '')) : undefined;
  };
  return { ...reading, read };
}
