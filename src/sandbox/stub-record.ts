import { createHash } from 'node:crypto';
import { type JsonObject, stringifyJson } from '../base/formats/json/json.js';
import type { Folder } from '../stubs/files/folder.js';
import { type RankedStub, rank, type Stub } from '../stubs/stub.js';

/** What the admin API did in one sandbox to the stub with one id. */
export interface StubRecord {
  /** Null where a file's stub is removed, and missing where the file's stub stands. */
  readonly mapping?: JsonObject | null;
  readonly origin?: string;
  /** Its rank among the added stubs. An edit of a file's stub has none, and keeps the file's. */
  readonly order?: number;
  /** The digest of the file's stub that this replaces. The record lapses when that stub changes in the file. */
  readonly over?: string;
}

const digests = new WeakMap<Stub, string>();
/** Copies of a sandbox share their records, and so their compiled stubs. */
const compiled = new WeakMap<JsonObject, Stub>();

export function digestOf(stub: Stub): string {
  const digest = digests.get(stub) ?? createHash('sha256').update(stringifyJson(stub.mapping)).digest('base64url');
  digests.set(stub, digest);
  return digest;
}

export function recordOf(stub: Stub, order: number | undefined, inFile: Stub | undefined): StubRecord {
  const mapping = stub.mapping as unknown as JsonObject;
  compiled.set(mapping, stub);
  return { mapping, origin: stub.origin, order, over: inFile && digestOf(inFile) };
}

/** The stub in service, given a record and the file's stub of the same id. Null if there is none. */
export function stubOf(record: StubRecord, inFile: RankedStub | undefined, folder: Folder): RankedStub | null {
  const { mapping, origin, order = inFile?.order, over } = record;
  if (order === undefined) return null;
  if (mapping === undefined || (inFile && over !== digestOf(inFile.stub)))
    return inFile ? rank(inFile.stub, order) : null;
  if (mapping === null) return null;
  const stub = compiled.get(mapping) ?? folder.restore(mapping, origin ?? 'added stub');
  if (stub) compiled.set(mapping, stub);
  return stub ? rank(stub, order) : null;
}

/** What is left of a record once its file's stub has gone from `before` to `now`. */
export function afterEdit(record: StubRecord, before: Stub | undefined, now: Stub | undefined): StubRecord | undefined {
  const { mapping, order, over } = record;
  if (now && (mapping === undefined || over === digestOf(now))) return record;
  if (now) return order === undefined ? undefined : { order };
  if (!before) return record;
  const wasTheFile = !mapping || mapping.persistent === true;
  return order === undefined || wasTheFile ? undefined : record;
}
