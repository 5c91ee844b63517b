import { toFifteenDigits } from '../../../base/formats/decimal/doubles.js';
import { type Epoch, timestampOfDayNumber } from '../inference/day-numbers.js';
import { exactInteger, type Value } from '../values/value.js';
import type { Archive } from './archive.js';
import { decodeXml, readXml } from './xml-part.js';

/** What a cell's format says that its number is. A `mask` such as `00000` or `000-00-0000` makes a code of it. */
export type NumberFormat = 'number' | 'date' | 'timestamp' | 'time' | { readonly mask: string };

/** The formats that a workbook uses by number alone. From 27 on they are those of East Asia and Thailand. */
const BUILT_IN: readonly (readonly [from: number, to: number, format: NumberFormat])[] = [
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'timestamp'],
  [27, 31, 'date'],
  [32, 35, 'time'],
  [36, 36, 'date'],
  [45, 47, 'time'],
  [50, 58, 'date'],
  [71, 74, 'date'],
  [75, 76, 'time'],
  [77, 77, 'timestamp'],
  [78, 80, 'time'],
  [81, 81, 'date'],
];
/** Quoted and escaped text, padding, and brackets but for those of elapsed time. */
const NOT_A_FIELD = /"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]|general|e[-+]/gi;

export function formatOfCode(code: string): NumberFormat {
  const [fields = ''] = code.replace(NOT_A_FIELD, '').split(';');
  const hasTime = /[hs]|\[m/i.test(fields);
  if (/[dy]/i.test(fields) || (!hasTime && /m/i.test(fields) && !/[0#]/.test(fields)))
    return hasTime ? 'timestamp' : 'date';
  if (hasTime) return /#/.test(fields) ? 'number' : 'time';
  const mask = code.replace(/;@$/, '').replace(/["\\]/g, '');
  return /^0[-0 /]*0$/.test(mask) ? { mask } : 'number';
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
  return ids.map((id) => own.get(id) ?? BUILT_IN.find(([from, to]) => id >= from && id <= to)?.[2] ?? 'number');
}

/** A stored number as the value that its format makes of it. Undefined if it is no number. */
export function numberValue(written: string, format: NumberFormat, epoch: Epoch): Value | undefined {
  const number = Number(written);
  if (!Number.isFinite(number)) return undefined;
  if (format === 'time') return clockTime(number);
  if (format === 'date' || format === 'timestamp') {
    const text = timestampOfDayNumber(number, epoch);
    // A time that the format hides is kept.
    const isDate = format === 'date' && text?.endsWith('T00:00:00');
    if (text) return isDate ? { kind: 'date', text: text.slice(0, 10) } : { kind: 'timestamp', text };
  }
  // Spreadsheets keep 15 digits, but other programs write a long id in full.
  const isLong = written.length > 15 && /^-?\d+$/.test(written);
  const value =
    (isLong ? exactInteger(written) : undefined) ?? (written.length > 15 ? toFifteenDigits(number) : number + 0);
  return typeof format === 'object' && /^\d+$/.test(String(value)) ? masked(String(value), format.mask) : value;
}

/** A time of day, or a length of time with as many hours as it takes. */
function clockTime(days: number): string {
  const ms = Math.round(Math.abs(days) * 86_400_000);
  const rest = new Date(ms % 3_600_000).toISOString().slice(13, ms % 1000 === 0 ? 19 : 23);
  return `${days < 0 ? '-' : ''}${String(Math.floor(ms / 3_600_000)).padStart(2, '0')}${rest}`;
}

function masked(digits: string, mask: string): string {
  const places = mask.replace(/[^0]/g, '').length;
  const padded = digits.padStart(places, '0');
  let next = padded.length - places;
  return padded.slice(0, next) + mask.replace(/0/g, () => padded.charAt(next++));
}
