import { MockError } from '../../errors/mock-error.js';
import { suggestion } from '../../errors/nearest.js';
import { addMonths } from './calendar.js';
import { DAY, HOUR, MINUTE, type Moment, startOfDay } from './moment.js';

export type Shift = (moment: Moment) => Moment;

const floorTo = (date: Date, unit: number): number => Math.floor(Number(date) / unit) * unit;

const UNITS: Readonly<Record<string, (date: Date, amount: number) => number>> = {
  seconds: (date, amount) => Number(date) + amount * 1000,
  minutes: (date, amount) => Number(date) + amount * MINUTE,
  hours: (date, amount) => Number(date) + amount * HOUR,
  days: (date, amount) => Number(date) + amount * DAY,
  months: addMonths,
  years: (date, amount) => addMonths(date, amount * 12),
};

const TRUNCATIONS: Readonly<Record<string, (date: Date) => number>> = {
  'first second of minute': (date) => floorTo(date, MINUTE),
  'first minute of hour': (date) => floorTo(date, HOUR),
  'first hour of day': (date) => floorTo(date, DAY),
  'first day of month': (date) => startOfDay(date.getUTCFullYear(), date.getUTCMonth(), 1),
  'first day of next month': (date) => startOfDay(date.getUTCFullYear(), date.getUTCMonth() + 1, 1),
  'last day of month': (date) => startOfDay(date.getUTCFullYear(), date.getUTCMonth() + 1, 0),
  'first day of year': (date) => startOfDay(date.getUTCFullYear(), 0, 1),
  'first day of next year': (date) => startOfDay(date.getUTCFullYear() + 1, 0, 1),
  'last day of year': (date) => startOfDay(date.getUTCFullYear(), 12, 0),
};

function choose<T>(table: Readonly<Record<string, T>>, what: string, written: string): T {
  const name = written.toLowerCase().replaceAll('_', ' ');
  if (Object.hasOwn(table, name)) return table[name] as T;
  throw new MockError(`unknown ${what} ${JSON.stringify(written)}.${suggestion(name, Object.keys(table))}`);
}

/** `3 days`, `-24 hours`. A month later than 31 January is the end of February. */
export function parseShift(text: string): Shift {
  const [, amount, unit] = /^\s*([-+]?\d{1,10})\s+(\S+)\s*$/.exec(text) ?? [];
  if (unit === undefined)
    throw new MockError(`${JSON.stringify(text)} is not an offset such as "3 days" or "-24 hours".`);
  const add = choose(UNITS, 'unit', unit);
  return ({ clock, offset }): Moment => ({ clock: add(new Date(clock), Number(amount)), offset });
}

/** `first day of month`, also written `FIRST_DAY_OF_MONTH`. */
export function parseTruncation(text: string): Shift {
  const truncate = choose(TRUNCATIONS, 'truncation', text);
  return ({ clock, offset }): Moment => ({ clock: truncate(new Date(clock)), offset });
}
