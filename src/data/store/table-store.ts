import type { TableReport, TableSource } from '../model/table.js';
import type { TableDatabase } from './database.js';
import type { StagedVersion } from './stage-file.js';

/** A table that the database already holds, under its own name. */
export interface ReadyTable {
  readonly source: TableSource;
  /** The version of the file that it was found to match. */
  readonly signature: string;
  readonly version: StagedVersion;
}

/** The database for a folder's tables: an empty one, or one that an earlier start left in the cache. */
export interface TableStore {
  readonly database: TableDatabase;
  readonly ready: readonly ReadyTable[];
  /** Keeps the tables and their indexes for the next start. Call it before anything is written to them. */
  keep(reports: readonly TableReport[]): void;
  /** Closes the database. */
  close(): Promise<void>;
}
