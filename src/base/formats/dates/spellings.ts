import { MockError } from '../../errors/mock-error.js';
import { indexOfName, isDay, twoDigits } from './calendar.js';
import { instantKey } from './instant.js';
import { MONTHS } from './moment.js';

/* How data files write dates. */

const ISO_DATE = /^\d{4}-\d\d-\d\d$/;
const ISO_TIMESTAMP =
  /^\d{4}-\d\d-\d\d[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?:(?:Z| UTC| GMT| ?[-+]\d\d(?::?\d\d)?)(?:\[[\w/+:-]+\])?)?$/;

const [DAY, MONTH, YEAR] = [String.raw`(?<day>\d\d?)`, String.raw`(?<month>\d\d?)`, String.raw`(?<year>\d{4})`];
const MONTH_NAME = String.raw`(?<month>[a-z]{3,9})\.?`;
const SHORT_YEAR = String.raw`(?<year>\d\d)`;
const GAP = String.raw`(?:[-/]|\. ?)`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?`;
const ZONE = String.raw`(?<zone>Z|[-+]\d\d(?::?\d\d)?)`;
const ANY_TIME = String.raw`(?:(?:,? +|T)${CLOCK}(?:\s?(?<half>[ap])\.?m\.?)?(?: ?${ZONE})?)?`;

/** What each run of letters in a `dateFormat` stands for. */
const FORMAT_FIELDS: Readonly<Record<string, string>> = {
  yyyy: YEAR,
  yy: SHORT_YEAR,
  MMMM: MONTH_NAME,
  MMM: MONTH_NAME,
  MM: MONTH,
  M: MONTH,
  dd: DAY,
  d: DAY,
  HH: String.raw`(?<hour>\d\d?)`,
  H: String.raw`(?<hour>\d\d?)`,
  mm: String.raw`(?<minute>\d\d)`,
  ss: String.raw`(?<second>\d\d)`,
  SSS: String.raw`(?<fraction>\d+)`,
  a: '(?<half>[ap])m',
  XXX: ZONE,
};

const anchored = (source: string): RegExp => new RegExp(`^${source}$`, 'i');
const withTime = (source: string): RegExp => anchored(source + ANY_TIME);

/** Spellings that read one way only. `2024.1.5` is left out: it is a version. */
export const CLEAR_DATES: readonly RegExp[] = [
  withTime(String.raw`${YEAR}(?:[-/]|\.(?= |\d\d\.\d\d) ?)${MONTH}${GAP}${DAY}\.?`),
  withTime(String.raw`${DAY}\.?[- /]?${MONTH_NAME}[- /]?${YEAR}`),
  withTime(`${MONTH_NAME} ${DAY},? ${YEAR}`),
];
export const DAY_FIRST = withTime(String.raw`${DAY}${GAP}${MONTH}${GAP}${YEAR}\.?`);
export const MONTH_FIRST = withTime(String.raw`${MONTH}${GAP}${DAY}${GAP}${YEAR}\.?`);

/** Dates whose century is not written. `1.2.10` is left out: it is a version. */
export const SHORT_YEAR_DATES: readonly RegExp[] = [
  withTime(String.raw`${DAY}(?:[-/]|(?<=\d\d)\.(?=\d\d))${MONTH}[-/.]${SHORT_YEAR}`),
  withTime(`${MONTH}[-/]${DAY}[-/]${SHORT_YEAR}`),
  withTime(`${DAY}[- ]${MONTH_NAME}[- ]${SHORT_YEAR}`),
];

/** Takes Java's letters, and also `DD/MM/YYYY` and `dd/mm/yyyy` as other tools write them. */
export function compileDateFormat(format: string): RegExp {
  const parts: readonly string[] = format.match(/'[^']*'|([a-z])\1*|./gi) ?? [];
  const hasTime = parts.some((part) => /^h/i.test(part));
  const isPacked = /[dmy]{5}/i.test(format);
  const sources = parts.map((part) => {
    if (!/^[a-z]/i.test(part) || part === 'T') return part.replaceAll("'", '').replace(/[^\w\s]/g, '\\$&');
    const usual = part.replaceAll('Y', 'y').replaceAll('D', 'd').replaceAll('h', 'H');
    const field = FORMAT_FIELDS[hasTime ? usual : usual.replaceAll('m', 'M')];
    if (!field) throw new MockError(`"${part}" means nothing in a date format. Use ${fieldList()}.`);
    return isPacked ? field.replace(String.raw`\d?`, String.raw`\d`) : field;
  });
  const source = sources.join('');
  const names: readonly string[] = source.match(/(?<=\(\?<)\w+/g) ?? [];
  if (new Set(names).size < names.length || !['year', 'month', 'day'].every((name) => names.includes(name))) {
    throw new MockError(`"${format}" must have a day, a month and a year, once each, such as dd/MM/yyyy.`);
  }
  if (!hasTime) return withTime(source);
  // The table's other columns may hold dates alone.
  const dateEnd = sources.findLastIndex((part) => /<(?:year|month|day)>/.test(part)) + 1;
  return anchored(`${sources.slice(0, dateEnd).join('')}(?:${sources.slice(dateEnd).join('')})?`);
}

const fieldList = (): string => Object.keys(FORMAT_FIELDS).join(', ');

/** Whether a cell is served as it is written. */
export function isIsoCell(cell: string, mayHaveTime: boolean): boolean {
  if (!ISO_DATE.test(cell) && !(mayHaveTime && ISO_TIMESTAMP.test(cell))) return false;
  return isDay(Number(cell.slice(0, 4)), Number(cell.slice(5, 7)), Number(cell.slice(8, 10)));
}

/** The text as an ISO date or timestamp, if it has that spelling. */
export function readSpelt(text: string, spelling: RegExp): string | undefined {
  const fields = spelling.exec(text)?.groups;
  const date = fields && isoDate(fields);
  if (!date || fields.hour === undefined) return date;
  const time = isoTime(fields);
  return time && `${date}T${time}`;
}

/** How a column's file writes its dates: `dayFirst`, `monthFirst` or a date format. */
export const spellingOf = (column: { readonly dateFormat?: string; readonly dateOrder?: string }): string | undefined =>
  column.dateFormat ?? column.dateOrder;

const known = new Map<string, readonly RegExp[]>([
  ['dayFirst', [DAY_FIRST, ...CLEAR_DATES]],
  ['monthFirst', [MONTH_FIRST, ...CLEAR_DATES]],
]);

function patternsOf(spelling: string): readonly RegExp[] {
  const patterns = known.get(spelling) ?? [compileDateFormat(spelling), ...CLEAR_DATES];
  known.set(spelling, patterns);
  return patterns;
}

/**
 * A value that meets a date or timestamp column, as ISO. It is ISO already, clear, or in the column's `spelling`.
 * A bound of a range may also be a year, or a year and month, which stand for their first day.
 */
export function readMoment(written: string, spelling: string | undefined, isBound: boolean): string | undefined {
  const text = written.trim();
  if (instantKey(text) !== undefined) return text;
  for (const pattern of spelling === undefined ? CLEAR_DATES : patternsOf(spelling)) {
    const moment = readSpelt(text, pattern);
    if (moment) return moment;
  }
  return isBound && /^\d{4}(?:-(?:0[1-9]|1[0-2]))?$/.test(text) ? `${text}-01-01`.slice(0, 10) : undefined;
}

type Fields = Readonly<Record<string, string | undefined>>;

function isoDate({ year = '', month = '', day = '' }: Fields): string | undefined {
  const fullYear = year.length === 2 ? `${year < '50' ? 20 : 19}${year}` : year;
  const monthNumber = Number(month) || indexOfName(MONTHS, month) + 1;
  if (!isDay(Number(fullYear), monthNumber, Number(day))) return undefined;
  return `${fullYear}-${twoDigits(monthNumber)}-${twoDigits(Number(day))}`;
}

function isoTime({ hour, minute = '00', second = '00', fraction, half, zone = '' }: Fields): string | undefined {
  if (Number(hour) > (half ? 12 : 23) || minute > '59' || second > '59') return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  return `${twoDigits(hours)}:${minute}:${second}${fraction ? `.${fraction}` : ''}${zone.toUpperCase()}`;
}
