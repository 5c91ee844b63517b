import type { JsonObject, JsonValue } from '../base/formats/json/json.js';
import type { COLUMN_TYPES, TableSettings } from '../data/model/table.js';

/** A mock folder as plain data. A source (data files, a contract, a database) makes one, and `writeFolder` saves it. */
export interface Description {
  readonly tables: readonly TableDescription[];
  readonly mappings: readonly MappingFile[];
  /** How the answers of all routes look. */
  readonly style?: JsonValue | undefined;
  /** Further keys of the configuration. */
  readonly configuration?: JsonObject | undefined;
}

export type TableDescription = NewTable | TableInFile;

/** A table whose data file is to be written. */
export interface NewTable {
  /** It names the file too, so it must pass `fitsFileName`. */
  readonly name: string;
  readonly columns: readonly NewColumn[];
  /** In batches. It is read once, after the rows of the tables before it. */
  readonly rows: Iterable<readonly Row[]> | AsyncIterable<readonly Row[]>;
  /** For showing progress. An estimate will do. */
  readonly rowCount?: number | undefined;
  /** The server reads its cells rightly with no settings, so its columns stay free to be renamed. */
  readonly hasEvidentTypes?: boolean | undefined;
  readonly settings?: Pick<TableSettings, 'primaryKey' | 'references' | 'rules'> | undefined;
}

export interface NewColumn {
  readonly name: string;
  /** If a value does not fit it, the column gets a type that holds all, and the user is told. */
  readonly type: (typeof COLUMN_TYPES)[number];
}

/** One value for each column, as it is to be served. Dates are ISO text, and a long number is an `ExactNumber`. */
export type Row = readonly JsonValue[];

/** A table that has its data file already. */
export interface TableInFile {
  readonly name: string;
  /** The file, if it is to be copied into the data folder. */
  readonly copyOf?: string | undefined;
  readonly settings?: TableSettings | undefined;
}

export interface MappingFile {
  /** Without its folder and ending. It must pass `fitsFileName`. */
  readonly name: string;
  readonly routes: readonly Route[];
  /** Whole mappings, which are written as they are, after the routes. */
  readonly stubs?: readonly JsonObject[] | undefined;
}

/** One `table` stub. */
export interface Route {
  readonly table: string;
  /** Percent-encoded, with variables: `/customers/{customerId}/orders`. */
  readonly path: string;
  /** All, unless given. */
  readonly method?: string | undefined;
  readonly name?: string | undefined;
  readonly priority?: number | undefined;
  /** Further keys of the mapping, of its `request` and of its `response`. */
  readonly metadata?: JsonObject | undefined;
  readonly request?: JsonObject | undefined;
  readonly response?: JsonObject | undefined;
  /** Further `transformerParameters`, such as `embed`, `where` or a `style` of its own. */
  readonly parameters?: JsonObject | undefined;
}

/** False for a name that would leave the folder, be hidden or be refused by Windows. */
export const fitsFileName = (name: string): boolean => !/^$|^[.~]|[\\/:*?"<>|\p{Cc}]|^.{100}/u.test(name);
