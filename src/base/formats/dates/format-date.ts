import { dayOfYear } from './calendar.js';
import { DAY, MONTHS, WEEKDAYS } from './moment.js';
import { splitPattern, unknownLetter } from './pattern.js';
import { offsetText, type TimeZone } from './time-zone.js';

/** `clock` is read with the UTC methods. A number is padded to the count of letters. */
type Field = (clock: Date, count: number, zone: TimeZone, instant: number) => number | string;

const year = (value: number, count: number): number => (count === 2 ? value % 100 : value);
const named = (name: string | undefined, count: number): string => (name ?? '').slice(0, count < 4 ? 3 : undefined);
const month: Field = (clock, count) =>
  count < 3 ? clock.getUTCMonth() + 1 : named(MONTHS[clock.getUTCMonth()], count);

/** Weeks are American: they start on Sunday, and the first holds 1 January. So a week's Saturday gives its year. */
const saturdayOf = (clock: Date): Date => new Date(Number(clock) + (6 - clock.getUTCDay()) * DAY);

function isoOffset(offset: number, count: number): string {
  if (offset === 0) return 'Z';
  return offsetText(offset, count > 2 ? ':' : '').slice(0, count === 1 ? 3 : undefined);
}

const FIELDS: Readonly<Record<string, Field>> = {
  G: () => 'AD',
  y: (clock, count) => year(clock.getUTCFullYear(), count),
  Y: (clock, count) => year(saturdayOf(clock).getUTCFullYear(), count),
  M: month,
  L: month,
  w: (clock) => Math.ceil(dayOfYear(saturdayOf(clock)) / 7),
  W: (clock) => Math.ceil((clock.getUTCDate() + 6 - clock.getUTCDay()) / 7),
  D: dayOfYear,
  d: (clock) => clock.getUTCDate(),
  F: (clock) => Math.ceil(clock.getUTCDate() / 7),
  E: (clock, count) => named(WEEKDAYS[clock.getUTCDay()], count),
  u: (clock) => clock.getUTCDay() || 7,
  a: (clock) => (clock.getUTCHours() < 12 ? 'AM' : 'PM'),
  H: (clock) => clock.getUTCHours(),
  k: (clock) => clock.getUTCHours() || 24,
  K: (clock) => clock.getUTCHours() % 12,
  h: (clock) => clock.getUTCHours() % 12 || 12,
  m: (clock) => clock.getUTCMinutes(),
  s: (clock) => clock.getUTCSeconds(),
  S: (clock) => clock.getUTCMilliseconds(),
  z: (_clock, count, zone, instant) => zone.nameAt(instant, count > 3),
  Z: (_clock, _count, zone, instant) => offsetText(zone.offsetAt(instant), ''),
  X: (_clock, count, zone, instant) => isoOffset(zone.offsetAt(instant), count),
  '[': () => '[',
  ']': () => ']',
};

function localName(clock: Date, letter: string, count: number, locale: string): string | undefined {
  const key = letter === 'E' ? 'weekday' : letter === 'M' && count > 2 ? 'month' : undefined;
  return key && clock.toLocaleString(locale, { timeZone: 'UTC', [key]: count < 4 ? 'short' : 'long' });
}

/** Formats by the letters of Java's SimpleDateFormat, in English unless there is a `locale`. */
export function formatDate(instant: number, pattern: string, zone: TimeZone, locale?: string): string {
  const clock = new Date(instant + zone.offsetAt(instant));
  return splitPattern(pattern)
    .map((part) => {
      if (typeof part === 'string') return part;
      const name = locale && localName(clock, part.letter, part.count, locale);
      const value = name ?? FIELDS[part.letter]?.(clock, part.count, zone, instant);
      if (value === undefined) throw unknownLetter(pattern, part.letter);
      return typeof value === 'number' ? String(value).padStart(part.count, '0') : value;
    })
    .join('');
}
