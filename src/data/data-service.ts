import type { Eventually } from '../base/errors/eventually.js';
import type { Problem } from '../base/errors/problem.js';
import type { JsonObject } from '../base/formats/json/json.js';
import type { Later } from '../base/workers/later.js';
import type { Model } from './model/model.js';
import type { TableReport } from './model/table.js';
import type { DescribedOperation, Describing } from './rows/description.js';
import type { Protocol, Route } from './rows/protocol.js';
import type { RowApi } from './rows/row-api.js';
import type { Rows, RowsListener } from './store/changes/rows.js';
import type { StubFiles } from './stub-files.js';
import type { CsvAnswer, PlannedWrite, RequestValues, WriteResult } from './transformer/exchange.js';
import type { Inspection } from './transformer/inspect.js';

/** One stub's `transformerParameters`, ready to run. It follows reloads of the tables and the configuration. */
export interface CsvEndpoint {
  /** Faults of the parameters' own shape. With an error among them, every answer is that error. */
  readonly problems: readonly Problem[];
  /** Loads the code that it needs. Until then `prepare` finds nothing, and `answer` waits. */
  load?(): Eventually<void>;
  /** Prepares every query against today's tables, which also makes their indexes, and returns what is wrong. */
  prepare(): readonly Problem[];
  /** The plan with its queries prepared, or undefined if the parameters are faulty. */
  inspect(): Inspection | undefined;
  /** The same for a stub with `table` or `api`, which has no plan. */
  describe?(describing: Describing): readonly DescribedOperation[] | undefined;
  /** Never throws. It reads and writes the tables as `rows` has them. Slow SQL answers later. */
  answer(request: RequestValues, rows: Rows): CsvAnswer | Later<CsvAnswer>;
  /** The placeholders that a request can fill, as written: `id`, `request.headers.X-City`, `@{$.name}`. */
  inputs(): readonly string[];
}

/** The tables and configuration of a mock folder, as the HTTP side sees them. */
export interface DataService {
  /** The configuration in service, as written. */
  readonly configuration: JsonObject;
  /** The files that endpoints have read. They follow its reloads. */
  readonly stubFiles: StubFiles;
  /** The day to which `asOf` moves dates, as `2030-01-31`. */
  readonly startDay: string;
  /** Takes the day of replicas that started earlier, from the next reload on. `--now` wins over it. */
  joinStartDay(day: string): void;
  /** `origin` starts every message: `mappings/orders.json`. */
  endpoint(parameters: JsonObject, origin: string, route?: Route): CsvEndpoint;
  /** For an API of the server's own, which no stub names. Its module's `path` from `dist/` starts every message. */
  ownEndpoint(path: string, importIt: () => Promise<Protocol>): CsvEndpoint;
  /** Of the tables in service. */
  readonly model: Model;
  /** Runs `work` as one transaction, on `rows` or else the files. It holds up all requests for as long as it takes. */
  withRows<T>(rows: Rows | undefined, work: (api: RowApi) => T): T;
  /** Reads the configuration and tables that changed. Resolves, once they are in service, to whether any did. */
  reload(): Promise<boolean>;
  /** Resolves once `problems` has the rows of large files that break a rule, which a start does not wait for. */
  checkRows(): Promise<void>;
  /** Keeps slow tables and their indexes for the next start. It does nothing once any sandbox has had rows. */
  keepTables(): void;
  /** Requests may be waiting from now on, so a large table gets a new index in the background. */
  startServing(): void;
  /** A new sandbox's rows: those of the files. */
  openRows(listener: RowsListener): Rows;
  /** Told after a reload has replaced or removed these tables, and dropped their changes from every `Rows`. */
  onTablesReplaced(listener: (tables: readonly string[]) => void): void;
  /** Names the content of a table in service. Changes to its rows belong to one version. */
  versionOf(table: string): string | undefined;
  /** With `rows`, the counts are that sandbox's; without, the files'. */
  tables(rows?: Rows): readonly TableReport[];
  /** Today's faults of the configuration, the data folder and the tables. */
  problems(): readonly Problem[];
  /** One read-only statement, on `rows` or else the files. Resolves to `{columns, rows}` as JSON text, or rejects with a `MockError`. */
  query(sql: string, rows?: Rows): Promise<string>;
  /** Makes a write that `later` planned. It never throws. */
  runPlanned(write: PlannedWrite, rows: Rows): WriteResult | Later<WriteResult>;
  close(): Promise<void>;
}
