import { MockError } from '../../../base/errors/mock-error.js';
import { formatDate } from '../../../base/formats/dates/format-date.js';
import { parseIsoMoment } from '../../../base/formats/dates/instant.js';
import { instantOf, type Moment, momentAt } from '../../../base/formats/dates/moment.js';
import { compileDateParser, parseUsualDate } from '../../../base/formats/dates/parse-date.js';
import { presentTime } from '../../../base/formats/dates/present.js';
import { parseShift, parseTruncation } from '../../../base/formats/dates/shift.js';
import { MACHINE_ZONE, offsetText, type TimeZone, timeZone } from '../../../base/formats/dates/time-zone.js';
import { isNumber } from '../../../base/formats/json/json.js';
import { isMissing, TemplateDate, textOf, type Value } from '../values.js';
import { type Call, cached, type Helper, type HelperTable, shown, textOption } from './call.js';

const ISO = "yyyy-MM-dd'T'HH:mm:ssXXX";
const STYLES = ['full', 'long', 'medium', 'short'] as const;

const parserFor = cached(compileDateParser);

function zoneOption(call: Call, name: string): TimeZone | undefined {
  const id = textOption(call, name);
  return id === undefined ? undefined : timeZone(id);
}

/** A moment with no offset is in UTC. */
function templateDate({ clock, offset = 0 }: Moment, format?: string, zone?: TimeZone): TemplateDate {
  const instant = Math.floor(clock - offset);
  if (Number.isNaN(new Date(instant).getTime())) throw new MockError('the date is out of range.');
  const text =
    format === 'epoch' || format === 'unix'
      ? String(Math.floor(instant / (format === 'unix' ? 1000 : 1)))
      : formatDate(instant, format ?? ISO, zone ?? timeZone(offsetText(offset, ':')));
  return new TemplateDate(instant, offset, () => text);
}

/** A row's date is ISO text or milliseconds, and needs no `parseDate`. */
function momentFrom(value: Value): Moment {
  if (value instanceof TemplateDate) return momentAt(value.instant, value.offset);
  if (isNumber(value)) return momentAt(Number(value), MACHINE_ZONE.offsetAt(Number(value)));
  const moment = parseIsoMoment(textOf(value)) ?? parseUsualDate(textOf(value));
  if (!moment) throw new MockError(`${shown(value)} is not a date. Read it with parseDate and a format.`);
  return moment;
}

const date: Helper = (call) => {
  const [value] = call.values;
  const isRowValue = call.scope.rendering.hasData && call.values.length > 0;
  if (isRowValue && isMissing(value)) return undefined;
  const [format, offset] = [textOption(call, 'format'), textOption(call, 'offset')];
  // WireMock takes anything but a parsed date for the present, which it shows in UTC unless there is a format.
  const given = isRowValue || value instanceof TemplateDate;
  const moment = given ? momentFrom(value) : momentAt(presentTime(), 0);
  const zone = zoneOption(call, 'timezone') ?? (given || format === undefined ? undefined : MACHINE_ZONE);
  return templateDate(offset === undefined ? moment : parseShift(offset)(moment), format, zone);
};

const dateFormat: Helper = (call) => {
  const [value, format = call.options.get('format') ?? 'medium', language = call.options.get('locale')] = call.values;
  if (isMissing(value)) return undefined;
  const instant = instantOf(momentFrom(value));
  const zone = zoneOption(call, 'tz') ?? MACHINE_ZONE;
  const locale = isMissing(language) ? undefined : textOf(language).replaceAll('_', '-');
  const [dateStyle, timeStyle] = [format, call.options.get('time')].map((name) =>
    STYLES.find((style) => style === name),
  );
  if (!dateStyle) return formatDate(instant, textOf(format), zone, locale);
  const clock = new Date(instant + zone.offsetAt(instant));
  return clock.toLocaleString(locale ?? 'en-US', { timeZone: 'UTC', dateStyle, timeStyle }).replaceAll('\u202f', ' ');
};

export const DATE_HELPERS: HelperTable = {
  date,
  now: date,
  parseDate: (call) => {
    const format = textOption(call, 'format');
    const moment = (format === undefined ? parseUsualDate : parserFor(format))(textOf(call.values[0]));
    return moment && templateDate(moment);
  },
  truncateDate: ({ values: [value, truncation] }) =>
    templateDate(parseTruncation(textOf(truncation))(momentFrom(value))),
  dateFormat,
};
