import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { presentTime } from '../../base/formats/dates/present.js';
import type { Later } from '../../base/workers/later.js';
import type { Project } from '../data-folder.js';
import { CheckedSession } from '../rows/checked-session.js';
import type { SqlEngine } from '../sql/engine.js';
import type { Interruption, Session } from '../sql/session.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { RowChange } from '../store/changes/rows.js';
import { inSlices, repeating } from '../store/changes/slices.js';
import type { Job, Reply } from './messages.js';
import type { JobResult } from './runner.js';
import { RunnerPool, STOPPING } from './runner-pool.js';

const BUDGET_MS = 40;
const SHORT_BUDGET_MS = 5;
/** Between the tries of requests that waited. It spans a few turns, which a new connection needs to be answered. */
const GAP_MS = 2;
const SLOW_FOR_MS = 30_000;
/** SQL that stops this long after its budget does so much for one row that no time guard helps. */
const LATE_MS = 60;
/** A request that has waited this often for an index or a lock goes to a runner. */
const MOST_WAITS = 3;
/** A slow write runs this often at most. Only replicas, the admin API and reloads can overtake it after the first time. */
const MOST_RUNS = 4;
/** How long the write lock outlives a result that nobody comes for. */
const UNCLAIMED_MS = 2_000;
const OVERTAKEN = `it is a slow write, and the rows that it reads changed while it ran, ${MOST_RUNS} times. Nothing was written.`;

/** One request's SQL, in the two forms in which it can run. */
export interface Work<T> {
  /** A stub, or the typed-in queries together. It is what counts as slow, and has one runner at most. */
  readonly owner: object;
  readonly changes: ChangeSet;
  /** It must not throw. */
  runIn(session: Session): T;
  job(): Job;
  resultOf(reply: Reply): T;
}

type Continuation<T> = () => T | Later<T>;

/** A request's next run in a runner. `locked` names the tables that quicker writes must leave alone meanwhile. */
interface NextRun {
  readonly runs: number;
  readonly locked: readonly string[];
  /** The sandbox's time, which the runner cannot ask for. */
  readonly now: number;
}

const later = <T>(resume: () => Promise<Continuation<T>>): Later<T> => ({ resume });

interface Try {
  readonly waits: number;
  /** It has the whole budget, whatever went before. */
  readonly isSecond: boolean;
  readonly next: NextRun;
}

const firstTry = (): Try => ({ waits: 0, isSecond: false, next: { runs: 1, locked: [], now: presentTime() } });

/**
 * SQLite runs on the thread that serves every request, so SQL gets a time budget there. A request that overruns it
 * twice starts again in a runner, a child process with a copy of the database. Once may be a pause of the process.
 * Its owner is then slow for a while: its requests get one short try each, and only one of those fails in a turn.
 */
export class SlowLane {
  private readonly pool: RunnerPool;
  private readonly slow = new WeakMap<object, { readonly until: number; readonly isUnstoppable: boolean }>();
  /** Requests that have waited come back one at a time, with other requests served between them. */
  private turns: Promise<void> = Promise.resolve();
  /** A request has overrun its budget in this turn of the event loop. */
  private isTurnSpent = false;

  constructor(
    private readonly engine: SqlEngine,
    project: () => Project | undefined,
    private readonly budgetMs: number = BUDGET_MS,
  ) {
    this.pool = new RunnerPool(engine, project);
  }

  attempt<T>(work: Work<T>, { waits, isSecond, next }: Try = firstTry()): T | Later<T> {
    if (this.pool.isClosed) return work.resultOf({ kind: 'failed', text: STOPPING });
    const { owner } = work;
    const record = this.slow.get(owner);
    const isSlow = record !== undefined && record.until > performance.now();
    if (isSlow && record.isUnstoppable) return later(() => this.runElsewhere(work, next));
    if (isSlow && this.isTurnSpent && waits === 0) return later(() => this.inTurn(work, { waits: 1, isSecond, next }));
    const isShort = (isSlow || this.isTurnSpent) && !isSecond;
    const budgetMs = isShort ? Math.min(this.budgetMs, SHORT_BUDGET_MS) : this.budgetMs;
    const session = new CheckedSession(this.engine, work.changes, budgetMs);
    const result = work.runIn(session);
    const { interruption } = session;
    if (!interruption) {
      if (isSecond) this.slow.delete(owner);
      return result;
    }
    const isOverrun = interruption.kind === 'time';
    if (isOverrun) this.overran(owner, isSlow && interruption.ms > budgetMs + LATE_MS);
    return later(async () => {
      const ready = waits < MOST_WAITS ? this.whatItLacks(interruption, owner) : undefined;
      if (!ready && (!isOverrun || isSlow || isSecond)) return this.runElsewhere(work, next);
      await ready;
      return this.inTurn(work, { waits: waits + 1, isSecond: !ready, next });
    });
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private overran(owner: object, isUnstoppable: boolean): void {
    this.slow.set(owner, { until: performance.now() + SLOW_FOR_MS, isUnstoppable });
    this.isTurnSpent = true;
    setImmediate(() => {
      this.isTurnSpent = false;
    });
  }

  private async inTurn<T>(work: Work<T>, nextTry: Try): Promise<Continuation<T>> {
    this.turns = this.turns.then(() => sleep(GAP_MS));
    await this.turns;
    return (): T | Later<T> => this.attempt(work, nextTry);
  }

  /** Resolves once a lock is free or an index is built. Undefined if no wait would make the request quicker. */
  private whatItLacks(interruption: Interruption, owner: object): Promise<unknown> | undefined {
    if (interruption.kind === 'early') return interruption.ready();
    const indexing = interruption.tables.flatMap((table) => table.indexing ?? []);
    return indexing.length > 0 ? Promise.all(indexing).then(() => this.slow.delete(owner)) : undefined;
  }

  private async runElsewhere<T>(work: Work<T>, { runs, locked, now }: NextRun): Promise<Continuation<T>> {
    if (runs > MOST_RUNS) return (): T => work.resultOf({ kind: 'failed', text: OVERTAKEN });
    const { changes, owner } = work;
    const tablesOf = (names: readonly string[]): ReturnType<SqlEngine['tablesOf']> =>
      names.flatMap((name) => this.engine.switcher.find(name) ?? []);
    if (this.pool.isClosed) return (): T | Later<T> => this.attempt(work);
    const release = locked.length > 0 ? await changes.writeLock.acquire(tablesOf(locked)) : undefined;
    const result = await this.pool.submit(owner, { ...work.job(), now }, changes);
    const written = result.counters && (await this.changesOf(result, changes));
    const wasQuick = result.ms < this.budgetMs / 2;
    if (wasQuick) this.slow.delete(owner);
    else
      this.slow.set(owner, { isUnstoppable: false, ...this.slow.get(owner), until: performance.now() + SLOW_FOR_MS });
    const unclaimed = release && setTimeout(release, UNCLAIMED_MS).unref();
    return (): T | Later<T> => {
      clearTimeout(unclaimed);
      release?.();
      if (!result.counters) return work.resultOf(result.reply);
      if (this.pool.isClosed) return this.attempt(work);
      if (written && result.isCurrent() && (release || !changes.writeLock.blocking(tablesOf(result.used)))) {
        changes.commit(written, result.counters);
        return work.resultOf(result.reply);
      }
      const next = { runs: runs + 1, locked: result.used, now };
      // A pause of the process sent it there, where other replicas' writes could overtake it every time.
      if (wasQuick) return this.attempt(work, { waits: 1, isSecond: true, next });
      return later(() => this.runElsewhere(work, next));
    };
  }

  /** What a runner's rows change in the sandbox. Undefined if other writes have overtaken them. */
  private async changesOf(result: JobResult, changes: ChangeSet): Promise<RowChange[] | undefined> {
    const found: RowChange[] = [];
    const parts = result.written.values();
    let isCurrent = true;
    const takePart = repeating(() => {
      const { done, value } = parts.next();
      const table = done ? undefined : this.engine.switcher.find(value.table);
      if (table) found.push(...(value?.rows ?? []).flatMap((row) => changes.changeOf(table, row) ?? []));
      return done === true;
    });
    await inSlices((until) => {
      isCurrent = !this.pool.isClosed && result.isCurrent();
      return !isCurrent || takePart(until);
    });
    return isCurrent ? found : undefined;
  }
}
