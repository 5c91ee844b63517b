import type { Reading } from './reading.js';

type Mark = '.' | ',';

/** A number's parts, in plain digits. */
interface Spelling {
  readonly sign: string;
  readonly whole: string;
  readonly fraction: string;
  readonly exponent: string;
}

/** No-break and thin spaces, and Swiss apostrophes: nothing but a number is written with these. */
const GROUP_MARKS = "\u00a0\u202f\u2009'’";
const IP_ADDRESS = /^(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.|$)){4}$/;
const EXACT_DIGITS = 15;

/** The usual cell, on which every reading of numbers agrees: up to 15 digits, with no leading zero. */
export function plainInteger(cell: string): number | undefined {
  const first = cell.charCodeAt(0) === 45 ? 1 : 0;
  const digits = cell.length - first;
  if (digits === 0 || digits > EXACT_DIGITS || (cell.charCodeAt(first) === 48 && cell.length > 1)) return undefined;
  let value = 0;
  for (let at = first; at < cell.length; at++) {
    const digit = cell.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return first === 1 ? -value : value;
}

function speller(mark: Mark, groupMarks: string): (cell: string) => Spelling | undefined {
  const lakhs = groupMarks.includes(', ') ? String.raw`|[1-9]\d?(?:,\d\d)+,\d{3}` : '';
  const whole = String.raw`\d*|[1-9]\d{0,2}([${groupMarks}])\d{3}(?:\3\d{3})*${lakhs}`;
  const pattern = new RegExp(String.raw`^([-+−]?)(${whole})(?:[${mark}](\d+))?(?:[eE]([-+]?\d{1,3}))?$`);
  return (cell): Spelling | undefined => {
    const [, sign = '', digits = '', , fraction = '', exponent = ''] = pattern.exec(cell) ?? [];
    if (digits === '' && fraction === '') return undefined;
    return { sign: sign === '−' ? '-' : sign, whole: digits.replace(/\D/g, ''), fraction, exponent };
  };
}

/** `+47…`, `007` and `12E3` are codes. `1.5E-07` is how programs write a small number. */
function isCode({ sign, whole, exponent }: Spelling): boolean {
  if (sign === '+' || (whole.length > 1 && whole.startsWith('0'))) return true;
  return exponent !== '' && (whole.length !== 1 || /^\d/.test(exponent));
}

export const significant = (digits: string): string => digits.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');

function losesDigits({ whole, fraction, exponent }: Spelling, value: number): boolean {
  if (exponent === '' && whole.length + fraction.length <= EXACT_DIGITS) return false;
  if (exponent === '' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true;
  return significant(whole + fraction) !== significant(value.toExponential());
}

function toInteger({ sign, whole }: Spelling): number | bigint | undefined {
  const value = BigInt(sign + (whole || '0'));
  if (BigInt.asIntN(64, value) !== value) return undefined;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function toDecimal({ sign, whole, fraction, exponent }: Spelling): number | undefined {
  const value = Number(`${sign}${whole}.${fraction}e${exponent || 0}`);
  // Adding zero turns -0 into 0.
  return Number.isFinite(value) ? value + 0 : undefined;
}

const otherMark = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

function numberReading(
  type: 'integer' | 'decimal',
  decimalMark: Mark,
  groupMarks: string,
  convert: (spelling: Spelling, cell: string) => number | bigint | undefined,
): Reading {
  const spell = speller(decimalMark, groupMarks);
  const readSpelt = (cell: string): number | bigint | undefined => {
    const spelling = spell(cell);
    return spelling && convert(spelling, cell);
  };
  return { type, decimalMark, read: (cell): number | bigint | undefined => plainInteger(cell) ?? readSpelt(cell) };
}

export function guessedInteger(mark: Mark): Reading {
  return numberReading('integer', mark, otherMark(mark) + GROUP_MARKS, (spelling, cell) => {
    const isWhole = spelling.fraction === '' && spelling.exponent === '';
    return isWhole && !isCode(spelling) && !IP_ADDRESS.test(cell) ? toInteger(spelling) : undefined;
  });
}

/** With `keepsZeros`, `1.10` is not a number, because it is not the same as `1.1`. */
export function guessedDecimal(mark: Mark, keepsZeros: boolean): Reading {
  const reading = numberReading('decimal', mark, `${otherMark(mark)} ${GROUP_MARKS}`, (spelling, cell) => {
    if (isCode(spelling) || IP_ADDRESS.test(cell) || (keepsZeros && spelling.fraction.endsWith('0'))) return undefined;
    const value = toDecimal(spelling);
    return value === undefined || losesDigits(spelling, value) ? undefined : value;
  });
  const doubt = 'may be a number, or a code such as a phone number';
  return { ...reading, doubt, provenBy: new RegExp(`[${mark}eE]`) };
}

/** Unless the mark is known, `1.250` may be a decimal that breaks the type, so it is not read as 1250. */
export function declaredInteger(mark: Mark, isMarkKnown: boolean): Reading {
  const zeros = isMarkKnown ? /^0*$/ : /^0{0,2}$/;
  return numberReading('integer', mark, `${isMarkKnown ? otherMark(mark) : ''} ${GROUP_MARKS}`, (spelling) =>
    zeros.test(spelling.fraction) && spelling.exponent === '' ? toInteger(spelling) : undefined,
  );
}

export function declaredDecimal(mark: Mark): Reading {
  return numberReading('decimal', mark, `${otherMark(mark)} ${GROUP_MARKS}`, toDecimal);
}
