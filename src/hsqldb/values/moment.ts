import { MockError } from '../../problems/mock-error.js';
import type { Unit } from './types.js';

/*
 * A moment is a DATE `2024-01-31`, a TIME `09:30:00` or a TIMESTAMP `2024-01-31 09:30:00`, held as that text.
 * A fraction of a second has no trailing zeros, so equal moments are equal text and text order is time order.
 */

const DAY_MS = 86_400_000;
const DATE_TEXT = /^(\d{4})-(\d\d?)-(\d\d?)$/;
const TIME_TEXT = /^(\d\d?):(\d\d?):(\d\d?)(?:\.(\d{0,9}))?$/;

const UNIT_MONTHS: Partial<Record<Unit, number>> = { YEAR: 12, QUARTER: 3, MONTH: 1 };
const UNIT_MS: Partial<Record<Unit, number>> = {
  WEEK: 7 * DAY_MS,
  DAY: DAY_MS,
  HOUR: 3_600_000,
  MINUTE: 60_000,
  SECOND: 1000,
  MILLISECOND: 1,
};

export const countsMonths = (unit: Unit): boolean => unit in UNIT_MONTHS;

/** A unit's length in months or else in milliseconds. */
export const unitLength = (unit: Unit): number => UNIT_MONTHS[unit] ?? UNIT_MS[unit] ?? 1;

const two = (digits: string): string => digits.padStart(2, '0');
const isTime = (moment: string): boolean => moment[2] === ':';

function fractionText(digits: string): string {
  const kept = digits.replace(/0+$/, '');
  return kept && `.${kept}`;
}

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

export function parseDate(text: string): string | undefined {
  const [, year, month = '', day = ''] = DATE_TEXT.exec(text) ?? [];
  if (year === undefined || +month < 1 || +month > 12 || +day < 1 || +day > daysInMonth(+year, +month))
    return undefined;
  return text.length === 10 ? text : `${year}-${two(month)}-${two(day)}`;
}

export function parseTime(text: string): string | undefined {
  const [, hour, minute = '', second = '', fraction] = TIME_TEXT.exec(text) ?? [];
  if (hour === undefined || +hour > 23 || +minute > 59 || +second > 59) return undefined;
  return `${two(hour)}:${two(minute)}:${two(second)}${fraction ? fractionText(fraction) : ''}`;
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
  const now = new Date();
  return timestampOfUtc(new Date(now.getTime() - now.getTimezoneOffset() * 60_000));
}

const monthNumber = (date: Date): number => date.getUTCFullYear() * 12 + date.getUTCMonth();

/** Keeps the kind of moment. Months stop at the month's end, and a time wraps round midnight. */
export function shift(moment: string, amount: number, unit: Unit): string {
  const date = utcDate(moment);
  if (countsMonths(unit)) {
    const months = monthNumber(date) + Math.trunc(amount) * unitLength(unit);
    const [year, month] = [Math.floor(months / 12), months % 12];
    date.setUTCFullYear(year, month, Math.min(date.getUTCDate(), daysInMonth(year, month + 1)));
  } else {
    date.setTime(date.getTime() + Math.round(amount * unitLength(unit)));
  }
  const timestamp = timestampOfUtc(date, fractionOf(moment).slice(3));
  if (isTime(moment)) return timestamp.slice(11);
  return moment.length === 10 ? timestamp.slice(0, 10) : timestamp;
}

/** HSQLDB counts the boundaries crossed, except that it rounds weeks and quarters up and seconds down. */
export function unitsBetween(from: string, to: string, unit: Unit): number {
  const roundedUp = (count: number): number => Math.sign(count) * Math.ceil(Math.abs(count));
  if (unit === 'WEEK') return roundedUp(unitsBetween(from, to, 'DAY') / 7);
  if (unit === 'QUARTER') return roundedUp(unitsBetween(from, to, 'MONTH') / 3);
  if (unit === 'SECOND') return Math.trunc(unitsBetween(from, to, 'MILLISECOND') / 1000);
  const position = (moment: string): number => {
    const date = utcDate(moment);
    return Math.floor((countsMonths(unit) ? monthNumber(date) : date.getTime()) / unitLength(unit));
  };
  return position(to) - position(from);
}
