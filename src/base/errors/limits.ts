/** What one request may cost. Each has a flag of the same name, and an error over a limit names that flag. */
export interface Limits {
  /** Milliseconds for all of a request's SQL. */
  readonly queryTimeout: number;
  /** Rows of all of a request's queries. */
  readonly maxRows: number;
  /** Bytes of a request body, before and after it is decompressed. */
  readonly maxBodySize: number;
  /** Nesting of JSON, XML and subqueries. */
  readonly maxDepth: number;
}

export const DEFAULT_LIMITS: Limits = {
  queryTimeout: 10_000,
  maxRows: 1_000_000,
  maxBodySize: 32 * 1024 * 1024,
  maxDepth: 200,
};
