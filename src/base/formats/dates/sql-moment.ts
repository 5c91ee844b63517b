import { MockError } from '../../errors/mock-error.js';
import { fractionText, isDay, twoDigits } from './calendar.js';
import { MINUTE } from './moment.js';
import { presentTime } from './present.js';

/*
 * In standard SQL a moment is a DATE `2024-01-31`, a TIME `09:30:00` or a TIMESTAMP `2024-01-31 09:30:00`, held as that text.
 * A fraction of a second has no trailing zeros, so equal moments are equal text and text order is time order.
 */

const DATE_TEXT = /^(\d{4})-(\d\d?)-(\d\d?)$/;
const TIME_TEXT = /^(\d\d?):(\d\d?):(\d\d?)(?:\.(\d{0,9}))?$/;

export const isTime = (moment: string): boolean => moment[2] === ':';

export function parseDate(text: string): string | undefined {
  const [, year, month = '', day = ''] = DATE_TEXT.exec(text) ?? [];
  if (year === undefined || !isDay(+year, +month, +day)) return undefined;
  return text.length === 10 ? text : `${year}-${twoDigits(month)}-${twoDigits(day)}`;
}

export function parseTime(text: string): string | undefined {
  const [, hour, minute = '', second = '', fraction] = TIME_TEXT.exec(text) ?? [];
  if (hour === undefined || +hour > 23 || +minute > 59 || +second > 59) return undefined;
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}${fraction ? fractionText(fraction) : ''}`;
}

/** A date alone is its midnight. */
export function parseTimestamp(text: string): string | undefined {
  const space = text.indexOf(' ');
  const date = parseDate(space < 0 ? text : text.slice(0, space));
  const time = space < 0 ? '00:00:00' : parseTime(text.slice(space + 1));
  return date && time && `${date} ${time}`;
}

export const fractionOf = (moment: string): string => moment.split('.')[1] ?? '';
export const wholeSeconds = (moment: string): string => moment.slice(0, isTime(moment) ? 8 : 19);

export function cutFraction(moment: string, digits: number): string {
  return moment.includes('.') ? wholeSeconds(moment) + fractionText(fractionOf(moment).slice(0, digits)) : moment;
}

/** The moment read as UTC, where every day has 24 hours. A time is on 1 January 1970. */
export function utcDate(moment: string): Date {
  if (isTime(moment)) return new Date(`1970-01-01T${moment}Z`);
  return new Date(moment.length === 10 ? moment : `${moment.replace(' ', 'T')}Z`);
}

export function timestampOfUtc(date: Date, finerDigits = ''): string {
  const year = date.getUTCFullYear();
  if (!(year >= 1 && year <= 9999)) throw new MockError('a computed date is outside the years 1 to 9999.');
  const iso = date.toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, 19)}${fractionText(iso.slice(20, 23) + finerDigits)}`;
}

/** Milliseconds since 1970 of a timestamp in the server's zone. */
export const localMilliseconds = (timestamp: string): number => Date.parse(timestamp.replace(' ', 'T'));

export function localNow(): string {
  const now = new Date(presentTime());
  return timestampOfUtc(new Date(now.getTime() - now.getTimezoneOffset() * MINUTE));
}
