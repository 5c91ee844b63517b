import { MockError } from '../../errors/mock-error.js';
import { dayOfYear, indexOfName, isoWeek } from './calendar.js';
import { MONTHS, WEEKDAYS } from './moment.js';
import { presentTime } from './present.js';
import { timestampOfUtc, utcDate } from './sql-moment.js';

/* The patterns of SQL's TO_CHAR and TO_DATE, such as `DD MON YYYY`. */

type Part = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'millisecond' | 'afternoon';

interface Element {
  readonly write: (date: Date) => string;
  /** A regular expression for its text, and the part of a date that this sets. Absent if it cannot be read. */
  readonly read?: { readonly text: string; readonly part?: Part; readonly value: (text: string) => number };
}

export type DatePattern = readonly (string | Element)[];

function digits(
  width: number,
  of: (date: Date) => number,
  part?: Part,
  value: (text: string) => number = Number,
): Element {
  return {
    write: (date): string => String(of(date)).padStart(width, '0'),
    read: part && { text: `\\d{1,${Math.max(width, 2)}}`, part, value },
  };
}

function named(names: readonly string[], length: number | undefined, of: (date: Date) => number, part?: Part): Element {
  const short = names.map((name) => name.slice(0, 3).toLowerCase());
  const value = (text: string): number => indexOfName(names, text) + 1;
  return {
    write: (date): string => names[of(date)]?.slice(0, length) ?? '',
    read: { text: [...names, ...short].join('|'), part, value },
  };
}

/** Two digits mean the year from 80 years ago up to 20 years ahead. */
function nearYear(text: string): number {
  const earliest = new Date(presentTime()).getFullYear() - 80;
  return earliest + ((Number(text) - (earliest % 100) + 100) % 100);
}

const halfDayHour = digits(2, (date) => date.getUTCHours() % 12, 'hour');
const halfDay = named(['am', 'pm'], undefined, (date) => Math.floor(date.getUTCHours() / 12), 'afternoon');

/** Longer names come before the ones that they start with. */
const ELEMENTS: Readonly<Record<string, Element>> = {
  YYYY: digits(4, (date) => date.getUTCFullYear(), 'year'),
  IYYY: digits(4, (date) => isoWeek(date).year),
  YY: digits(2, (date) => date.getUTCFullYear() % 100, 'year', nearYear),
  MONTH: named(MONTHS, undefined, (date) => date.getUTCMonth(), 'month'),
  MON: named(MONTHS, 3, (date) => date.getUTCMonth(), 'month'),
  MM: digits(2, (date) => date.getUTCMonth() + 1, 'month'),
  IW: digits(2, (date) => isoWeek(date).week),
  WW: digits(2, (date) => Math.ceil(dayOfYear(date) / 7)),
  W: digits(1, (date) => Math.ceil(date.getUTCDate() / 7)),
  DAY: named(WEEKDAYS, undefined, (date) => date.getUTCDay()),
  DY: named(WEEKDAYS, 3, (date) => date.getUTCDay()),
  DDD: digits(1, dayOfYear),
  DD: digits(2, (date) => date.getUTCDate(), 'day'),
  HH24: digits(2, (date) => date.getUTCHours(), 'hour'),
  HH12: halfDayHour,
  HH: halfDayHour,
  MI: digits(2, (date) => date.getUTCMinutes(), 'minute'),
  SS: digits(2, (date) => date.getUTCSeconds(), 'second'),
  FF: digits(3, (date) => date.getUTCMilliseconds(), 'millisecond'),
  AM: halfDay,
  PM: halfDay,
  'A.M.': halfDay,
  'P.M.': halfDay,
};

const PIECE = new RegExp(`"([^"]*)"|(${Object.keys(ELEMENTS).join('|').replaceAll('.', '\\.')})|([a-z]+)|.`, 'gis');

export function compilePattern(pattern: string): DatePattern {
  return [...pattern.matchAll(PIECE)].map(([text, quoted, name, unknown]) => {
    if (unknown === undefined) return quoted ?? ELEMENTS[name?.toUpperCase() ?? ''] ?? text;
    throw new MockError(
      `"${unknown}" in the date pattern '${pattern}' is not supported. Put plain text in double quotes.`,
    );
  });
}

export function formatMoment(moment: string, pattern: DatePattern): string {
  const date = utcDate(moment);
  return pattern.map((piece) => (typeof piece === 'string' ? piece : piece.write(date))).join('');
}

/** As lenient as HSQLDB: the 31st of February rolls into March, and text after the pattern's end is ignored. */
export function patternReader(written: string): (text: string) => string {
  const steps = compilePattern(written).map((piece) => {
    if (typeof piece === 'string') return piece;
    if (!piece.read) throw new MockError(`the date pattern '${written}' has an element that only TO_CHAR supports.`);
    return { ...piece.read, expression: new RegExp(` *(${piece.read.text})`, 'iy') };
  });
  return (text) => {
    const parts = { year: 1970, month: 1, day: 1, hour: 0, minute: 0, second: 0, millisecond: 0, afternoon: 0 };
    const mismatch = (): MockError =>
      new MockError(`"${text.slice(0, 80)}" does not fit the date pattern '${written}'.`);
    let position = 0;
    for (const step of steps) {
      if (typeof step === 'string') {
        if (!text.startsWith(step, position)) throw mismatch();
        position += step.length;
        continue;
      }
      step.expression.lastIndex = position;
      const found = step.expression.exec(text)?.[1];
      if (found === undefined) throw mismatch();
      if (step.part) parts[step.part] = step.value(found);
      position = step.expression.lastIndex;
    }
    const date = new Date(0);
    date.setUTCFullYear(parts.year, parts.month - 1, parts.day);
    const hour = parts.afternoon === 0 ? parts.hour : (parts.hour % 12) + (parts.afternoon - 1) * 12;
    date.setUTCHours(hour, parts.minute, parts.second, parts.millisecond);
    return timestampOfUtc(date);
  };
}
