import type { JsonObject } from '../../../base/formats/json/json.js';
import type { Records } from '../../../sandbox/records.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { MessageContext } from '../actions/action.js';
import { compileMessageStub, type MessageStub } from './message-stub.js';

/** What the admin API did in one sandbox to the message stub with one id. */
interface StubRecord {
  /** Null where a file's stub is removed. */
  readonly mapping: JsonObject | null;
  readonly origin: string;
  /** Its rank among the added stubs. An edit of a file's stub has none, and keeps the file's. */
  readonly order?: number | undefined;
  /** The key of the file's stub that this replaces. The record lapses when that stub changes in the file. */
  readonly over?: string | undefined;
}

/** The message stubs in service in one sandbox. */
export interface StubSet {
  /** By priority, and then the newest first. */
  readonly all: readonly MessageStub[];
  /** In that order too, since only the first that matches answers. */
  readonly onMessage: readonly MessageStub[];
  /** Every match of these fires: by priority, and then in the order in which they were written. */
  readonly onOpen: readonly MessageStub[];
  readonly onChange: readonly MessageStub[];
  readonly onRequest: readonly MessageStub[];
}

const byPriority = (stubs: readonly MessageStub[]): MessageStub[] =>
  [...stubs].sort((one, other) => one.priority - other.priority);
const recordsOf = (sandbox: Sandbox): Records<StubRecord> => sandbox.records('message-stub', Number.POSITIVE_INFINITY);

function setOf(oldestFirst: readonly MessageStub[]): StubSet {
  const all = byPriority([...oldestFirst].reverse());
  const inTurn = (type: string): MessageStub[] =>
    byPriority(oldestFirst.filter(({ trigger }) => trigger.type.startsWith(type)));
  return {
    all,
    onMessage: all.filter(({ trigger }) => trigger.type === 'message'),
    onOpen: inTurn('open'),
    onChange: inTurn('change'),
    onRequest: inTurn('http-'),
  };
}

/** The files' message stubs, with what the admin API has added, edited and removed in each sandbox. */
export class StubSets {
  private inFiles = new Map<string, MessageStub>();
  private ofFiles = setOf([]);
  private known = new WeakMap<Sandbox, { readonly revision: number; readonly set: StubSet }>();
  private readonly compiled = new WeakMap<JsonObject, MessageStub | undefined>();

  constructor(private readonly context: MessageContext) {}

  /** Oldest first. */
  setFileStubs(stubs: readonly MessageStub[]): void {
    this.inFiles = new Map(stubs.map((stub) => [stub.id, stub]));
    this.ofFiles = setOf(stubs);
    this.known = new WeakMap();
  }

  /** Up to date inside `atomically`, or right after it. */
  of(sandbox: Sandbox): StubSet {
    const { revision } = sandbox;
    const known = this.known.get(sandbox);
    if (known?.revision === revision) return known.set;
    const records = recordsOf(sandbox).all;
    const set = records.size === 0 ? this.ofFiles : setOf(this.merged(records));
    this.known.set(sandbox, { revision, set });
    return set;
  }

  /** Takes the place of the stub with its id, or else becomes the newest. Call it in a transaction. */
  put(sandbox: Sandbox, stub: MessageStub): void {
    const records = recordsOf(sandbox);
    const inFile = this.inFiles.get(stub.id);
    const newest = [...records.all.values()].reduce((most, { order = 0 }) => Math.max(most, order), 0);
    const isThere = this.of(sandbox).all.some(({ id }) => id === stub.id);
    const order = isThere ? records.get(stub.id)?.order : newest + 1;
    const mapping = stub.mapping as unknown as JsonObject;
    this.compiled.set(mapping, stub);
    records.set(stub.id, { mapping, origin: stub.origin, order, over: inFile?.key });
  }

  /** Call it in a transaction. */
  remove(sandbox: Sandbox, stubs: readonly MessageStub[]): void {
    for (const { id, origin } of stubs) {
      const inFile = this.inFiles.get(id);
      if (inFile) recordsOf(sandbox).set(id, { mapping: null, origin, over: inFile.key });
      else recordsOf(sandbox).delete(id);
    }
  }

  private merged(records: ReadonlyMap<string, StubRecord>): MessageStub[] {
    const holds = ([id, { over, order }]: [string, StubRecord]): boolean => {
      const inFile = this.inFiles.get(id);
      return inFile ? over === inFile.key : order !== undefined;
    };
    const holding = new Map([...records].filter(holds));
    const fromFiles = [...this.inFiles.values()].flatMap((stub) => {
      const record = holding.get(stub.id);
      if (!record) return [stub];
      return record.order === undefined ? this.stubsOf(record) : [];
    });
    const added = [...holding.values()].filter(({ order }) => order !== undefined);
    added.sort((one, other) => (one.order ?? 0) - (other.order ?? 0));
    return [...fromFiles, ...added.flatMap((record) => this.stubsOf(record))];
  }

  /** A record from another replica is compiled here. */
  private stubsOf({ mapping, origin }: StubRecord): MessageStub[] {
    if (mapping === null) return [];
    if (!this.compiled.has(mapping)) this.compiled.set(mapping, compileMessageStub(mapping, origin, this.context).stub);
    const stub = this.compiled.get(mapping);
    return stub ? [stub] : [];
  }
}
