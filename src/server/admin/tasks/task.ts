/** What the admin API has `scaffold/tasks` do in a child process, and what comes back. All of it is plain data. */
export type Task = { readonly rootDir: string } & (ImportTask | GrowTask | KeepTask);

export interface ImportTask {
  readonly kind: 'import';
  /** A file, or a folder of stubs. It lies alone in a temporary folder. */
  readonly source: string;
  readonly host: string | undefined;
  readonly dryRun: boolean;
}

export interface GrowTask {
  readonly kind: 'grow';
  readonly profile: string;
  readonly sizes: Readonly<Record<string, number>>;
  readonly seed: number | undefined;
  readonly locale: string | undefined;
  readonly maxRows: number;
}

export interface KeepTask {
  readonly kind: 'keep';
  readonly profile: string;
  /** For each changed table, all its rows as the route for a page of rows answers them. */
  readonly pages: ReadonlyMap<string, string>;
  /** The day to which `asOf` has moved their dates. */
  readonly startDay: string;
}

export interface ImportReport {
  readonly found: readonly string[];
  readonly tables: readonly {
    readonly name: string;
    readonly columns: readonly string[];
    readonly rowCount?: number;
  }[];
  readonly routes: readonly { readonly method: string; readonly path: string; readonly table: string }[];
  readonly notes: readonly string[];
  /** Those that were written. None in a dry run. */
  readonly files: readonly string[];
}

export interface ProfileReport {
  readonly profile: string;
  readonly tables: readonly {
    readonly name: string;
    readonly file: string;
    readonly rowCount: number;
    /** How each column of a grown table was made. */
    readonly columns?: readonly { readonly name: string; readonly made: string }[];
  }[];
  readonly notes: readonly string[];
}

export interface Progress {
  /** Such as a table's name. */
  readonly step: string;
  readonly fraction: number;
}

export type FromTask =
  | { readonly progress: Progress }
  | { readonly report: ImportReport | ProfileReport }
  | { readonly error: string; readonly status: number };
