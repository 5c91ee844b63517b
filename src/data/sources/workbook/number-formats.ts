import { isIsoCell } from '../../../base/formats/dates/spellings.js';
import { toFifteenDigits } from '../../../base/formats/decimal/doubles.js';
import { DAY_MS, dayNumberOf, type Epoch, timestampOfDayNumber } from '../inference/day-numbers.js';
import { exactInteger, type Value } from '../values/value.js';
import type { Archive } from './archive.js';
import { decodeXml, readXml } from './xml-part.js';

/**
 * What a cell's format says that its number is. A `time` shows a clock and a `duration` counts hours past 24.
 * A `mask` such as `00000` or `000-00-0000` makes a code of it.
 */
export type NumberFormat =
  'number' | 'date' | 'timestamp' | 'time' | 'duration' | 'dateOrTime' | { readonly mask: string };

/**
 * The formats that a workbook uses by number alone. From 27 on they are those of East Asia and Thailand. Some of these
 * are a time in China and a date in Japan, and the file does not say which country is meant.
 */
const BUILT_IN: readonly (readonly [format: NumberFormat, ids: readonly number[]])[] = [
  ['date', [14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58, 71, 72, 73, 74, 81]],
  ['time', [18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80]],
  ['timestamp', [22, 77]],
  ['duration', [46, 79]],
  ['dateOrTime', [34, 35, 52, 53, 55, 56]],
];
/** Quoted and escaped text, padding, brackets but for those of elapsed time, and the decimals of seconds. */
const NOT_A_FIELD = /"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]|(?<=s\]?)[.,]0+/gi;
/** A number this large under a clock's format is a timestamp whose day is hidden, and not a sum of hours. */
const DAYS_OF_A_TIMESTAMP = 1000;

function formatOfCode(code: string): NumberFormat {
  const [fields = ''] = code.replace(NOT_A_FIELD, '').split(';');
  // Beside a digit's place, letters are a unit that lacks its quotes, as in `0.00 USD`.
  const isNumber = /[0#?]|general/i.test(fields) && !/yy|h:m/i.test(fields);
  const hasTime = /[hs]|\[m/i.test(fields);
  if (isNumber || !/[dymhs]/i.test(fields)) {
    const mask = code.replace(/;@$|\[\$-[^\]]*\]|["\\]/g, '');
    return /^0[-0 /]*0$/.test(mask) ? { mask } : 'number';
  }
  if (!hasTime) return 'date';
  if (fields.includes('[')) return 'duration';
  return /[dy]/i.test(fields) ? 'timestamp' : 'time';
}

/** The format of each style that a cell can have, by its number. */
export async function readFormats(archive: Archive, part: string | undefined): Promise<NumberFormat[]> {
  const [own, ids] = [new Map<number, NumberFormat>(), [] as number[]];
  let section = '';
  if (part === undefined) return [];
  await readXml(archive, part, {
    open(name, attributes): void {
      const { numFmtId = '0', formatCode = '' } = attributes() || {};
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (name === 'numFmt' && section === 'numFmts')
        own.set(Number(numFmtId), formatOfCode(decodeXml(formatCode)));
      else if (name === 'xf' && section === 'cellXfs') ids.push(Number(numFmtId));
    },
    close(name): void {
      if (name === section) section = '';
    },
  });
  return ids.map((id) => own.get(id) ?? BUILT_IN.find(([, its]) => its.includes(id))?.[0] ?? 'number');
}

/** A stored number as the value that its format makes of it. Undefined if it is no number. */
export function numberValue(written: string, format: NumberFormat, epoch: Epoch): Value | undefined {
  const number = Number(written);
  if (!Number.isFinite(number)) return undefined;
  if (showsTimeOnly(format, number)) return clockTime(number);
  if (typeof format === 'string' && format !== 'number') {
    const text = timestampOfDayNumber(number, epoch);
    // A time that the format hides is kept.
    const isDate = (format === 'date' || format === 'dateOrTime') && text?.endsWith('T00:00:00');
    if (text) return isDate ? { kind: 'date', text: text.slice(0, 10) } : { kind: 'timestamp', text };
  }
  // Spreadsheets keep 15 digits, but other programs write a long id in full.
  const isLong = written.length > 15 && /^-?\d+$/.test(written);
  const value =
    (isLong ? exactInteger(written) : undefined) ?? (written.length > 15 ? toFifteenDigits(number) : number + 0);
  return typeof format === 'object' && /^\d+$/.test(String(value)) ? masked(String(value), format.mask) : value;
}

/** The value of a cell that a strict workbook writes in ISO 8601, in place of a number. */
export function isoValue(written: string, format: NumberFormat, epoch: Epoch): Value {
  const [, date, clock, fraction = '0'] = /^(\d{4}-\d\d-\d\d)?T?(\d\d:\d\d:\d\d)(\.\d+)?$/.exec(written) ?? [];
  // Excel also writes the noise of its binary fractions, as in 10:14:59.99999972.
  const ms = Date.parse(`${date ?? '1970-01-01'}T${clock}Z`) + Math.round(Number(fraction) * 1000);
  const isLocal = clock !== undefined && Number.isFinite(ms);
  const days = date ? dayNumberOf(ms, epoch) : ms / DAY_MS;
  if (isLocal && (!date || showsTimeOnly(format, days))) return clockTime(days);
  const text = (isLocal ? new Date(ms).toISOString().slice(0, -1) : written).replace(/\.0+(?=Z?$)/, '');
  const day = format === 'timestamp' ? text : text.replace(/T00:00:00Z?$/, '');
  if (isIsoCell(day, false)) return { kind: 'date', text: day };
  return isIsoCell(text, true) ? { kind: 'timestamp', text } : text;
}

function showsTimeOnly(format: NumberFormat, days: number): boolean {
  if (format === 'time') return days < DAYS_OF_A_TIMESTAMP;
  return format === 'duration' || (format === 'dateOrTime' && days >= 0 && days < 1);
}

/** A time of day, or a length of time with as many hours as it takes. */
function clockTime(days: number): string {
  const ms = Math.round(Math.abs(days) * DAY_MS);
  const rest = new Date(ms % 3_600_000).toISOString().slice(13, ms % 1000 === 0 ? 19 : 23);
  return `${days < 0 ? '-' : ''}${String(Math.floor(ms / 3_600_000)).padStart(2, '0')}${rest}`;
}

function masked(digits: string, mask: string): string {
  const places = mask.replace(/[^0]/g, '').length;
  const padded = digits.padStart(places, '0');
  let next = padded.length - places;
  return padded.slice(0, next) + mask.replace(/0/g, () => padded.charAt(next++));
}
