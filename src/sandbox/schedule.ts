import { setImmediate as nextTurn } from 'node:timers/promises';
import { grouped } from '../base/errors/counts.js';
import type { Eventually } from '../base/errors/eventually.js';
import { MockError } from '../base/errors/mock-error.js';
import type { Log, Problem } from '../base/errors/problem.js';
import { addDuration } from '../base/formats/dates/iso-input.js';
import { atTime, presentTime } from '../base/formats/dates/present.js';
import { LONGEST_DELAY_MS } from '../base/http/timers.js';
import { isLater, type Later } from '../base/workers/later.js';
import type { DataService } from '../data/data-service.js';
import type { PlannedWrite, WriteResult } from '../data/transformer/exchange.js';
import { CLOCK_KIND, type SandboxClock } from './clock.js';
import type { Ledger } from './ledger.js';
import { Records } from './records.js';

/** What a schedule needs of its sandbox. */
export interface ScheduleHost {
  readonly name: string;
  readonly ledger: Ledger;
  readonly clock: SandboxClock;
  readonly data: DataService;
  readonly log: Log;
  /** A transaction that does not wait for what is due. */
  transact<T>(work: () => T): Eventually<T>;
}

interface Entry {
  readonly due: number;
  readonly write: PlannedWrite;
}

const KIND = 'planned';
const MOST_PLANNED = 100_000;
const MOST_FAILURES = 20;
const RETRY_MS = 1000;
const DONE = {};

/** Keys sort by time, and then by the order of planning. */
const keyOf = (due: number, turn: number): string => `${new Date(due).toISOString()} ${String(turn).padStart(9, '0')}`;
const turnOf = (key: string): number => Number(key.split(' ')[1]);

/**
 * The writes that `later` has planned in one sandbox. Each is a record, which leaves in the transaction that makes the
 * write. So it runs once, on whichever replica gets there first.
 */
export class Schedule {
  private readonly entries: Records<Entry>;
  private readonly failures: Records<string>;
  /** Of the entries, sorted. */
  private readonly keys: string[] = [];
  private timer: NodeJS.Timeout | undefined;
  private running: Promise<unknown> = Promise.resolve();
  private nextRun: Promise<void> | undefined;
  private isClosed = false;

  constructor(private readonly host: ScheduleHost) {
    const { ledger } = host;
    this.entries = new Records(ledger, KIND, MOST_PLANNED);
    this.failures = new Records(ledger, 'planned failures', MOST_FAILURES);
    ledger.watch(KIND, (key) => this.follow(key));
    ledger.watch(CLOCK_KIND, () => this.setTimer());
  }

  /** The time of the first write, or infinity. */
  get nextDue(): number {
    const [key] = this.keys;
    return (key === undefined ? undefined : this.entries.get(key)?.due) ?? Number.POSITIVE_INFINITY;
  }

  /** In the order in which they will run. */
  list(most: number): { readonly first: Entry[]; readonly total: number } {
    return { first: this.keys.slice(0, most).flatMap((key) => this.entries.get(key) ?? []), total: this.keys.length };
  }

  problems(): Problem[] {
    return [...this.failures.all.values()].map((message) => ({ severity: 'error', message }));
  }

  /** Inside the transaction of the request that plans them. */
  add(writes: readonly PlannedWrite[]): void {
    if (this.keys.length + writes.length > MOST_PLANNED) {
      const fix = 'Advance its clock, or reset it.';
      throw new MockError(`${grouped(MOST_PLANNED)} writes are planned in this sandbox already. ${fix}`, 503);
    }
    for (const write of writes) {
      const due = addDuration(write.place, presentTime(), write.after);
      const before = this.keys[this.positionOf(keyOf(due + 1, 0)) - 1] ?? '';
      this.entries.set(keyOf(due, this.entries.get(before)?.due === due ? turnOf(before) + 1 : 0), { due, write });
    }
  }

  /** Inside a transaction. */
  clear(): void {
    this.entries.clear();
    this.failures.clear();
  }

  /** Resolves when all that is due by now has run. Those who ask while a run is under way share the next. */
  runDue(): Promise<void> {
    this.nextRun ??= this.running.then(async () => {
      this.nextRun = undefined;
      const until = this.host.clock.now();
      // Between two writes, other sandboxes get their turn.
      while (this.nextDue <= until && (await this.runFirst())) await nextTurn();
      this.setTimer();
    });
    this.running = this.nextRun.catch(() => undefined);
    return this.nextRun;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  /** False if none is due after all: another replica may have run it, or set the clock. */
  private async runFirst(): Promise<boolean> {
    const { transact, clock, data, ledger } = this.host;
    let key = '';
    let result = await transact(() => {
      key = this.keys[0] ?? '';
      const entry = this.entries.get(key);
      if (!entry || entry.due > clock.now() || this.isClosed) return undefined;
      return this.run(key, () => data.runPlanned(entry.write, ledger.rows));
    });
    while (result && isLater(result)) {
      const goOn = await result.resume();
      result = await transact(() => this.run(key, goOn));
    }
    return result !== undefined;
  }

  /** A slow write comes back in a later transaction, by when a reset or another replica may have taken its entry. */
  private run(key: string, work: () => WriteResult | Later<WriteResult>): object | Later<WriteResult> {
    const { ledger, log, name } = this.host;
    const entry = this.entries.get(key);
    if (!entry || this.isClosed) return DONE;
    const result = atTime(entry.due, work);
    if (isLater(result)) return result;
    this.entries.delete(key);
    if (result.failure === undefined) return DONE;
    const message = `${result.failure} It was due at ${new Date(entry.due).toISOString()} in the sandbox "${name}".`;
    this.failures.set(entry.write.place, message);
    ledger.effects.push(() => log.problem({ severity: 'error', message }));
    return DONE;
  }

  private follow(key: string): void {
    const at = this.positionOf(key);
    const [isListed, isKept] = [this.keys[at] === key, this.entries.all.has(key)];
    if (isKept && !isListed) this.keys.splice(at, 0, key);
    if (isListed && !isKept) this.keys.splice(at, 1);
    if (at === 0) this.setTimer();
  }

  /** Of the first key that is not before this one. */
  private positionOf(key: string): number {
    let [low, high] = [0, this.keys.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.keys[middle] ?? '') < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private setTimer(leastMs = 0): void {
    const { clock } = this.host;
    clearTimeout(this.timer);
    const waitMs = this.nextDue - clock.now();
    if (this.isClosed || this.keys.length === 0 || (clock.isFrozen && waitMs > 0)) return;
    // It fails only while Redis is away.
    const run = (): void => void this.runDue().catch(() => this.setTimer(RETRY_MS));
    this.timer = setTimeout(run, Math.min(Math.max(waitMs, leastMs), LONGEST_DELAY_MS)).unref();
  }
}
