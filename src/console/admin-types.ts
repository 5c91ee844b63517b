import type { Problem } from '../base/errors/problem.js';
import type { ExactNumber, JsonObject, JsonValue } from '../base/formats/json/json.js';
import type { TableReport } from '../data/model/table.js';
import type { TraceReport } from '../data/transformer/exchange.js';

export type { Problem } from '../base/errors/problem.js';
export type { TableReport } from '../data/model/table.js';
export type { QueryTrace } from '../data/transformer/exchange.js';
export type { ModelReport, ReferenceReport } from '../server/admin/model/model-report.js';
export type { ImportReport, ProfileReport, Progress } from '../server/admin/tasks/task.js';

export type Role = 'viewer' | 'editor' | 'admin';

export interface Session {
  /** The server has users. */
  readonly signIn: boolean;
  /** Null on a server with no users, and for a stranger. */
  readonly username: string | null;
  readonly role: Role | null;
}

export interface Overview {
  readonly sandbox: string;
  /** Another process has another. */
  readonly started: number;
  readonly revision: number;
  readonly dataRevision: number;
  readonly problems: readonly Problem[];
  readonly tables: readonly TableReport[];
  readonly changedRows: number;
  readonly isRecording: boolean;
  /** Since the sandbox began. */
  readonly hasRecorded: boolean;
  readonly stubsToReview: number;
  readonly recordingTarget?: string;
  readonly hasContract: boolean;
  readonly hasChannels: boolean;
  readonly hasServices: boolean;
}

export interface QueryResult {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly JsonValue[])[];
  readonly warnings?: readonly string[];
}

export interface PageRow {
  /** What the admin API knows it by. */
  readonly number: number | ExactNumber;
  /** As they are served. */
  readonly cells: readonly JsonValue[];
  /** The whole text of each moment that is served as something less: HSQLDB's timestamps are milliseconds. */
  readonly texts?: readonly (string | null)[];
}

export interface RowPage {
  readonly columns: TableReport['columns'];
  readonly rows: readonly PageRow[];
  readonly offset: number;
  readonly total: number;
  /** A query for all the rows that fit. */
  readonly sql: string;
}

export type Patterns = Readonly<Record<string, JsonObject>>;

export interface RequestPattern {
  readonly method?: string;
  readonly url?: string;
  readonly urlPath?: string;
  readonly urlPathTemplate?: string;
  readonly urlPattern?: string;
  readonly urlPathPattern?: string;
  readonly pathParameters?: Patterns;
  readonly queryParameters?: Patterns;
  readonly headers?: Patterns;
  readonly cookies?: Patterns;
  readonly formParameters?: Patterns;
  readonly basicAuthCredentials?: { readonly username: string; readonly password: string };
  readonly bodyPatterns?: readonly JsonObject[];
}

export interface Stub {
  readonly id: string;
  readonly name?: string;
  readonly persistent?: boolean;
  readonly metadata?: {
    /** The journal makes up a stub for an answer of the contract's. */
    readonly contract?: { readonly file?: string; readonly refused?: boolean };
    readonly recordingProxy?: unknown;
    readonly toReview?: boolean;
  };
  readonly request?: RequestPattern;
  readonly response?: {
    readonly status?: number;
    readonly transformers?: readonly string[];
    readonly transformerParameters?: JsonObject;
  };
}

export interface StubReport {
  readonly mapping: Stub;
  readonly version: string;
  readonly file?: string;
  /** It is as the folder has it, and so outlasts a restart. */
  readonly isKept: boolean;
}

export type HeaderValues = Readonly<Record<string, string | readonly string[]>>;

export interface Message {
  readonly headers?: HeaderValues;
  readonly body?: string;
}

export interface Answer extends Message {
  readonly status: number;
  readonly fault?: string;
}

export interface LoggedRequest extends Message {
  readonly id: string;
  readonly method: string;
  readonly url: string;
  readonly loggedDate: number;
}

export interface JournalEntry {
  readonly id: string;
  readonly request: LoggedRequest;
  readonly response: Answer;
  readonly wasMatched: boolean;
  readonly stubMapping?: Stub;
  readonly timing?: { readonly totalTime?: number | ExactNumber };
  readonly queries?: TraceReport['queries'];
  readonly queriesOmitted?: number;
}

export interface Journal {
  readonly requests: readonly JournalEntry[];
  readonly meta: { readonly total: number };
  readonly requestJournalDisabled?: boolean;
}

export interface Difference {
  readonly errorMessage: string;
  readonly expected: string;
  readonly actual: string | null;
}

export interface NearMiss {
  readonly stubMapping: Stub;
  readonly matchResult: { readonly subEvents: readonly { readonly data: Difference }[] };
}

export interface Scenario {
  readonly name: string;
  readonly state: string;
  readonly possibleStates: readonly string[];
  readonly mappings: readonly Stub[];
}

export interface TableChanges {
  readonly inserted: readonly JsonObject[];
  readonly updated: readonly { readonly before: JsonObject; readonly after: JsonObject }[];
  readonly deleted: readonly JsonObject[];
}

export interface Operation {
  readonly method: string;
  readonly path: string;
  readonly operationId?: string;
  readonly summary?: string;
  readonly tags: readonly string[];
  readonly stubs: readonly string[];
}

export interface Operations {
  readonly contract: Readonly<Record<'file' | 'title' | 'version' | 'validation', string>> | null;
  readonly operations: readonly Operation[];
}

export interface Violations {
  readonly violations: readonly Readonly<Record<'requestId' | 'method' | 'url' | 'in' | 'message', string>>[];
  readonly dropped?: number;
}

export interface Channel {
  readonly id: string;
  readonly type: 'websocket' | 'sse';
  readonly initiatingRequest: LoggedRequest;
}

/** An answer of an HTTP stub that is sent piece by piece. */
export interface Stream {
  readonly type: 'sse' | 'ndjson';
  readonly open: boolean;
  readonly initiatingRequest: LoggedRequest;
}

export interface MessageEvent {
  readonly id: string;
  readonly channel: Channel;
  readonly message: { readonly body?: string; readonly base64Body?: string };
  readonly stubMapping?: { readonly name?: string };
  readonly wasMatched: boolean;
  readonly timestamp: string;
}

export interface Messages {
  readonly messageServeEvents: readonly MessageEvent[];
  readonly sent: readonly { readonly time: number; readonly text: string }[];
  readonly meta: { readonly total: number };
}

export interface Period {
  readonly start: number;
  readonly requests: number;
  readonly unmatched: number;
  readonly meanMs: number | null;
  readonly meanDelayMs: number | null;
  readonly longestMs: number | null;
}

export interface Traffic {
  readonly periodMs: number;
  readonly periods: readonly Period[];
}
