import type { JsonObject } from '../../base/formats/json/json.js';

/** A value as SQLite holds it. Integers beyond 2^53 are `bigint`; booleans are 1 and 0; dates are ISO text. */
export type Cell = null | number | bigint | string;

export const COLUMN_TYPES = ['integer', 'decimal', 'boolean', 'date', 'timestamp', 'text', 'json'] as const;

/** `time` comes from a `Database.script` only. */
export type ColumnType = (typeof COLUMN_TYPES)[number] | 'time';

export const GUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** The configuration gives its type, so a write must fit it exactly. */
  readonly isDeclared?: boolean;
  /** What follows the name in SQLite's `CREATE TABLE`, where the type's usual storage will not do. */
  readonly declaration?: string;
  /** Holds what a dialect keeps beside the user's columns. It is not reported. */
  readonly hidden?: boolean;
  /** It is a key of an object inside a JSON row. An answer leaves that object out if all its keys are null. */
  readonly isNested?: boolean;
  /** Its JSON file writes `null` for it somewhere, and does not just leave it out. */
  readonly hasNulls?: boolean;
  /** Where the column stands in a workbook's sheet: `C`. */
  readonly letter?: string;
  /** Why a guessed column is not of a narrower type: the first cell that ruled one out. */
  readonly widenedBy?: { readonly line: number; readonly cell: string };
  /** For a text column: the type that would read every cell, were it declared. `$9.50` is a decimal, `t` a boolean. */
  readonly declarableAs?: 'decimal' | 'boolean';
  /** A UUID of a `Database.script`, or a text column whose type was guessed and whose values are all GUIDs. */
  readonly holdsGuids?: boolean;
  /** For a date or timestamp column whose cells show whether `01/02/2024` starts with the day or the month. */
  readonly dateOrder?: 'dayFirst' | 'monthFirst';
  /** For a date or timestamp column of a table with that setting. It stands in place of `dateOrder`. */
  readonly dateFormat?: string;
}

export interface TableSchema {
  readonly columns: readonly Column[];
  /** Column names. A key of one integer column numbers new rows. */
  readonly primaryKey: readonly string[];
  readonly uniqueKeys?: readonly (readonly string[])[];
  /** The key's column, if it counts 1, 2, 3… down the file. Only the store can tell. */
  readonly rowNumberKey?: string | undefined;
  /** The foreign keys of a `Database.script`, as the setting would have them. */
  readonly references?: TableSettings['references'];
}

/**
 * What a reader yields, in order: `start`, any number of `rows`, then `end`.
 * Another `start` throws away the rows so far: a reader may guess types early and correct itself.
 */
export type ReadEvent =
  | { readonly kind: 'start'; readonly schema: TableSchema }
  | {
      readonly kind: 'rows';
      /** Row after row, each with one cell for each column. A few thousand rows at most. */
      readonly cells: readonly Cell[];
      /** The file line on which each row starts. */
      readonly lines: ArrayLike<number>;
      readonly bytesRead: number;
    }
  | {
      readonly kind: 'end';
      readonly warnings: readonly string[];
      /** Those of `start`, with what only the whole file could tell of them. */
      readonly columns?: readonly Column[];
    };

/** The export `readTable` of a reader module. It throws a `MockError` that names the file, line and column. */
export type TableReader<Options> = (options: Options) => AsyncIterable<ReadEvent>;

/** A part of one version of a file. */
export interface ByteRange {
  /** The version. In any other, the part must be searched for. */
  readonly signature: string;
  readonly start: number;
  readonly end: number;
  /** Where `start` is, for messages. */
  readonly line: number;
  readonly column: number;
}

/** Where a table's rows come from. The table is read again when its file or its `options` change. */
export interface TableSource {
  readonly name: string;
  /** As shown to the user: relative to the mock folder, with forward slashes. */
  readonly file: string;
  /** The sheet that holds the rows, if the file is a workbook. */
  readonly sheet?: string;
  /** The file that holds the rows, unless they are in `options`. */
  readonly path?: string;
  /** Where the rows lie in a file that holds other tables too. */
  readonly range?: ByteRange | undefined;
  /** The URL of the reader's module. A large file is read in another thread, which imports it. */
  readonly reader: string;
  /** The reader's argument. It must survive `structuredClone`. */
  readonly options: unknown;
  /** A file of no bytes is an empty table. Otherwise it is taken for a save in progress. */
  readonly mayBeEmpty?: boolean;
  /** The file may lie in the folder for another purpose, so its fault is an error only of the stubs that use it. */
  readonly isIncidental?: boolean;
  /** How many times longer a byte of the file takes to read than a byte of CSV. */
  readonly effort?: number;
  /** With `asOf`: its dates move so that the day `from` becomes the day `to`. */
  readonly dateShift?: { readonly from: string; readonly to: string; readonly except: readonly string[] };
}

/** A file in the data folder that gives no table, though someone may expect it to. */
export interface SkippedFile {
  /** The table that it would be. Undefined if it could hold any. */
  readonly name: string | undefined;
  /** A sentence that starts with the file. */
  readonly reason: string;
}

/** A table in service. */
export interface Table extends TableSchema {
  readonly name: string;
  /** As in its source. */
  readonly file: string;
  /** The table's version: a hash of its file's bytes and its settings, which is the same on any machine. */
  readonly digest: string;
}

/** One entry of `GET /__admin/csv/tables`. */
export interface TableReport {
  readonly name: string;
  readonly file: string;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly type: ColumnType }[];
  readonly primaryKey: readonly string[];
  readonly references?: readonly (ReferenceSetting & { readonly column: string })[];
  readonly warnings: readonly string[];
  readonly error?: string;
}

/** `tables.<name>` in the configuration. */
export interface TableSettings {
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly escape?: string;
  readonly nullValues?: readonly string[];
  readonly emptyText?: boolean;
  readonly header?: boolean;
  readonly columns?: Readonly<Record<string, (typeof COLUMN_TYPES)[number]>>;
  readonly dateFormat?: string;
  readonly decimalSeparator?: '.' | ',';
  readonly primaryKey?: string | readonly string[];
  readonly asOf?: string | { readonly day: string; readonly except?: readonly string[] };
  /** By column, or columns with commas between: the parent's table. `null` says that a name misleads. */
  readonly references?: Readonly<Record<string, string | ReferenceSetting | null>>;
  /** By column: JSON Schema's keywords, and `required`, `unique`, `default` and `defaultSql`. */
  readonly rules?: Readonly<Record<string, JsonObject>>;
  /** By column, for `csvmock grow`: a method of Faker, such as `commerce.isbn`, or an expression. */
  readonly generate?: Readonly<Record<string, string | { readonly sql: string }>>;
}

export type OnDelete = 'restrict' | 'cascade' | 'setNull';

export interface ReferenceSetting {
  readonly table: string;
  /** The parent's column, or columns with commas between, if they are not its key. */
  readonly column?: string;
  readonly as?: string;
  readonly inverse?: string;
  readonly onDelete?: OnDelete;
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Ends the name of the table that holds a top-level object of a JSON file as its one row. No list of tables shows it. */
export const OBJECT_SUFFIX = ' (object)';
