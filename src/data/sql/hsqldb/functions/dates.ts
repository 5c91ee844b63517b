import { MockError } from '../../../../base/errors/mock-error.js';
import { dayOfYear, isoWeek } from '../../../../base/formats/dates/calendar.js';
import { MONTHS, WEEKDAYS } from '../../../../base/formats/dates/moment.js';
import { utcDate } from '../../../../base/formats/dates/sql-moment.js';
import { compilePattern, formatMoment, patternReader } from '../../../../base/formats/dates/sql-pattern.js';
import { addMonthsKeepingEnd, lastDay, monthsBetween, type Unit } from '../../../../base/formats/dates/sql-shift.js';
import { memo } from '../../memo.js';
import { unsupported } from '../syntax/cursor.js';
import { difference, interval, momentOfText, negative, shifted } from '../translate/arithmetic.js';
import { asText, convert, expectType } from '../translate/convert.js';
import { atom, operation, sqlCall, sqliteName, type Value } from '../translate/value.js';
import {
  BIGINT,
  DATE,
  DOUBLE,
  decimalType,
  INTEGER,
  isMoment,
  type SqlType,
  TEXT,
  TIME,
  TIMESTAMP,
  typeName,
} from '../values/types.js';
import { type CallSite, computed, type FunctionDefinition, type FunctionTable, rule } from './definition.js';

const WHOLE_TIMESTAMP: SqlType = { ...TIMESTAMP, scale: 0 };

const UNIT_NAMES: Readonly<Record<Unit, string>> = {
  YEAR: 'YY YYYY',
  QUARTER: 'QQ Q',
  MONTH: 'MM',
  WEEK: 'WK WW',
  DAY: 'DD',
  HOUR: 'HH HH24',
  MINUTE: 'MI',
  SECOND: 'SS',
  MILLISECOND: 'MS MILLI_SECOND',
};

function unitOf(value: Value, name: string): Unit {
  if (!value.literal) throw unsupported(`${name} with a unit that is not a literal`);
  const word = String(value.literal.cell).toUpperCase().replace('SQL_TSI_', '');
  const units = Object.keys(UNIT_NAMES) as Unit[];
  const unit = units.find((candidate) => candidate === word || UNIT_NAMES[candidate].split(' ').includes(word));
  if (!unit) throw unsupported(`the unit ${word} in ${name}`, `Use one of ${units.join(', ')}.`);
  return unit;
}

function momentArgument(value: Value, name: string): Value {
  if (isMoment(value.type)) return value;
  if (value.type.kind === 'text' || value.type.kind === 'null') return momentOfText(value);
  throw new MockError(`${name} takes a date or a time, not ${typeName(value.type)}.`);
}

function dateAdd({ name }: CallSite, unit: Value, amount: Value, moment: Value): Value {
  return shifted(momentArgument(moment, name), interval(expectType(amount, BIGINT, name), unitOf(unit, name)));
}

function dateStep({ name }: CallSite, moment: Value, step: Value): Value {
  const by = step.type.unit ? step : interval(step, 'DAY');
  return shifted(momentArgument(moment, name), name === 'DATE_SUB' ? negative(by) : by);
}

function dateDifference({ name }: CallSite, first: Value, second: Value, third?: Value): Value {
  const [from, to, unit] = third ? [second, third, unitOf(first, name)] : [second, first, 'DAY' as const];
  return { ...difference(momentArgument(to, name), momentArgument(from, name), unit), type: BIGINT };
}

const TRUNCATIONS: Partial<Record<Unit, string>> = {
  YEAR: '%Y-01-01 00:00:00',
  MONTH: '%Y-%m-01 00:00:00',
  DAY: '%Y-%m-%d 00:00:00',
  HOUR: '%Y-%m-%d %H:00:00',
  MINUTE: '%Y-%m-%d %H:%M:00',
  SECOND: '%Y-%m-%d %H:%M:%S',
};

const withoutFraction = (moment: Value): Value => convert(moment, { ...moment.type, scale: 0 });

export function truncatedDate(moment: Value, unitName: Value | undefined): Value {
  const unit = unitName ? unitOf(unitName, 'TRUNC') : 'DAY';
  const format = TRUNCATIONS[unit];
  if (!format) throw unsupported(`the unit ${unit} in TRUNC`);
  return convert(sqlCall('strftime', WHOLE_TIMESTAMP, format, withoutFraction(moment)), moment.type);
}

/** A part that stands at a fixed place in a timestamp's text. */
function digitsAt(start: number, length: number): FunctionDefinition {
  return rule(1, 1, ({ name }, argument) => {
    const { type, sql } = momentArgument(argument, name);
    if (type.kind === 'time' ? start < 12 : type.kind === 'date' && start >= 12) {
      throw new MockError(`a ${typeName(type)} has no ${name}.`);
    }
    const digits = `substr(${sql}, ${type.kind === 'time' ? start - 11 : start}, ${length})`;
    return length > 4
      ? convert(atom(TEXT, digits), decimalType(type.scale))
      : atom(INTEGER, `CAST(${digits} AS INTEGER)`);
  });
}

function part(gives: SqlType, of: (date: Date) => number | string | undefined): FunctionDefinition {
  return computed([TIMESTAMP], gives, (timestamp: string) => of(utcDate(timestamp)) ?? null);
}

const PARTS: FunctionTable = {
  YEAR: digitsAt(1, 4),
  MONTH: digitsAt(6, 2),
  'DAY DAYOFMONTH': digitsAt(9, 2),
  HOUR: digitsAt(12, 2),
  MINUTE: digitsAt(15, 2),
  SECOND: digitsAt(18, 12),
  QUARTER: part(INTEGER, (date) => Math.floor(date.getUTCMonth() / 3) + 1),
  'WEEK WEEKOFYEAR': part(INTEGER, (date) => isoWeek(date).week),
  DAYOFWEEK: part(INTEGER, (date) => date.getUTCDay() + 1),
  DAYOFYEAR: part(INTEGER, dayOfYear),
  DAYNAME: part(TEXT, (date) => WEEKDAYS[date.getUTCDay()]),
  MONTHNAME: part(TEXT, (date) => MONTHS[date.getUTCMonth()]),
};

function extract(site: CallSite, field: Value, moment: Value): Value {
  const written = String(field.literal?.cell);
  if (moment.type.unit === written) return convert(moment, BIGINT);
  const name = written.replaceAll('_', '');
  const definition = Object.entries(PARTS).find(([names]) => names.split(' ').includes(name))?.[1];
  if (!definition) throw unsupported(`EXTRACT(${written} FROM …)`);
  return definition.translate({ ...site, name, values: [moment] }, moment);
}

const patternOf = memo(compilePattern);
const readerOf = memo(patternReader);

const toChar: FunctionDefinition = {
  ...rule(1, 2, ({ name }, value, pattern?: Value) =>
    pattern ? sqlCall(sqliteName(name), TEXT, momentArgument(value, name), asText(pattern)) : asText(value),
  ),
  computation: {
    gives: TEXT,
    run: (moment: string, pattern: string): string => formatMoment(moment, patternOf(pattern)),
  },
};

function epoch(divisor: number): FunctionDefinition {
  const counted = computed([TIMESTAMP], BIGINT, (moment: string) => Math.floor(utcDate(moment).getTime() / divisor));
  const now = (): Value => operation(BIGINT, `CAST(unixepoch('subsec') * 1000 AS INTEGER) / ${divisor}`);
  return {
    ...counted,
    least: 0,
    translate: (site): Value => (site.values.length > 0 ? counted.translate(site) : now()),
  };
}

const clock = (type: SqlType): FunctionDefinition => rule(0, 1, ({ context }) => convert(context.now(), type));

export const CLOCK_FUNCTIONS: FunctionTable = {
  'CURRENT_DATE CURDATE TODAY': clock(DATE),
  'CURRENT_TIME CURTIME LOCALTIME': clock(TIME),
  'CURRENT_TIMESTAMP LOCALTIMESTAMP NOW SYSTIMESTAMP': clock(TIMESTAMP),
  SYSDATE: clock(WHOLE_TIMESTAMP),
};

export const DATE_FUNCTIONS: FunctionTable = {
  ...PARTS,
  EXTRACT: rule(2, 2, extract),
  'DATEADD TIMESTAMPADD': rule(3, 3, dateAdd),
  'DATE_ADD DATE_SUB': rule(2, 2, dateStep),
  DATEDIFF: rule(2, 3, dateDifference),
  TIMESTAMPDIFF: rule(3, 3, dateDifference),
  ADD_MONTHS: computed([WHOLE_TIMESTAMP, INTEGER], WHOLE_TIMESTAMP, addMonthsKeepingEnd),
  LAST_DAY: computed([WHOLE_TIMESTAMP], WHOLE_TIMESTAMP, lastDay),
  MONTHS_BETWEEN: computed([TIMESTAMP, TIMESTAMP], DOUBLE, monthsBetween),
  TO_CHAR: toChar,
  TO_DATE: computed([TEXT, TEXT], WHOLE_TIMESTAMP, (text: string, pattern: string) =>
    readerOf(pattern)(text).slice(0, 19),
  ),
  TO_TIMESTAMP: computed([TEXT, TEXT], TIMESTAMP, (text: string, pattern: string) => readerOf(pattern)(text)),
  TIMESTAMP: rule(1, 1, (_, value) => convert(value, TIMESTAMP)),
  UNIX_TIMESTAMP: epoch(1000),
  UNIX_MILLIS: epoch(1),
};
