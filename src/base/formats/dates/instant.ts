import { fractionText, isDay } from './calendar.js';
import { HOUR, MINUTE, type Moment, startOfDay } from './moment.js';

const ISO =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-4])(?::([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?)?(?:(?:(Z| UTC| GMT)|(?: ?([-+])| )(\d\d)(?::?(\d\d))?)(?:\[[\w/+:-]+\])?)?)?$/i;

/** Sorts after every instant of the year 9999, which some programs write for "never". */
const AFTER_9999 = '9999-12-31T24:00';

const offsetOf = (sign = '+', hours = '0', minutes = '0'): number =>
  (Number(hours) * HOUR + Number(minutes) * MINUTE) * (sign === '-' ? -1 : 1);

/**
 * The one spelling of an ISO date's or timestamp's instant, whose order as text is the order in time: UTC with no zone
 * and no trailing zeros, and the date alone for a midnight. So a date is its own key. Undefined for any other text.
 * A zone's name in brackets, as Java writes it, adds nothing to the offset before it.
 * A space before an offset's digits is the `+` that a query string turned into one.
 */
export function instantKey(text: string): string | undefined {
  const found = ISO.exec(text);
  if (!found) return undefined;
  const [, year, month, day, hour, minute = '00', second = '00', fraction = '', , sign, zoneHour, zoneMinute] = found;
  if (!isDay(Number(year), Number(month), Number(day))) return undefined;
  if (hour === undefined) return text;
  const rest = `:${second}${fractionText(fraction)}`;
  const offset = offsetOf(sign, zoneHour, zoneMinute);
  if (hour === '24' && `${minute}${rest}` !== '00:00') return undefined;
  let start = `${year}-${month}-${day}T${hour}:${minute}`;
  if (offset !== 0 || hour === '24') {
    const clock = startOfDay(Number(year), Number(month) - 1, Number(day)) + Number(hour) * HOUR;
    start = new Date(clock + Number(minute) * MINUTE - offset).toISOString().slice(0, -8);
    if (start.startsWith('+')) return `${AFTER_9999}${start}${rest}`;
  }
  return rest === ':00' && start.endsWith('T00:00') ? start.slice(0, -6) : start + rest;
}

/** An ISO date or timestamp in any spelling that a table takes, with the offset that it names. */
export function parseIsoMoment(text: string): Moment | undefined {
  const key = instantKey(text);
  const [, , , , , , , , utc, sign, hours, minutes] = ISO.exec(text) ?? [];
  if (key === undefined) return undefined;
  const offset = offsetOf(sign, hours, minutes);
  const clock = Date.parse(key.length === 10 ? key : `${key.replace(`${AFTER_9999}+`, '+')}Z`) + offset;
  return { clock, offset: (hours ?? utc) !== undefined ? offset : undefined };
}
