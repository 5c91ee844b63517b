import { errorAt } from '../../../base/errors/mock-error.js';
import {
  CLEAR_DATES,
  compileDateFormat,
  DAY_FIRST,
  isIsoCell,
  MONTH_FIRST,
  readSpelt,
  SHORT_YEAR_DATES,
} from '../../../base/formats/dates/spellings.js';
import { stringifyJson } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { ColumnType } from '../../model/table.js';
import { settingName, type TableOptions } from '../options.js';
import { withAmounts } from './amounts.js';
import { timestampOfDayNumber } from './day-numbers.js';
import { declaredDecimal, declaredInteger, guessedDecimal, guessedInteger } from './numbers.js';
import type { Reading } from './reading.js';

const DATE_TYPES = ['date', 'timestamp'] as const;
const SECONDS_A_DAY = 86_400;

/** In such a column 1.10 comes after 1.9. */
const VERSION_COLUMN = /(?<![a-z])(?:[vV]ersion|[rR]elease|[sS]ection|[cC]hapter)$|Version$|(?<![A-Z])VERSION$/;

function booleanReading(yes: RegExp, no: RegExp): Reading {
  return { type: 'boolean', read: (cell): number | undefined => (yes.test(cell) ? 1 : no.test(cell) ? 0 : undefined) };
}

const BOOLEANS: readonly Reading[] = [
  booleanReading(/^true$/i, /^false$/i),
  // Spreadsheets write these in capitals, in their own language.
  booleanReading(/^(?:WAHR|VRAI|VERDADERO|VERDADEIRO|VERO|WAAR)$/, /^(?:FALSCH|FAUX|FALSO|ONWAAR)$/),
];
const DECLARED_BOOLEANS = [booleanReading(/^(?:true|t|yes|y|1)$/i, /^(?:false|f|no|n|0)$/i), ...BOOLEANS];

const JSON_READING: Reading = {
  type: 'json',
  read(cell: string): string | undefined {
    try {
      return stringifyJson(parseJson(cell));
    } catch {
      return undefined;
    }
  },
};

/** The readings that a column may have, narrowest first. Text needs none. */
export function candidates(options: TableOptions, column: string, declared: ColumnType | undefined): Reading[] {
  const { decimalSeparator, dateFormat } = options.settings;
  const marks = decimalSeparator ? [decimalSeparator] : (['.', ','] as const);
  const dates = dateFormat === undefined ? guessedDates() : formattedDates(options, dateFormat);
  switch (declared) {
    case undefined:
      return [
        ...dates,
        ...marks.map(guessedInteger),
        ...marks.map((mark) => guessedDecimal(mark, VERSION_COLUMN.test(column))),
        ...BOOLEANS,
      ];
    case 'integer':
      return marks.map((mark) => withAmounts(declaredInteger(mark, decimalSeparator !== undefined)));
    case 'decimal':
      return marks.map((mark) => withAmounts(declaredDecimal(mark)));
    case 'boolean':
      return DECLARED_BOOLEANS;
    case 'json':
      return [JSON_READING];
    default:
      return dates.filter((reading) => reading.type === declared).map(withDayNumbers);
  }
}

/** The readings that a `columns` setting could give a column of text. */
export function declarableReadings(options: TableOptions): Reading[] {
  return [...DECLARED_BOOLEANS, ...candidates(options, '', 'decimal')];
}

/** Excel's day number as a date, or as a timestamp if it has a fraction. `2024` is more likely a year, and 60 is no day. */
export function readDayNumber(cell: string): string | undefined {
  if (!/^[1-9]\d{0,4}(?:[.,]\d+)?$/.test(cell) || /^(?:(?:19|20)\d\d|60)$/.test(cell)) return undefined;
  const days = Number(cell.replace(',', '.'));
  // A file shows too few digits to tell parts of a second.
  const timestamp = timestampOfDayNumber(Math.round(days * SECONDS_A_DAY) / SECONDS_A_DAY, 1900);
  return Number.isInteger(days) ? timestamp?.slice(0, 10) : timestamp;
}

function withDayNumbers(reading: Reading): Reading {
  return { ...reading, read: (cell) => reading.read(cell) ?? reading.read(readDayNumber(cell) ?? '') };
}

/** ISO cells fit every reading, and stay as written. A timestamp column may also hold dates alone. */
function dateReading(type: 'date' | 'timestamp', spellings: readonly RegExp[]): Reading {
  const read = (cell: string): string | undefined => {
    if (isIsoCell(cell, type === 'timestamp')) return cell;
    for (const spelling of spellings) {
      const moment = readSpelt(cell, spelling);
      if (moment) return type === 'timestamp' || moment.length === 10 ? moment : undefined;
    }
    return undefined;
  };
  return { type, read };
}

function guessedDates(): Reading[] {
  const trusted = DATE_TYPES.flatMap((type): Reading[] => [
    { ...dateReading(type, [DAY_FIRST, ...CLEAR_DATES]), dateOrder: 'dayFirst' },
    { ...dateReading(type, [MONTH_FIRST, ...CLEAR_DATES]), dateOrder: 'monthFirst' },
  ]);
  return [...trusted, ...doubtedDates(SHORT_YEAR_DATES, 'looks like a date, but its year has two digits')];
}

function formattedDates(options: TableOptions, format: string): Reading[] {
  try {
    const spellings = [compileDateFormat(format), ...CLEAR_DATES];
    const others = [...spellings, DAY_FIRST, MONTH_FIRST, ...SHORT_YEAR_DATES];
    const doubted = doubtedDates(others, `looks like a date, but does not fit ${format}`);
    return [...DATE_TYPES.map((type) => dateReading(type, spellings)), ...doubted];
  } catch (error) {
    throw errorAt(`${options.file}: ${settingName(options, 'dateFormat')}`, error);
  }
}

function doubtedDates(spellings: readonly RegExp[], doubt: string): Reading[] {
  return DATE_TYPES.map((type) => ({ ...dateReading(type, spellings), doubt }));
}

let anyValue: readonly Reading[] | undefined;

/** True for a number, date or boolean in any spelling: a cell that is seldom a column's name. */
export function looksLikeValue(cell: string): boolean {
  anyValue ??= [declaredDecimal('.'), declaredDecimal(','), ...BOOLEANS, ...guessedDates()];
  const trimmed = cell.trim();
  return anyValue.some((reading) => reading.read(trimmed) !== undefined);
}
