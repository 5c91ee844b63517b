import { indexOfName } from './calendar.js';
import { HOUR, MINUTE, MONTHS, type Moment, startOfDay, WEEKDAYS } from './moment.js';
import { patternError, splitPattern, unknownLetter } from './pattern.js';
import { timeZone } from './time-zone.js';

export type DateParser = (text: string) => Moment | undefined;

type FieldName = 'year' | 'month' | 'day' | 'dayOfYear' | 'weekday' | 'hour' | 'hour12' | 'half' | 'minute' | 'second';
type Fields = Partial<Record<FieldName | 'fraction' | 'offset' | 'zone' | 'era', string>>;
type Letter = (count: number) => readonly [field: keyof Fields, source: string];

const OFFSET = '[-+]\\d\\d(?::?\\d\\d)?';
const ZONE = `(?:GMT|UTC?)?${OFFSET}|[A-Za-z][\\w/+-]*`;
const ABBREVIATIONS: Readonly<Record<string, number>> = {
  EST: -5,
  EDT: -4,
  CST: -6,
  CDT: -5,
  MST: -7,
  MDT: -6,
  PST: -8,
  PDT: -7,
  BST: 1,
  CET: 1,
  CEST: 2,
};

const digits = (count: number): string => (count === 1 ? '\\d{1,2}' : `\\d{${count}}`);
const names = (all: readonly string[], count: number): string =>
  all.map((name) => (count < 4 ? name.slice(0, 3) : name)).join('|');
const numeric =
  (field: FieldName): Letter =>
  (count): ReturnType<Letter> => [field, digits(count)];
const year: Letter = (count) => ['year', count === 2 ? '\\d\\d' : '\\d{4}'];
const month: Letter = (count) => ['month', count < 3 ? digits(count) : names(MONTHS, count)];
const offset: Letter = () => ['offset', `Z|(?:GMT)?${OFFSET}|GMT`];

const LETTERS: Readonly<Record<string, Letter>> = {
  G: () => ['era', 'AD'],
  y: year,
  u: year,
  M: month,
  L: month,
  d: numeric('day'),
  D: (count) => ['dayOfYear', `\\d{${Math.min(count, 3)},3}`],
  E: (count) => ['weekday', names(WEEKDAYS, count)],
  a: () => ['half', '[AP]M'],
  H: numeric('hour'),
  k: numeric('hour'),
  h: numeric('hour12'),
  K: numeric('hour12'),
  m: numeric('minute'),
  s: numeric('second'),
  S: (count) => ['fraction', `\\d{${count}}`],
  X: offset,
  x: offset,
  Z: offset,
  O: offset,
  z: () => ['zone', ZONE],
  V: () => ['zone', ZONE],
};

/** Reads by the letters of Java's DateTimeFormatter, in English. `epoch` is milliseconds and `unix` seconds. */
export function compileDateParser(pattern: string): DateParser {
  const unit = { epoch: 1, unix: 1000 }[pattern.toLowerCase()];
  if (typeof unit === 'number') {
    return (text): Moment | undefined =>
      /^-?\d{1,15}$/.test(text) ? { clock: Number(text) * unit, offset: 0 } : undefined;
  }
  const fields: (keyof Fields)[] = [];
  let open = 0;
  const pieces = splitPattern(pattern).map((part) => {
    if (typeof part === 'string') return part.replace(/\W/g, '\\$&');
    if (part.letter === '[' || part.letter === ']') {
      open += part.letter === '[' ? 1 : -1;
      if (open < 0) throw patternError(pattern, 'a "]" has no "["');
      return part.letter === '[' ? '(?:' : ')?';
    }
    const [field, source] = LETTERS[part.letter]?.(part.count) ?? [];
    if (field === undefined) throw unknownLetter(pattern, part.letter);
    fields.push(field);
    return `(${source})`;
  });
  const expression = new RegExp(`^${pieces.join('')}${')?'.repeat(open)}$`);
  return (text): Moment | undefined => {
    const values = expression.exec(text)?.slice(1);
    const found = values?.flatMap((value, index) => (value === undefined ? [] : [[fields[index], value]]));
    return found && momentOf(Object.fromEntries(found) as Fields);
  };
}

const TIME = '(?<hour>\\d\\d):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:\\.(?<fraction>\\d{1,9}))?)?';
const USUAL_FORMS: readonly RegExp[] = [
  `(?<year>\\d{4})(?:-(?<month>\\d\\d)(?:-(?<day>\\d\\d)(?:T${TIME}(?:(?<offset>Z|[-+]\\d\\d(?::\\d\\d)?)(?:\\[[\\w/+:-]+\\])?)?)?)?)?`,
  `(?:(?<weekday>[a-z]+), )?(?<day>\\d\\d?)[ -](?<month>[a-z]{3})[ -](?<year>\\d{4}|\\d\\d) ${TIME} (?<zone>${ZONE})`,
  `(?<weekday>[a-z]{3}) (?<month>[a-z]{3})  ?(?<day>\\d\\d?) ${TIME} (?<year>\\d{4})`,
].map((source) => new RegExp(`^${source}$`, 'i'));

/** ISO 8601 and the three forms of HTTP's dates, the last of which is in GMT without saying so. */
export const parseUsualDate: DateParser = (text) => {
  const fields: Fields | undefined = USUAL_FORMS.map((form) => form.exec(text)?.groups).find(Boolean);
  return fields && momentOf(fields.weekday ? { zone: 'GMT', ...fields } : fields);
};

function momentOf(fields: Fields): Moment | undefined {
  if (fields.year === undefined) return undefined;
  const year = Number(fields.year) + (fields.year.length === 2 ? 2000 : 0);
  const { month: monthText = '1', day = '1', minute = '0', second = '0', fraction = '0' } = fields;
  const month = /\d/.test(monthText) ? Number(monthText) - 1 : indexOfName(MONTHS, monthText);
  const midnight = new Date(startOfDay(year, month, Number(fields.dayOfYear ?? day)));
  const hour = Number(fields.hour ?? (Number(fields.hour12 ?? 0) % 12) + (fields.half === 'PM' ? 12 : 0));
  const exists = fields.dayOfYear ? midnight.getUTCFullYear() === year : midnight.getUTCMonth() === month;
  if (!exists || hour > 24 || Number(minute) > 59 || Number(second) > 59) return undefined;
  if (fields.weekday && indexOfName(WEEKDAYS, fields.weekday) !== midnight.getUTCDay()) return undefined;
  const clock = Number(midnight) + hour * HOUR + Number(minute) * MINUTE + Number(`${second}.${fraction}e3`);
  const zone = fields.offset ?? fields.zone;
  if (zone === undefined) return { clock, offset: undefined };
  const offset = offsetIn(zone, clock);
  return offset === undefined ? undefined : { clock, offset };
}

function offsetIn(name: string, clock: number): number | undefined {
  if (Object.hasOwn(ABBREVIATIONS, name)) return (ABBREVIATIONS[name] ?? 0) * HOUR;
  try {
    const zone = timeZone(name);
    return zone.offsetAt(clock - zone.offsetAt(clock));
  } catch {
    return undefined;
  }
}
