import type { Cursor } from '../syntax/cursor.js';
import type { Settings } from './declarations.js';

const flag = (cursor: Cursor): boolean => cursor.expect('TRUE', 'FALSE') === 'TRUE';

const FOLLOWED: Readonly<Record<string, (cursor: Cursor) => Partial<Settings>>> = {
  'SQL NULLS FIRST': (cursor): Partial<Settings> => ({ nullsFirst: flag(cursor) }),
  'SQL NULLS ORDER': (cursor): Partial<Settings> => ({ nullsOrder: flag(cursor) }),
  'SQL AVG SCALE': (cursor): Partial<Settings> => ({ averageScale: Math.min(cursor.wholeNumber(), 10) }),
  'SQL IGNORECASE': (cursor): Partial<Settings> => ({ ignoreCase: flag(cursor) }),
  'TEXT TABLE DEFAULTS': (cursor): Partial<Settings> => ({ sourceDefaults: cursor.string() }),
  'DEFAULT INITIAL SCHEMA': (cursor): Partial<Settings> => ({ initialSchema: cursor.name() }),
};

/** Settings that change answers in HSQLDB and not here. */
const NOT_FOLLOWED = [
  'SQL CONCAT NULLS FALSE',
  'SQL UNIQUE NULLS FALSE',
  'SQL CONVERT TRUNCATE FALSE',
  'SQL DOUBLE NAN FALSE',
  'SQL PAD SPACE FALSE',
  'SQL LOWER CASE IDENTIFIER TRUE',
  ...['DB2', 'MSS', 'MYS', 'ORA', 'PGS'].map((product) => `SQL SYNTAX ${product} TRUE`),
];

/** Reads what follows `SET DATABASE`. Gives false for a setting that would change answers and is not followed. */
export function applySetting(cursor: Cursor, settings: Settings): boolean {
  const followed = Object.entries(FOLLOWED).find(([phrase]) => cursor.accept(phrase));
  if (followed) Object.assign(settings, followed[1](cursor));
  else if (cursor.accept('COLLATION')) return cursor.name() === 'SQL_TEXT' && !cursor.at('NO PAD');
  return !cursor.acceptOne(...NOT_FOLLOWED);
}
