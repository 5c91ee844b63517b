/// <reference lib="esnext.disposable" preserve="true" />
// What the package publishes. It imports nothing of the server, so a user's compiler needs no types of our dependencies.
import type { Mapping, RequestPattern } from './schema-types.js';

export type { Mapping, RequestPattern };

/** A table's row, by column. An integer that a number cannot hold is a `bigint`. */
export type Row = Record<string, unknown>;

export interface TableChanges {
  readonly inserted: Row[];
  readonly updated: { readonly before: Row; readonly after: Row }[];
  readonly deleted: Row[];
}

export interface TokenOptions {
  /** With spaces between scopes. */
  readonly scope?: string;
  /** They win over the user's own. */
  readonly claims?: Row;
  /** In seconds. A negative number gives a token that has expired. */
  readonly expiresIn?: number;
}

/** Which channels get a message: the path that opened them, or a request pattern as in a mapping. */
export type Channels = string | Readonly<Record<string, unknown>>;

/** For server-sent events. A WebSocket has no place for them. */
export interface EventFields {
  readonly event?: string;
  readonly id?: string;
}

/** Text and bytes are sent as they are, and any other value as JSON. Resolves to the number of channels that got it. */
export type Send = (channels: Channels, message: unknown, fields?: EventFields) => Promise<number>;

/** A request in the journal, as WireMock gives it. */
export interface LoggedRequest {
  readonly id: string;
  readonly method: string;
  /** The path and the query. */
  readonly url: string;
  readonly absoluteUrl: string;
  readonly headers: Record<string, string | string[]>;
  readonly cookies: Record<string, string | string[]>;
  readonly queryParams: Record<string, { readonly key: string; readonly values: string[] }>;
  readonly formParams: Record<string, { readonly key: string; readonly values: string[] }>;
  readonly body: string;
  readonly bodyAsBase64: string;
  /** The real time of its arrival, in milliseconds since 1970. */
  readonly loggedDate: number;
}

/** How many requests must match. The default is at least one. */
export interface VerifyOptions {
  readonly times?: number;
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** One way in which a request or its answer broke the OpenAPI contract. */
export interface ContractViolation {
  readonly method: string;
  readonly url: string;
  readonly in: 'path' | 'query' | 'header' | 'cookie' | 'body' | 'security' | 'response';
  /** A parameter, or a JSON pointer into the body. */
  readonly name: string;
  readonly message: string;
}

export interface ClockReading {
  /** Such as `2030-01-31T10:00:00.000Z`. */
  readonly now: string;
  readonly frozen: boolean;
}

/** Each change resolves when all that fell due has run. */
export interface MockClock {
  get(): Promise<ClockReading>;
  /** Goes to an instant. A frozen clock stays frozen, unless it is given `{ frozen: false }`. */
  set(to: string | Date | { readonly now?: string | Date; readonly frozen?: boolean }): Promise<ClockReading>;
  /** Stops it, where it is or at an instant. */
  freeze(at?: string | Date): Promise<ClockReading>;
  /** Moves it on by an ISO 8601 duration, such as `PT90M` or `P1M`. */
  advance(by: string): Promise<ClockReading>;
}

/** What a test does with one sandbox. A server's own members are those of its `default` sandbox. */
export interface MockControls {
  /** Adds a mapping, which wins over older ones of its priority. Resolves to the mapping with its id. */
  stub(mapping: Mapping): Promise<Mapping & { readonly id: string }>;
  /** The journal's requests, or those that match, oldest first. */
  requests(pattern?: RequestPattern): Promise<LoggedRequest[]>;
  /** Rejects unless the right number of requests match. The error shows the nearest ones and what differs. */
  verify(pattern: RequestPattern, options?: VerifyOptions): Promise<void>;
  /** The rows of a query, which may only read. */
  sql<Result = Row>(query: string): Promise<Result[]>;
  /** Adds objects, or CSV text with a header: all or none. Resolves to the rows as they were stored, with their keys. */
  addRows(table: string, rows: readonly object[] | string): Promise<Row[]>;
  /** How the rows differ from the files. Unchanged tables are left out. */
  changes(): Promise<{ readonly tables: Record<string, TableChanges> }>;
  /** How requests and answers have broken the OpenAPI contract. */
  violations(): Promise<ContractViolation[]>;
  readonly clock: MockClock;
  /** An access token of `signIn` for a username, an email or an id, which is good in this sandbox. */
  token(user: string | number, options?: TokenOptions): Promise<string>;
  /** Sends a message to this sandbox's open channels: `send('/chat', { text: 'hi' })`. */
  readonly send: Send;
  /** Back to what the files say, with an empty journal and the clock as it began. */
  reset(): Promise<void>;
}

/** A test's own rows, scenarios, stubs, journal and clock on a shared server. `await using` closes it. */
export interface MockSandbox extends MockControls {
  readonly name: string;
  /** A base URL whose requests, also to `/__admin`, are in this sandbox. */
  readonly url: string;
  /** Puts a request to the server's own URL in this sandbox. */
  readonly headers: Readonly<Record<string, string>>;
  /** Ends it, and frees its place among `maxSandboxes`. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** A server, wherever it runs. */
export interface MockClient extends MockControls {
  /** `http://localhost:49152`, with no slash at the end. */
  readonly url: string;
  /** A sandbox for one test. It begins at its first use. The default name is one that no other has. */
  sandbox(name?: string): MockSandbox;
  /** Reads the files that changed, and resolves when they are in service. */
  reload(): Promise<void>;
}

/** A mock folder that this process serves. Servers share no state, so a process may run many. */
export interface MockServer extends MockClient {
  readonly port: number;
  /** Set when `httpsPort` is. */
  readonly httpsUrl: string | undefined;
  /** Ends open connections too, and leaves nothing running. */
  close(): Promise<void>;
}

/** The running services of a `wiremock.yaml`. */
export interface MockServices {
  /** By key. */
  readonly services: Readonly<Record<string, MockServer>>;
  /** By key, why each service that is not among `services` could not start. */
  readonly failures: Readonly<Record<string, string>>;
  close(): Promise<void>;
}

export interface ConnectOptions {
  /** For `--users` or `--admin-api-basic-auth`. They may stand in the URL instead. Text is `user:password`. */
  readonly credentials?:
    | string
    | { readonly username: string; readonly password: string }
    | { readonly token: string }
    | undefined;
  /** The server's `--sandbox-header`, if it has one. */
  readonly sandboxHeader?: string | undefined;
}
