import type { Database } from 'better-sqlite3';
import type { Cell, ColumnType, Table } from '../model/table.js';

export type ValueType = 'null' | 'text' | 'integer' | 'decimal' | 'double' | 'boolean' | 'date' | 'time' | 'timestamp';

/**
 * A value from a request or a row. `text` is how it reads inside quotes: `45.00`, `true`, `2024-01-31 10:15:30.0`,
 * and empty for a null. An `integer` fits 64 bits, and a `decimal` has no exponent.
 */
export interface Datum {
  readonly type: ValueType;
  readonly text: string;
  /** The JSON that the value was taken from, for a `json` column or a JSON function. */
  readonly json?: string;
  /** An item of a JSON array: `IN (…)` does not split it at commas. */
  readonly whole?: boolean;
}

/** All that a translation may know of a value. `scale` counts a decimal's fraction digits, and is 0 otherwise. */
export interface ParameterShape {
  readonly type: ValueType;
  readonly scale: number;
}

/**
 * One statement in the dialect's SQL. `?1`, `?2`… stand for values, wherever a literal can: a string literal that
 * holds data is one `text` parameter, also in `DATE ?1`. A null is written `NULL`, and the empty string `''`.
 */
export interface ShapedSql {
  readonly sql: string;
  readonly parameters: readonly ParameterShape[];
  /** A computed truth is `true` or `false` in JSON, not 1 or 0. */
  readonly computedBooleans?: boolean;
  /** Every value is ASCII, with no NUL. */
  readonly hasAsciiValues?: boolean;
}

/** Turns a request's values into one bound value. Bind integers as `bigint`: a number binds as REAL. */
export type Binding = (values: readonly Datum[]) => Cell;

/** A column of a result. An INTEGER cell arrives as a `bigint` and a REAL one as a number. Neither function gets a null. */
export interface ResultColumn {
  readonly label: string;
  /** The table or view of a plain column reference, for `aliases`. */
  readonly table: string | undefined;
  /** The dialect does not know the type, so 1 and 0 may stand for true and false. */
  readonly untyped?: boolean;
  /** What its JSON holds in every row, where that is sure. A `decimal` is any number. */
  readonly type?: ColumnType;
  /** As in `Column`. */
  readonly isNested?: boolean;
  /** The cell as JSON text. */
  json(cell: NonNullable<Cell>): string;
  /** The cell as a parameter of a subquery, or a condition's key. */
  datum(cell: NonNullable<Cell>): Datum;
}

/** What SQLite says of a prepared statement's column. */
export interface SqliteColumn {
  readonly name: string;
  readonly table: string | null;
  readonly column: string | null;
}

export interface JsonValues {
  readonly documents: readonly number[];
  readonly paths: readonly number[];
}

export interface Translation {
  /** SQLite's SQL, in which `?n` is `bindings[n - 1]`. A marker may repeat, or not occur. */
  readonly sql: string;
  readonly bindings: readonly Binding[];
  /** What runs, but is unlikely to mean what its author thinks. */
  readonly warnings?: readonly string[];
  /** Which of the statement's values SQLite reads as JSON documents, and which as paths into one. */
  readonly jsonValues?: JsonValues;
  columns(prepared: readonly SqliteColumn[]): readonly ResultColumn[];
}

/** The tables in service. */
export interface Catalog {
  /** Finds a table in any letter case. Throws the cause if its file never loaded. */
  find(name: string): Table | undefined;
  all(): readonly Table[];
  /** Why files that might have been this table are not read: sentences, each after a space, or nothing. */
  whyMissing(name: string): string;
}

/** The seam between mappings' SQL and SQLite. `translate` runs once for each statement shape. */
export interface Dialect {
  readonly name: 'sqlite' | 'hsqldb';
  /** Registers the functions that translations call. */
  install(database: Database): void;
  /** Throws a `MockError` that names the cause. A syntax error's message starts with `syntax error`. */
  translate(statement: ShapedSql, catalog: Catalog): Translation;
  /** The tables, views and columns that a request's text may name, spelt as inside double quotes. */
  names(catalog: Catalog): readonly string[];
  /** The name that an unquoted word stands for. */
  unquotedName(word: string): string;
}
