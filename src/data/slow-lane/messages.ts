import type { Limits } from '../../base/errors/limits.js';
import type { Project } from '../data-folder.js';
import type { Route } from '../rows/protocol.js';
import type { WriteCounters } from '../store/changes/change-set.js';
import type { WrittenRow } from '../store/changes/file-rows.js';
import type { RowUpdate } from '../store/changes/rows.js';
import type { TableState } from '../store/database.js';
import type { CsvAnswer, PlannedWrite, TraceReport } from '../transformer/exchange.js';
import type { RequestCopy } from '../transformer/request-copy.js';

/** Rows cross in messages of this many, so that neither side stops for long to read or write one. */
export const ROWS_PER_MESSAGE = 1_000;

/** What a runner's watchdog prints before it ends the process. */
export const OVERRUN = 'overrun';

/** The first message to a runner. */
export interface Snapshot {
  readonly kind: 'snapshot';
  /** The database: a file that is the runner's to remove, or the number of bytes that follow on its standard input. */
  readonly image: string | number;
  readonly tables: readonly TableState[];
  readonly project: Pick<Project, 'script' | 'place'> | undefined;
  readonly limits: Limits;
  /** `tables` of the configuration, as JSON text. */
  readonly tableSettings: string;
}

export type Job =
  | { readonly kind: 'planned'; readonly write: PlannedWrite }
  | { readonly kind: 'query'; readonly sql: string }
  | ({ readonly kind: 'answer' } & StubJob)
  | ({
      readonly kind: 'api';
      readonly module: string;
      readonly route: Route;
      readonly schema: string | undefined;
    } & StubJob);

interface StubJob {
  /** The stub's `transformerParameters`, as JSON text. */
  readonly keys: string;
  readonly origin: string;
  readonly request: RequestCopy;
}

/** With the time of its sandbox. */
export type TimedJob = Job & { readonly now: number };

export type ToRunner =
  | Snapshot
  | { readonly kind: 'rows'; readonly updates: readonly RowUpdate[] }
  | {
      readonly kind: 'job';
      readonly job: TimedJob;
      readonly pastKeys: Map<string, bigint>;
      readonly counters: WriteCounters;
    };

type Untraced<T> = T extends unknown ? Omit<T, 'trace'> : never;

export type Reply =
  | { readonly kind: 'answer'; readonly answer: Untraced<CsvAnswer>; readonly report: TraceReport }
  | { readonly kind: 'rows' | 'failed'; readonly text: string };

/** Some of the rows that the running job has written. The runner itself keeps none of them. */
export interface WrittenPart {
  readonly kind: 'written';
  readonly table: string;
  readonly rows: readonly WrittenRow[];
}

export interface JobEnd {
  readonly kind: 'end';
  readonly reply: Reply;
  /** The names of the tables that the job read or wrote. */
  readonly used: readonly string[];
  /** Undefined unless it kept a write. */
  readonly counters: WriteCounters | undefined;
  readonly ms: number;
}

export type FromRunner = WrittenPart | JobEnd;
