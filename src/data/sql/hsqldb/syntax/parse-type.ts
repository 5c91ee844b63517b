import { MockError } from '../../../../base/errors/mock-error.js';
import type { Unit } from '../../../../base/formats/dates/sql-shift.js';
import { MAX_DIGITS } from '../values/decimal-rules.js';
import {
  BIGINT,
  BOOLEAN,
  CASELESS_TEXT,
  DATE,
  DOUBLE,
  decimalType,
  INTEGER,
  intervalType,
  type SqlType,
  TEXT,
  TIME,
  TIMESTAMP,
} from '../values/types.js';
import { type Cursor, unsupported } from './cursor.js';

const CHAR: SqlType = { ...TEXT, variant: 'padded', size: 1 };
const MAX_CHAR_SIZE = 16 * 1024 * 1024;

/** Longer phrases come before the ones that they start with. */
const TYPES: Readonly<Record<string, SqlType>> = {
  'CHARACTER VARYING': TEXT,
  'CHAR VARYING': TEXT,
  VARCHAR: TEXT,
  NVARCHAR: TEXT,
  LONGVARCHAR: TEXT,
  VARCHAR_IGNORECASE: CASELESS_TEXT,
  UUID: { ...CASELESS_TEXT, isUuid: true },
  CHARACTER: CHAR,
  CHAR,
  TINYINT: { ...INTEGER, size: 8 },
  SMALLINT: { ...INTEGER, size: 16 },
  INTEGER,
  INT: INTEGER,
  BIGINT,
  DECIMAL: decimalType(0),
  DEC: decimalType(0),
  NUMERIC: decimalType(0),
  'DOUBLE PRECISION': DOUBLE,
  DOUBLE,
  FLOAT: DOUBLE,
  REAL: DOUBLE,
  BOOLEAN,
  DATE,
  TIME,
  TIMESTAMP,
  DATETIME: TIMESTAMP,
};

const INTERVAL_UNITS = ['YEAR', 'MONTH', 'DAY', 'HOUR', 'MINUTE', 'SECOND'] as const;

export function acceptUnit(cursor: Cursor): Unit | undefined {
  const unit = INTERVAL_UNITS.find((name) => name === cursor.keyword());
  if (!unit) return undefined;
  cursor.take();
  if (cursor.at('(')) cursor.bracketed(() => cursor.list(() => cursor.wholeNumber()));
  if (cursor.accept('TO')) throw unsupported(`INTERVAL ${unit} TO ${cursor.keyword()}`, 'Add one unit at a time.');
  return unit;
}

export function parseUnit(cursor: Cursor): Unit {
  return acceptUnit(cursor) ?? cursor.fail(INTERVAL_UNITS.join(', '));
}

function parseSize(cursor: Cursor, type: SqlType): SqlType {
  const size = cursor.wholeNumber();
  if (type.kind === 'time' || type.kind === 'timestamp') return { ...type, scale: Math.min(size, 9) };
  if (type.kind === 'text') {
    const multiplier = 1024 ** (['K', 'M', 'G'].indexOf(cursor.acceptOne('K', 'M', 'G') ?? '') + 1);
    cursor.accept('CHARACTERS');
    if (type.variant === 'padded' && size * multiplier > MAX_CHAR_SIZE) throw new MockError('the CHAR is too long.');
    return { ...type, size: size * multiplier };
  }
  if (type.kind !== 'decimal') return type;
  const scale = cursor.accept(',') ? cursor.wholeNumber() : 0;
  if (Math.max(size, scale) > MAX_DIGITS) throw new MockError(`a DECIMAL has at most ${MAX_DIGITS} digits.`);
  return { ...type, size, scale };
}

export function parseType(cursor: Cursor): SqlType {
  if (cursor.accept('INTERVAL')) return intervalType(parseUnit(cursor));
  const base = Object.entries(TYPES).find(([name]) => cursor.accept(name) || cursor.accept(`SQL_${name}`))?.[1];
  if (!base) throw cursor.atName() ? unsupported(`the type ${cursor.peek().text}`) : cursor.fail('a type');
  const type = cursor.at('(') ? cursor.bracketed(() => parseSize(cursor, base)) : base;
  cursor.accept('WITHOUT TIME ZONE');
  const extra = cursor.acceptOne('WITH TIME ZONE', 'ARRAY');
  if (extra) throw unsupported(`a type ending in ${extra}`);
  return type;
}
