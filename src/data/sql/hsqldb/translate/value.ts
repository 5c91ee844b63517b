import { MockError } from '../../../../base/errors/mock-error.js';
import type { Cell } from '../../../model/table.js';
import type { Binding } from '../../dialect.js';
import { collationOf } from '../reading/storage.js';
import type { PRIMITIVES } from '../runtime/primitives.js';
import { NULL_TYPE, type SqlType, TEXT } from '../values/types.js';

/** A translated expression. */
export interface Value {
  readonly type: SqlType;
  readonly sql: string;
  /** A `column` brings its own collation. An `operation` needs brackets as an operand, and a `choice` after AND too. */
  readonly form: 'column' | 'atom' | 'operation' | 'choice';
  readonly notNull?: boolean;
  /** Present for a literal. */
  readonly literal?: { readonly cell: Cell };
  /** Present for what is worked out before the statement runs. Equal keys mean equal values. */
  readonly bound?: { readonly key: string; readonly read: Binding };
}

/** Some translations repeat an operand, so nesting them could grow without bound. */
const MAX_SQL_LENGTH = 2_000_000;

export function checkLength(sql: string): string {
  if (sql.length > MAX_SQL_LENGTH) throw new MockError('the SQL is too large to translate. Nest it less deeply.');
  return sql;
}

export const atom = (type: SqlType, sql: string): Value => ({ type, sql: checkLength(sql), form: 'atom' });
export const operation = (type: SqlType, sql: string): Value => ({ ...atom(type, sql), form: 'operation' });
export const isConstant = (value: Value): boolean => value.literal !== undefined || value.bound !== undefined;

export function operand({ sql, form }: Value): string {
  return form === 'column' || form === 'atom' ? sql : `(${sql})`;
}

export function quoteText(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\0') ? `(${quoted.replaceAll('\0', "' || char(0) || '")})` : quoted;
}

function literalSql(cell: Cell): string {
  if (cell === null) return 'NULL';
  if (typeof cell === 'string') return quoteText(cell);
  if (typeof cell === 'bigint') return String(cell);
  return Number.isFinite(cell) ? cell.toExponential() : `${Math.sign(cell)}e999`;
}

export function literal(type: SqlType, cell: Cell): Value {
  const sql = literalSql(cell);
  return { type, sql, form: sql.startsWith('-') ? 'operation' : 'atom', notNull: cell !== null, literal: { cell } };
}

export const NULL_VALUE: Value = literal(NULL_TYPE, null);

export const sqliteName = (name: string): string => `hs_${name.toLowerCase()}`;

/** An argument of a function: a string is text, and a number an integer. */
export type Argument = Value | string | number;

export function sqlCall(name: string, type: SqlType, ...values: readonly Argument[]): Value {
  const sql = (value: Argument): string => {
    if (typeof value === 'number') return String(value);
    return typeof value === 'string' ? quoteText(value) : value.sql;
  };
  return atom(type, `${name}(${values.map(sql).join(', ')})`);
}

export function primitive(name: keyof typeof PRIMITIVES, type: SqlType, ...values: readonly Argument[]): Value {
  return sqlCall(sqliteName(name), type, ...values);
}

/** The value with its type's collation, for a place where SQLite may compare it. */
export function collated(value: Value): string {
  const collation = value.form === 'column' ? undefined : collationOf(value.type);
  return collation ? `${operand(value)} COLLATE ${collation}` : operand(value);
}

/** What to sort or group a value by. */
export function sortKey(value: Value): string {
  return collated(value.type.variant === 'ignoreCase' ? primitive('fold_case', TEXT, value) : value);
}
