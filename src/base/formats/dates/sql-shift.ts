import { addMonths, daysInMonth } from './calendar.js';
import { DAY, HOUR, MINUTE } from './moment.js';
import { fractionOf, isTime, timestampOfUtc, utcDate } from './sql-moment.js';

export type Unit = 'YEAR' | 'QUARTER' | 'MONTH' | 'WEEK' | 'DAY' | 'HOUR' | 'MINUTE' | 'SECOND' | 'MILLISECOND';

const UNIT_MONTHS: Partial<Record<Unit, number>> = { YEAR: 12, QUARTER: 3, MONTH: 1 };
const UNIT_MS: Partial<Record<Unit, number>> = {
  WEEK: 7 * DAY,
  DAY,
  HOUR,
  MINUTE,
  SECOND: 1000,
  MILLISECOND: 1,
};

export const countsMonths = (unit: Unit): boolean => unit in UNIT_MONTHS;

/** A unit's length in months or else in milliseconds. */
export const unitLength = (unit: Unit): number => UNIT_MONTHS[unit] ?? UNIT_MS[unit] ?? 1;

const monthNumber = (date: Date): number => date.getUTCFullYear() * 12 + date.getUTCMonth();

/** Keeps the kind of moment. Months stop at the month's end, and a time wraps round midnight. */
export function shift(moment: string, amount: number, unit: Unit): string {
  const date = utcDate(moment);
  const shifted = countsMonths(unit)
    ? addMonths(date, Math.trunc(amount) * unitLength(unit))
    : Number(date) + Math.round(amount * unitLength(unit));
  const timestamp = timestampOfUtc(new Date(shifted), fractionOf(moment).slice(3));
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

export function lastDay(timestamp: string): string {
  const date = utcDate(timestamp);
  return `${timestamp.slice(0, 8)}${daysInMonth(date.getUTCFullYear(), date.getUTCMonth() + 1)}${timestamp.slice(10)}`;
}

/** Unlike an interval of months, this takes a month's last day to the other month's last day. */
export function addMonthsKeepingEnd(timestamp: string, months: number): string {
  const shifted = shift(timestamp, months, 'MONTH');
  return timestamp === lastDay(timestamp) ? lastDay(shifted) : shifted;
}

/** The days left over count as 31sts of a month, unless both dates end their months. */
export function monthsBetween(to: string, from: string): number {
  const days = to === lastDay(to) && from === lastDay(from) ? 0 : utcDate(to).getUTCDate() - utcDate(from).getUTCDate();
  return unitsBetween(from, to, 'MONTH') + days / 31;
}
