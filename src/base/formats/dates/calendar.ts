import { DAY, startOfDay } from './moment.js';

/* Dates here are read with the UTC methods, where every day has 24 hours. */

/** Months count from 1. */
export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

export function isDay(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
}

export function dayOfYear(date: Date): number {
  return Math.floor((Number(date) - startOfDay(date.getUTCFullYear(), 0, 0)) / DAY);
}

/** An ISO week belongs to the year of its Thursday. */
export function isoWeek(date: Date): { year: number; week: number } {
  const thursday = new Date(Number(date) + (3 - ((date.getUTCDay() + 6) % 7)) * DAY);
  return { year: thursday.getUTCFullYear(), week: Math.ceil(dayOfYear(thursday) / 7) };
}

/** Keeps the time of day. A month later than 31 January is the end of February. */
export function addMonths(date: Date, months: number): number {
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + months];
  const day = Math.min(startOfDay(year, month, date.getUTCDate()), startOfDay(year, month + 1, 0));
  return day + (Number(date) - Math.floor(Number(date) / DAY) * DAY);
}

/** From 0, or -1: the first of the names that starts with `written`, in any letter case. */
export function indexOfName(names: readonly string[], written: string): number {
  return names.findIndex((name) => name.toLowerCase().startsWith(written.toLowerCase()));
}

export const twoDigits = (value: number | string): string => String(value).padStart(2, '0');

/** `.5` for `500`, and nothing for zeros alone. */
export function fractionText(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return end > 0 ? `.${digits.slice(0, end)}` : '';
}
