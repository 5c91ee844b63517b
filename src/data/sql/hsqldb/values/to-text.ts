import { fractionOf, localMilliseconds, wholeSeconds } from '../../../../base/formats/dates/sql-moment.js';
import { javaDouble } from '../../../../base/formats/decimal/decimal.js';
import type { ResultColumn } from '../../dialect.js';
import { shortestText, writtenText } from './decimal-cell.js';
import type { Filled, Kind, SqlType } from './types.js';

type Writer = (cell: Filled) => string;

const doubleText: Writer = (cell) => javaDouble(Number(cell)).text;

function withFraction(moment: string, digits: number): string {
  return digits === 0 ? wholeSeconds(moment) : `${wholeSeconds(moment)}.${fractionOf(moment).padEnd(digits, '0')}`;
}

/** What `CAST(cell AS VARCHAR)` gives. */
export function sqlText(cell: Filled, type: SqlType): string {
  switch (type.kind) {
    case 'decimal':
      return writtenText(String(cell));
    case 'double':
      return doubleText(cell).includes('E') ? doubleText(cell) : `${doubleText(cell)}E0`;
    case 'boolean':
      return cell ? 'TRUE' : 'FALSE';
    case 'time':
      return withFraction(String(cell), type.scale).replace(/^0/, '');
    case 'timestamp':
      return withFraction(String(cell), type.scale);
    default:
      return String(cell);
  }
}

const booleanText: Writer = (cell) => (cell ? 'true' : 'false');

const JSON_WRITERS: Partial<Record<Kind, Writer>> = {
  integer: String,
  interval: String,
  boolean: booleanText,
  decimal: (cell): string => shortestText(cell as string),
  time: (cell): string => `"${wholeSeconds(cell as string)}"`,
  timestamp: (cell): string => String(localMilliseconds(cell as string)),
};

/** Values as JDBC prints them, which is how the parameters of a subquery read. */
const PARAMETER_WRITERS: Partial<Record<Kind, Writer>> = {
  boolean: booleanText,
  decimal: (cell): string => writtenText(cell as string),
  double: doubleText,
  time: (cell): string => wholeSeconds(cell as string),
  timestamp: (cell): string => withFraction(cell as string, 1),
};

/** A timestamp is served as its milliseconds. */
const JSON_TYPES: Partial<Record<Kind, ResultColumn['type']>> = {
  text: 'text',
  integer: 'integer',
  interval: 'integer',
  timestamp: 'integer',
  decimal: 'decimal',
  double: 'decimal',
  boolean: 'boolean',
  date: 'date',
  time: 'time',
};

export function resultColumn(label: string, table: string | undefined, { kind }: SqlType): ResultColumn {
  const text = PARAMETER_WRITERS[kind] ?? String;
  const type = kind === 'interval' ? 'integer' : kind;
  return {
    label,
    table,
    type: JSON_TYPES[kind],
    json: JSON_WRITERS[kind] ?? JSON.stringify,
    datum: (cell): ReturnType<ResultColumn['datum']> => ({ type, text: text(cell) }),
  };
}
