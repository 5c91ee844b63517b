import { MockError } from '../../base/errors/mock-error.js';
import { readMoment, spellingOf } from '../../base/formats/dates/spellings.js';
import type { Column, ColumnType } from '../model/table.js';
import { numberDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';
import { quoted } from '../sql/fill.js';

interface Reading {
  readonly needs: string;
  read(text: string, column: Column, isRange: boolean): Datum | undefined;
}

const NUMBER_TEXT = /^([+-]?)(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i;
const TRUTHS: ReadonlyMap<string, boolean> = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** `whole` keeps `IN (…)` from cutting it at commas. */
const wholeText = (text: string): Datum => ({ type: 'text', text, whole: true });

/** A column guessed to be `integer` takes fractions too: the file's prices may all happen to be whole. */
const NUMBER: Reading = {
  needs: 'a number',
  read(text): Datum | undefined {
    const [, sign, digits = '', fraction = '', exponent = ''] = NUMBER_TEXT.exec(text.trim()) ?? [];
    if (digits + fraction === '' || !Number.isFinite(Number(text))) return undefined;
    const whole = digits.replace(/^0+/, '') || '0';
    return numberDatum(`${sign === '-' ? '-' : ''}${whole}${fraction && `.${fraction}`}${exponent}`);
  },
};

const moment = (needs: string): Reading => ({
  needs,
  read(text, column, isRange): Datum | undefined {
    const iso = readMoment(text, spellingOf(column), isRange);
    return iso === undefined ? undefined : wholeText(iso);
  },
});

const READINGS: Readonly<Record<ColumnType, Reading>> = {
  integer: NUMBER,
  decimal: NUMBER,
  boolean: {
    needs: 'true or false',
    read(text): Datum | undefined {
      const truth = TRUTHS.get(text.toLowerCase());
      return truth === undefined ? undefined : { type: 'boolean', text: String(truth) };
    },
  },
  date: moment('a date, such as 2024-01-31'),
  timestamp: moment('a date or timestamp, such as 2024-01-31T10:15:00Z'),
  time: {
    needs: 'a time, such as 10:15:00',
    read: (text) => (/^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/.test(text) ? wholeText(text) : undefined),
  },
  text: { needs: 'text', read: wholeText },
  json: {
    needs: 'JSON',
    read(text): Datum | undefined {
      try {
        JSON.parse(text);
        return wholeText(text);
      } catch {
        return undefined;
      }
    },
  },
};

function wrongValue(parameter: string, text: string, needs: string, hint = ''): MockError {
  return new MockError(`parameter ${quoted(parameter)} must be ${needs}, but is ${quoted(text)}.${hint}`, 400);
}

/** A query parameter's text as a value of the column's type. Throws a 400 if it is none. */
export function typedValue(parameter: string, text: string, column: Column, isRange: boolean): Datum {
  const { needs, read } = READINGS[column.type];
  const datum = read(text, column, isRange);
  if (datum) return datum;
  const hint = column.type === 'json' ? ` To search in it, use "${column.name}_like".` : '';
  throw wrongValue(parameter, text, needs, hint);
}

export function truthOf(parameter: string, text: string): boolean {
  const truth = TRUTHS.get(text.toLowerCase());
  if (truth === undefined) throw wrongValue(parameter, text, 'true or false');
  return truth;
}

/** Undefined if the text is no value of the column's type. */
export const readTyped = (text: string, column: Column, isRange: boolean): Datum | undefined =>
  READINGS[column.type].read(text, column, isRange);

/** What the column takes, in words: `a number`. */
export const needsOf = (column: Column): string => READINGS[column.type].needs;
