import type { JsonObject } from '../../../base/formats/json/json.js';
import type { CellKind, RawCell } from './cells.js';

export type RawRow = readonly RawCell[];

/** A database, inside one read-only transaction. Its errors are the driver's own. */
export interface Database {
  /** Those of the chosen schema, or of all. */
  tables(): Promise<TableName[]>;
  inspect(table: TableName): Promise<TableFacts>;
  /** In batches. Only one query can be open at a time. */
  read(sql: string): AsyncIterable<RawRow[]>;
  quote(name: string): string;
  /** SQL for a cell that `read` gave. */
  literal(cell: NonNullable<RawCell>, kind: CellKind): string;
  close(): void | Promise<void>;
}

export interface TableName {
  readonly schema: string;
  readonly name: string;
  /** A view, or the like. It is imported only by name. */
  readonly isView?: boolean;
}

export interface TableFacts {
  readonly columns: readonly DatabaseColumn[];
  readonly primaryKey: readonly string[];
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly foreignKeys: readonly ForeignKey[];
  /** What it has that a mock cannot. */
  readonly lost: readonly Loss[];
}

export interface DatabaseColumn {
  readonly name: string;
  readonly kind: CellKind;
  /** What to select, if the column itself would not give a cell of that kind. */
  readonly expression?: string | undefined;
  readonly isNotNull: boolean;
  /** As SQL. A column that the database fills in another way has an empty one. */
  readonly default: string | undefined;
  /** What its type allows, in JSON Schema's words. */
  readonly keywords?: JsonObject;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  readonly parent: TableName;
  /** None means the parent's key. */
  readonly parentColumns: readonly string[];
  /** As in SQL: `SET NULL`. */
  readonly onDelete: string;
}

/** What can be lost on the way, and how the summary says it, before the names of the places. */
export const LOSSES = {
  view: 'Views are left out unless --tables names them',
  check: 'CHECK rules are not carried over',
  trigger: 'Triggers are not carried over',
  unique: 'Unique rules with several columns, an expression or a condition are not carried over',
  default: 'Values that the database computes are not computed for new rows',
  key: 'Keys that are empty or repeated in some rows are not carried over',
  parent: 'References to tables that were not imported are not carried over',
  secondReference: 'Of several references by the same columns, only the first is carried over',
  action: 'These references cannot do on delete what the database does, and are "restrict"',
  rowSecurity: 'Row security may have hidden rows from this user',
  base64: 'Binary values are served as base64 text',
  hex: 'Binary keys are served as hexadecimal text',
  jsonNull: "JSON's null is served as SQL's NULL is",
  badJson: 'JSON that cannot be read is served as a string',
  badText: 'Text has \uFFFD, which may stand for bytes that are not UTF-8',
  mixed: 'Columns with both numbers and text are json, which compares as text',
  renamed: 'Names that a mock cannot have, or cannot tell apart, are changed',
} as const;

export type Loss = keyof typeof LOSSES;

/** Notes a loss at a place, such as `orders.total`. */
export type Report = (loss: Loss, place: string) => void;

export async function allRows(database: Pick<Database, 'read'>, sql: string): Promise<RawRow[]> {
  const rows: RawRow[] = [];
  for await (const batch of database.read(sql)) rows.push(...batch);
  return rows;
}
