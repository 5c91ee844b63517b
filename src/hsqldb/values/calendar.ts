import { daysInMonth, shift, unitsBetween, utcDate } from './moment.js';

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES: readonly string[] = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const DAY_MS = 86_400_000;

export function dayOfYear(date: Date): number {
  const newYear = new Date(date).setUTCMonth(0, 1);
  return (date.getTime() - newYear) / DAY_MS + 1;
}

/** An ISO week belongs to the year of its Thursday. */
export function isoWeek(date: Date): { year: number; week: number } {
  const thursday = new Date(date.getTime() + (3 - ((date.getUTCDay() + 6) % 7)) * DAY_MS);
  return { year: thursday.getUTCFullYear(), week: Math.ceil(dayOfYear(thursday) / 7) };
}

export function lastDay(timestamp: string): string {
  const date = utcDate(timestamp);
  return `${timestamp.slice(0, 8)}${daysInMonth(date.getUTCFullYear(), date.getUTCMonth() + 1)}${timestamp.slice(10)}`;
}

/** Unlike an interval of months, this takes a month's last day to the other month's last day. */
export function addMonths(timestamp: string, months: number): string {
  const shifted = shift(timestamp, months, 'MONTH');
  return timestamp === lastDay(timestamp) ? lastDay(shifted) : shifted;
}

/** The days left over count as 31sts of a month, unless both dates end their months. */
export function monthsBetween(to: string, from: string): number {
  const days = to === lastDay(to) && from === lastDay(from) ? 0 : utcDate(to).getUTCDate() - utcDate(from).getUTCDate();
  return unitsBetween(from, to, 'MONTH') + days / 31;
}
