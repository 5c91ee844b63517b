import type { JsonObject } from '../formats/json/json.js';
import type { Problem } from '../problems/problem.js';
import type { TableReport } from '../tables/table.js';
import type { CsvAnswer, RequestValues } from '../transformer/exchange.js';

/** One stub's `transformerParameters`, ready to run. It follows reloads of the tables and the configuration. */
export interface CsvEndpoint {
  /** Faults of the parameters' own shape. With an error among them, every answer is that error. */
  readonly problems: readonly Problem[];
  /** Prepares every query against today's tables, which also makes their indexes, and returns what is wrong. */
  prepare(): readonly Problem[];
  /** Never throws or rejects. It is a promise only for a slow query, which runs outside this thread. */
  answer(request: RequestValues): CsvAnswer | Promise<CsvAnswer>;
  /** The placeholders that a request can fill, as written: `id`, `request.headers.X-City`, `@{$.name}`. */
  inputs(): readonly string[];
}

/** The tables and configuration of a mock folder, as the HTTP side sees them. */
export interface DataService {
  /** Grows whenever rows change: by a reload, a write or a reset. */
  readonly revision: number;
  /** `origin` starts every message: `mappings/orders.json`. */
  endpoint(parameters: JsonObject, origin: string): CsvEndpoint;
  /** Reads the configuration and tables that changed. Resolves, once they are in service, to whether any did. */
  reload(): Promise<boolean>;
  /** Undoes writes. */
  reset(): void;
  tables(): readonly TableReport[];
  /** Today's faults of the configuration, the data folder and the tables. */
  problems(): readonly Problem[];
  /** One read-only statement. Resolves to `{columns, rows}` as JSON text, or rejects with a `MockError`. */
  query(sql: string): Promise<string>;
  close(): Promise<void>;
}
