import type { Database } from 'better-sqlite3';
import { instantKey } from '../../../base/formats/dates/instant.js';
import { type ColumnType, quoteName, quoteText, type Table } from '../../model/table.js';

interface TypeRule {
  readonly needs: string;
  holds(cell: string): string;
}

const MOMENT_FUNCTION = 'csvmock_is_moment';

const NUMBER: TypeRule = {
  needs: 'a number',
  holds: (cell) => `typeof(${cell}) IN ('integer', 'real') AND ${cell} NOT IN (9e999, -9e999)`,
};
const MOMENT: TypeRule = {
  needs: 'an ISO date, such as 2024-01-31',
  holds: (cell) => `${MOMENT_FUNCTION}(${cell})`,
};

/** A column guessed to be `integer` takes fractions too: the file's prices may all happen to be whole. */
const TYPE_RULES: Readonly<Partial<Record<ColumnType, TypeRule>>> = {
  integer: NUMBER,
  decimal: NUMBER,
  boolean: { needs: 'true or false', holds: (cell) => `${cell} IN (0, 1)` },
  date: MOMENT,
  timestamp: MOMENT,
  json: { needs: 'JSON', holds: (cell) => `json_valid(${cell})` },
};

/** For a type that is declared, and for an integer key. */
const STRICT_RULES: typeof TYPE_RULES = {
  integer: { needs: 'a whole number', holds: (cell) => `typeof(${cell}) = 'integer'` },
  date: {
    needs: 'a date with no time of day, such as 2024-01-31',
    holds: (cell) => `${MOMENT.holds(cell)} AND length(${cell}) = 10`,
  },
};

/** Defines what `typeChecks` calls. */
export function installTypeChecks(sqlite: Database): void {
  sqlite.function(MOMENT_FUNCTION, (cell: unknown) =>
    Number(typeof cell === 'string' && instantKey(cell) !== undefined),
  );
}

/** Statements for a trigger, which refuse a row with a value of the wrong type. */
export function typeChecks(table: Table): string {
  const checks = table.columns.map((column) => {
    const { name, type, isDeclared, declaration } = column;
    const isStrict = isDeclared || (type === 'integer' && table.primaryKey.includes(name));
    const rule = (isStrict ? STRICT_RULES[type] : undefined) ?? TYPE_RULES[type];
    if (!rule || declaration !== undefined) return '';
    const cell = `new.${quoteName(column.name)}`;
    const message = quoteText(`column "${column.name}" of ${table.name} needs ${rule.needs}, but got `);
    const abort = `RAISE(ABORT, ${message} || quote(substr(${cell}, 1, 60)) || '.')`;
    return `SELECT ${abort} WHERE ${cell} IS NOT NULL AND NOT (${rule.holds(cell)});`;
  });
  return checks.join('');
}
