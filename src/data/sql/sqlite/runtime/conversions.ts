import { instantKey } from '../../../../base/formats/dates/instant.js';
import { DAY } from '../../../../base/formats/dates/moment.js';
import { readMoment } from '../../../../base/formats/dates/spellings.js';
import { isJson } from '../../blame-value.js';
import { type Argument, numeric, spellsNumber } from './numbers.js';

/** Sorts below every character of a key. */
const AFTER_KEY = '\x01';

/** What is no date stays as it is, so that `coalesce(at, 'never')` still equals `'never'`. */
export const keyOfCell = (cell: Argument): Argument => (typeof cell === 'string' ? (instantKey(cell) ?? cell) : cell);

/** The key of a value that meets a date, which may be in the column's spelling, or a year for a bound. */
export function keyOfPartner(cell: Argument, spelling: string | undefined, isBound: boolean): Argument {
  if (typeof cell !== 'string' && typeof cell !== 'bigint') return cell;
  const moment = readMoment(String(cell), spelling, isBound);
  return moment === undefined ? cell : keyOfCell(moment);
}

/** Text that sorts by the instant and still holds its spelling, for SQLite's own `min` and `max`. */
export const withKey = (cell: Argument): Argument =>
  typeof cell === 'string' ? keyOfCell(cell) + AFTER_KEY + cell : cell;

export const withoutKey = (cell: Argument): Argument =>
  typeof cell === 'string' ? cell.slice(cell.indexOf(AFTER_KEY) + 1) : cell;

/** The first spelling of each instant, in a JSON array or in a list with commas. */
export function distinctInstants(list: Argument, isArray: boolean): Argument {
  if (typeof list !== 'string') return list;
  const items: readonly Argument[] = isArray ? JSON.parse(list) : list.split(',');
  const seen = new Set<Argument>();
  const firsts = items.filter((item) => seen.size < seen.add(keyOfCell(item)).size);
  return isArray ? JSON.stringify(firsts) : firsts.join(',');
}

export function toMoment(cell: Argument, spelling: string | undefined, hasTime: boolean): string | null {
  const moment = typeof cell === 'string' ? readMoment(cell, spelling, false) : undefined;
  if (moment === undefined) return null;
  if (!hasTime) return instantKey(moment)?.slice(0, 10) ?? null;
  return moment.length === 10 ? `${moment}T00:00:00` : moment;
}

export function toBoolean(cell: Argument): bigint | null {
  const text = cell === null ? '' : String(cell).trim();
  if (/^(?:true|t|yes|y)$/i.test(text)) return 1n;
  if (/^(?:false|f|no|n)$/i.test(text)) return 0n;
  return text === '' || Number.isNaN(Number(text)) ? null : BigInt(Number(text) !== 0);
}

export const ifJson = (cell: Argument): Argument => (typeof cell !== 'string' || isJson(cell) ? cell : null);

/** As SQLite reads text for a column of numbers, which also takes `02` and `.5`. */
export const numberIfSpelt = <T extends Argument>(cell: T): T | number | bigint =>
  typeof cell === 'string' && spellsNumber(cell) ? numeric(cell) : cell;

export const booleanIfSpelt = <T extends Argument>(cell: T): T | number | bigint =>
  typeof cell === 'string' && /^(?:true|false)$/i.test(cell) ? BigInt(cell.length === 4) : numberIfSpelt(cell);

/** A request's number or boolean, as the request spelt it. */
export function asText(cell: Argument, type: string, scale: bigint): Argument {
  if (typeof cell !== 'number' && typeof cell !== 'bigint') return cell;
  if (type === 'boolean') return String(cell !== 0n);
  return typeof cell === 'number' && type === 'decimal' ? cell.toFixed(Math.min(Number(scale), 100)) : String(cell);
}

/** A midnight in UTC, as JavaScript writes a date, is that day. */
export function dayIfMidnight(cell: Argument): Argument {
  const key = keyOfCell(cell);
  return typeof key === 'string' && key.length === 10 ? key : cell;
}

function millisecondsOf(cell: Argument): number {
  const key = typeof cell === 'string' ? instantKey(cell) : undefined;
  return key === undefined ? Number.NaN : Date.parse(key.length === 10 ? key : `${key}Z`);
}

/** A date plus or minus a number of days, or minus a date. Null for anything else, and beyond the years 0 to 9999. */
export function days(date: Argument, operator: string, other: Argument): Argument {
  const [start, count] = [millisecondsOf(date), numberIfSpelt(other)];
  if (typeof count !== 'number' && typeof count !== 'bigint') {
    const between = operator === '-' ? (start - millisecondsOf(other)) / DAY : Number.NaN;
    return Number.isInteger(between) ? BigInt(between) : Number.isNaN(between) ? null : between;
  }
  const moved = new Date(start + Math.round(Number(count) * DAY) * (operator === '-' ? -1 : 1)).toJSON();
  return moved && instantKey(moved) ? dayIfMidnight(moved.replace('.000Z', 'Z')) : null;
}
