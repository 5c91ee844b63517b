import type { Duration } from '../../base/formats/dates/iso-input.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import type { Hole } from '../sql/fill.js';

/** One parameter of a query string. */
export interface QueryField {
  readonly name: string;
  readonly values: readonly string[];
  /** The stub's matchers or templates name it. */
  readonly isExpected: boolean;
}

/** What the transformer reads of a request. Values are decoded; a missing one is `undefined`. */
export interface RequestValues {
  /** The path and query string, as sent. */
  url(): string;
  /** The caller's address for the server, with any sandbox's prefix. */
  baseUrl(): string;
  /** A variable of the stub's `urlPathTemplate`, or a path segment by its number from 0. */
  path(name: string): string | undefined;
  query(name: string): readonly string[] | undefined;
  /** The name is in lower case. */
  header(name: string): readonly string[] | undefined;
  cookie(name: string): readonly string[] | undefined;
  form(name: string): readonly string[] | undefined;
  method?(): string;
  /** The placeholders that between them reach all of the request: its address, each header and each form field. */
  names?(): readonly string[];
  /** Empty when there is no body. */
  bodyText(): string;
  /** The whole query string, for the action `filter`. */
  queryFields?(): readonly QueryField[];
  /** The claims of a valid bearer token. */
  token?(): JsonObject | undefined;
}

/** One query of a mapping, as it ran for one request. A subquery has an entry for each parent row. */
export interface QueryTrace {
  /** Its place in `transformerParameters`: `query`, `subqueries.lines.query`. */
  readonly place: string;
  /** 0 for the root, and one more for each level of subqueries. Entries are in the order in which they ran. */
  readonly depth: number;
  readonly sql: string;
  /** What `?1`, `?2`… in `sql` stood for. */
  readonly values: readonly string[];
  /** How many more it had than are kept. */
  readonly valuesOmitted?: number;
  readonly rows: number;
  readonly ms: number;
}

export interface TraceReport {
  readonly queries: readonly QueryTrace[];
  /** How many more ran than are kept. */
  readonly omitted: number;
}

/** Cheap to keep in the journal; `report` does the work. */
export interface Trace {
  /** Roughly what keeping it costs. */
  readonly bytes: number;
  report(): TraceReport;
}

/** One row of a result that `stream` sends row by row. */
export interface StreamRow {
  /** The row before `structure`, as JSON text. */
  readonly data: string;
  /** What is sent for it. */
  readonly body: string;
  /** The wait before it. */
  readonly delayMs: number;
  readonly event: string | undefined;
  readonly id: string | undefined;
}

export interface StreamedRows {
  readonly format: 'sse' | 'ndjson';
  /** Each body is a cell's text, not JSON. */
  readonly isPlain: boolean;
  readonly rows: readonly StreamRow[];
}

/** A statement of `later` with its values, as plain JSON. Hole n stands between `pieces` n and n + 1. */
export interface PlannedWrite {
  readonly after: Duration;
  /** Its mapping, and its place there. */
  readonly place: string;
  readonly pieces: readonly string[];
  readonly holes: readonly Hole[];
}

export interface WriteResult {
  readonly failure?: string;
}

export type CsvAnswer =
  | { readonly kind: 'fallThrough'; readonly trace: Trace }
  | { readonly kind: 'error'; readonly status: number; readonly message: string; readonly trace: Trace }
  | {
      readonly kind: 'body';
      /** These four come from `noLines` and `fromRow`, and replace the stub's own. Header values are safe to send. */
      readonly status: number | undefined;
      readonly statusMessage: string | undefined;
      readonly delayMs: number | undefined;
      readonly headers: readonly (readonly [name: string, value: string])[] | undefined;
      readonly body: string;
      /** For a stub that sets none. */
      readonly contentType: string;
      /** The result before `structure`, as JSON text. Undefined when `noLines.response` is the body: send it as it is. */
      readonly data: string | undefined;
      /** If the reply's status is 400 or more, the request's writes are to be undone. */
      readonly rollbackOnError?: boolean;
      readonly hasRows: boolean;
      /** Why the body is a refusal. */
      readonly failure?: string | undefined;
      /** With `stream`, these stand in place of `body` and `data`, unless `noLines.response` is the body. */
      readonly stream: StreamedRows | undefined;
      /** For the sandbox's schedule, if the request succeeds. */
      readonly planned?: readonly PlannedWrite[] | undefined;
      readonly trace: Trace;
    };
