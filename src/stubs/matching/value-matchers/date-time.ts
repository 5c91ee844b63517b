import { instantOf, type Moment, momentAt } from '../../../base/formats/dates/moment.js';
import { compileDateParser, parseUsualDate } from '../../../base/formats/dates/parse-date.js';
import { presentTime } from '../../../base/formats/dates/present.js';
import { parseShift, parseTruncation, type Shift } from '../../../base/formats/dates/shift.js';
import { MACHINE_ZONE } from '../../../base/formats/dates/time-zone.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { asText, type Check, flag, type Operator, ofText, option, wrongShape } from './operator.js';

const TWO_YEARS = 2 * 365 * 24 * 3_600_000;

const unchanged: Shift = (moment) => moment;

function truncation(pattern: JsonObject, key: string): Shift {
  return option(pattern, key, (value) => parseTruncation(asText(value))) ?? unchanged;
}

function expectedMoment(written: string, pattern: JsonObject): () => Moment {
  const relative = /^\s*(?:now\b\s*(.*)|([-+]?\d+\s+[a-z]+))$/i.exec(written);
  if (!relative) {
    const fixed = parseUsualDate(written);
    if (!fixed) throw wrongShape('a date such as "2024-01-31T10:15:00Z" or "now +3 days"', written);
    return (): Moment => fixed;
  }
  const unit = option(pattern, 'expectedOffsetUnit', asText) ?? 'days';
  const offset = relative[1] || relative[2];
  const shift =
    option(pattern, 'expectedOffset', (amount) => parseShift(`${asText(amount)} ${unit}`)) ??
    (offset ? parseShift(offset) : unchanged);
  const truncate = truncation(pattern, 'truncateExpected');
  const [first, second] = flag(pattern, 'applyTruncationLast') ? [shift, truncate] : [truncate, shift];
  return (): Moment => second(first(momentAt(presentTime(), MACHINE_ZONE.offsetAt(presentTime()))));
}

/** `accepts` gets the milliseconds by which the actual time is later than the expected one. */
export function dateTime(accepts: (later: number) => boolean): Operator {
  return ({ operand, pattern }): Check => {
    const expect = expectedMoment(asText(operand), pattern);
    const parse = option(pattern, 'actualFormat', (format) => compileDateParser(asText(format))) ?? parseUsualDate;
    const truncate = truncation(pattern, 'truncateActual');
    const later = (text: string): number => {
      const parsed = parse(text);
      if (!parsed) return Number.NaN;
      const [expected, actual] = [expect(), truncate(parsed)];
      // An expected time with no zone is compared with the actual clock, wherever that is.
      return expected.offset === undefined ? actual.clock - expected.clock : instantOf(actual) - instantOf(expected);
    };
    return ofText({ matches: (text) => accepts(later(text)), miss: (text) => Math.abs(later(text)) / TWO_YEARS });
  };
}
