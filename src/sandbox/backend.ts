import type { Eventually } from '../base/errors/eventually.js';
import type { JsonObject, JsonValue } from '../base/formats/json/json.js';
import type { ServeEvent } from '../stubs/serve-event.js';
import type { Change, Ledger } from './ledger.js';

export const DEFAULT_SANDBOX = 'default';

export interface History<Entry> {
  /** Oldest first. */
  readonly entries: readonly Entry[];
  /** How many the bounds have pushed out since it was last cleared. */
  readonly dropped: number;
}

/** A bounded list that only grows at its end. Unlike records it is no part of a transaction, so adding never conflicts. */
export interface BoundedLog<Entry> {
  /** `isInUse` says that the caller keeps the entry, and that reading must give the same object back if it can. */
  add(entry: Entry, isInUse?: boolean): Eventually<void>;
  /** Replaces an entry that was added as in use, unless it has gone meanwhile. */
  amend(entry: Entry, replacement: Entry): Eventually<void>;
  read(): Eventually<History<Entry>>;
  /** Gives the removed entries. */
  removeWhere(test: (entry: Entry) => boolean): Eventually<Entry[]>;
  clear(): Eventually<void>;
}

export interface LogLimits {
  readonly entries: number;
  readonly bytes: number;
}

const NOTE_KINDS = ['violations', 'messages'] as const;
export type NoteKind = (typeof NOTE_KINDS)[number];

/** Where one sandbox is kept. */
export interface SandboxStorage {
  atomically<T>(work: () => T, cause?: string): Eventually<T>;
  readonly journal: BoundedLog<ServeEvent>;
  /** What a recording has proxied. It is apart, so that other traffic and a cleared journal take nothing from it. */
  readonly recorded: BoundedLog<ServeEvent>;
  readonly notes: Readonly<Record<NoteKind, BoundedLog<JsonObject>>>;
  /** While it is followed, other replicas' changes are fetched as they come, and not at the next transaction. */
  follow?(isFollowed: boolean): void;
  close(): void;
}

export interface SandboxSummary {
  readonly name: string;
  readonly changedRows: number;
  readonly requests: number;
  /** In milliseconds since 1970. */
  readonly lastUsed: number;
}

/** What a backend tells this process. */
export interface BackendListener {
  /** The changes are kept, whichever replica made them. */
  changed(name: string, changes: readonly Change[], cause: string | undefined): void;
  /** A broadcast has come. Gives this replica's answer to it, if it has one. */
  heard(name: string, topic: string, message: JsonValue): JsonValue | undefined;
  /** The sandbox is no more, or this process has no use for it. */
  ended(name: string): void;
}

/** Where all sandboxes are kept: in this process, or in Redis. */
export interface Backend {
  start?(): Promise<void>;
  /** Begins the sandbox if it is new. One too many is a 503, now or from its first transaction. */
  open(name: string, ledger: Ledger): SandboxStorage;
  /** Restarts the sandbox's idle time. */
  touch(name: string): void;
  has(name: string): Eventually<boolean>;
  /** Takes the name for a new sandbox, and says whether it was free. */
  claim(name: string): Eventually<boolean>;
  /** Deletes the sandbox, and says whether it existed. */
  end(name: string): Eventually<boolean>;
  list(): Eventually<SandboxSummary[]>;
  broadcast(name: string, topic: string, message: JsonValue): Eventually<JsonValue[]>;
  shared(key: string, make: () => Promise<string>): Promise<string>;
  /** Rejects with a 503 while sandboxes cannot be reached. */
  checkHealth(): Eventually<void>;
  close(): Promise<void>;
}
