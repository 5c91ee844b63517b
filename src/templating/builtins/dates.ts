import { formatDate } from '../../formats/dates/format-date.js';
import { instantOf, type Moment, momentAt } from '../../formats/dates/moment.js';
import { compileDateParser, parseUsualDate } from '../../formats/dates/parse-date.js';
import { parseShift, parseTruncation } from '../../formats/dates/shift.js';
import { MACHINE_ZONE, type TimeZone, timeZone } from '../../formats/dates/time-zone.js';
import { isNumber } from '../../formats/decimal.js';
import { MockError } from '../../problems/mock-error.js';
import { isMissing, TemplateDate, textOf, type Value } from '../values.js';
import { type Call, cached, type Helper, type HelperTable, shown, textOption } from './call.js';

const ISO = "yyyy-MM-dd'T'HH:mm:ssXXX";
const UTC = timeZone('UTC');
const STYLES: ReadonlyMap<string, string> = new Map([
  ['full', 'EEEE, MMMM d, y'],
  ['long', 'MMMM d, y'],
  ['medium', 'MMM d, y'],
  ['short', 'M/d/yy'],
]);

const parserFor = cached(compileDateParser);

const inUtc = (moment: Moment): number => instantOf({ ...moment, offset: moment.offset ?? 0 });

function zoneOption(call: Call, name: string): TimeZone | undefined {
  const id = textOption(call, name);
  return id === undefined ? undefined : timeZone(id);
}

function templateDate(instant: number, format?: string, zone?: TimeZone): TemplateDate {
  if (Number.isNaN(new Date(instant).getTime())) throw new MockError('the date is out of range.');
  const text =
    format === 'epoch' || format === 'unix'
      ? String(Math.floor(instant / (format === 'unix' ? 1000 : 1)))
      : formatDate(instant, format ?? ISO, zone ?? (format ? MACHINE_ZONE : UTC));
  return new TemplateDate(instant, () => text);
}

/** A row's date is ISO text or milliseconds, and needs no `parseDate`. */
function instantFrom(value: Value): number {
  if (value instanceof TemplateDate) return value.instant;
  if (isNumber(value)) return Number(value);
  const moment = parseUsualDate(textOf(value).replace(/^([\d-]{10}) /, '$1T'));
  if (!moment) throw new MockError(`${shown(value)} is not a date. Read it with parseDate and a format.`);
  return instantOf(moment);
}

const date: Helper = (call) => {
  const [value] = call.values;
  const isRowValue = call.scope.rendering.hasData && call.values.length > 0;
  if (isRowValue && isMissing(value)) return undefined;
  // WireMock takes anything but a parsed date for the present.
  let instant = isRowValue || value instanceof TemplateDate ? instantFrom(value) : Date.now();
  const offset = textOption(call, 'offset');
  if (offset !== undefined) instant = instantOf(parseShift(offset)(momentAt(instant, 0)));
  return templateDate(instant, textOption(call, 'format'), zoneOption(call, 'timezone'));
};

export const DATE_HELPERS: HelperTable = {
  date,
  now: date,
  parseDate: (call) => {
    const [value] = call.values;
    if (isMissing(value)) return undefined;
    const format = textOption(call, 'format');
    const moment = (format === undefined ? parseUsualDate : parserFor(format))(textOf(value));
    if (!moment) throw new MockError(`${shown(value)} is not a date${format ? ` in the format "${format}"` : ''}.`);
    return templateDate(Math.floor(inUtc(moment)));
  },
  truncateDate: ({ values: [value, truncation] }) =>
    templateDate(instantOf(parseTruncation(textOf(truncation))(momentAt(instantFrom(value), 0)))),
  dateFormat: (call) => {
    const [value, style] = call.values;
    if (isMissing(value)) return undefined;
    const format = isMissing(style) ? (textOption(call, 'format') ?? 'medium') : textOf(style);
    return formatDate(instantFrom(value), STYLES.get(format) ?? format, zoneOption(call, 'tz') ?? MACHINE_ZONE);
  },
};
