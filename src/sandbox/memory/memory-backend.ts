import type { JsonObject, JsonValue } from '../../base/formats/json/json.js';
import type { Settings } from '../../base/settings/options.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import {
  type Backend,
  type BackendListener,
  DEFAULT_SANDBOX,
  type SandboxStorage,
  type SandboxSummary,
} from '../backend.js';
import type { Ledger } from '../ledger.js';
import { endedUnderWay, journalEntries, MOST_RECORDED, noteEntries, tooManySandboxes } from '../limits.js';
import { ByteBudget, Ring } from './ring.js';

interface Budgets {
  readonly journals: ByteBudget;
  readonly recordings: ByteBudget;
  readonly notes: ByteBudget;
}

/** What the objects of an event take on the heap, beside its texts. */
const BYTES_PER_EVENT = 700;
const BYTES_PER_STRING = 24;
const BYTES_PER_NOTE = 200;
const BYTES_PER_VALUE = 16;
const LONGEST_SWEEP_MS = 60_000;

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return BYTES_PER_VALUE + value.length;
  let bytes = BYTES_PER_VALUE;
  if (typeof value === 'object') for (const key in value) bytes += sizeOf((value as JsonObject)[key]);
  return bytes;
}

const noteCost = (note: JsonObject): number => BYTES_PER_NOTE + sizeOf(note);

function eventCost({ request, reply, trace }: ServeEvent): number {
  let bytes = BYTES_PER_EVENT + request.url.length + request.body.length + (trace?.bytes ?? 0);
  if (!reply.shared) bytes += reply.body.length;
  for (const text of request.headers) bytes += BYTES_PER_STRING + text.length;
  return bytes;
}

class MemoryStorage implements SandboxStorage {
  readonly journal: Ring<ServeEvent>;
  readonly recorded: Ring<ServeEvent>;
  readonly notes: { readonly violations: Ring<JsonObject>; readonly messages: Ring<JsonObject> };
  lastUsed = Date.now();
  private hasEnded = false;

  constructor(
    private readonly name: string,
    readonly ledger: Ledger,
    private readonly listener: BackendListener,
    settings: Settings,
    budgets: Budgets,
  ) {
    this.journal = new Ring(journalEntries(settings), budgets.journals, eventCost);
    this.recorded = new Ring(MOST_RECORDED, budgets.recordings, eventCost);
    const notes = (): Ring<JsonObject> => new Ring(noteEntries(settings), budgets.notes, noteCost);
    this.notes = { violations: notes(), messages: notes() };
  }

  atomically<T>(work: () => T, cause?: string): T {
    const { ledger } = this;
    if (this.hasEnded) throw endedUnderWay(this.name);
    const result = ledger.run(work);
    if (ledger.changes.length === 0 && ledger.effects.length === 0) return result;
    const [changes, effects] = [ledger.changes.splice(0), ledger.effects.splice(0)];
    for (const effect of effects) effect();
    this.listener.changed(this.name, changes, cause);
    return result;
  }

  close(): void {
    this.hasEnded = true;
    for (const ring of [this.journal, this.recorded, ...Object.values(this.notes)]) ring.close();
  }
}

/** Keeps sandboxes in this process. Nothing here ever waits. */
export class MemoryBackend implements Backend {
  private readonly storages = new Map<string, MemoryStorage>();
  private readonly values = new Map<string, Promise<string>>();
  private readonly budgets: Budgets;
  private readonly idleMs: number;
  private sweeper: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly listener: BackendListener,
  ) {
    const budget = (): ByteBudget => new ByteBudget(settings.maxRequestJournalBytes);
    this.budgets = { journals: budget(), recordings: budget(), notes: budget() };
    this.idleMs = settings.sandboxIdle * 1000;
  }

  open(name: string, ledger: Ledger): SandboxStorage {
    if (name !== DEFAULT_SANDBOX) {
      // The default sandbox is in the map, but does not count towards the limit.
      const isFull = (): boolean => this.storages.size > this.settings.maxSandboxes;
      if (isFull()) this.sweep();
      if (isFull()) throw tooManySandboxes(name, this.settings);
      this.sweeper ??= setInterval(() => this.sweep(), Math.min(this.idleMs, LONGEST_SWEEP_MS)).unref();
    }
    const storage = new MemoryStorage(name, ledger, this.listener, this.settings, this.budgets);
    this.storages.set(name, storage);
    return storage;
  }

  touch(name: string): void {
    const storage = this.storages.get(name);
    if (!storage) return;
    const now = Date.now();
    if (this.isIdle(name, storage, now)) this.end(name);
    else storage.lastUsed = now;
  }

  has(name: string): boolean {
    this.sweep();
    return this.storages.has(name);
  }

  claim(name: string): boolean {
    return !this.has(name);
  }

  end(name: string): boolean {
    if (!this.storages.delete(name)) return false;
    this.listener.ended(name);
    return true;
  }

  list(): SandboxSummary[] {
    this.sweep();
    return [...this.storages].map(([name, { ledger, journal, lastUsed }]) => ({
      name,
      changedRows: ledger.rows.changedRows,
      requests: journal.total,
      lastUsed,
    }));
  }

  broadcast(name: string, topic: string, message: JsonValue): JsonValue[] {
    const answer = this.listener.heard(name, topic, message);
    return answer === undefined ? [] : [answer];
  }

  shared(key: string, make: () => Promise<string>): Promise<string> {
    const value = this.values.get(key) ?? make();
    this.values.set(key, value);
    return value;
  }

  checkHealth(): void {}

  async close(): Promise<void> {
    clearInterval(this.sweeper);
  }

  private isIdle(name: string, { lastUsed }: MemoryStorage, now: number): boolean {
    return now - lastUsed >= this.idleMs && name !== DEFAULT_SANDBOX;
  }

  private sweep(): void {
    const now = Date.now();
    for (const [name, storage] of this.storages) if (this.isIdle(name, storage, now)) this.end(name);
  }
}
