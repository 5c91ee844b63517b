import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Later } from '../../base/workers/later.js';
import type { Project } from '../data-folder.js';
import type { SqlEngine } from '../sql/engine.js';
import { type Interruption, Session } from '../sql/session.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { RowChange } from '../store/changes/rows.js';
import { inSlices, repeating } from '../store/changes/slices.js';
import type { Job, Reply } from './messages.js';
import type { JobResult } from './runner.js';
import { RunnerPool, STOPPING } from './runner-pool.js';
import { BUDGET_MS, COOLDOWN_MS, TimeBudget } from './time-budget.js';

/** A request that has waited this often for its turn here goes to a runner. */
const MOST_WAITS = 3;
/** A slow write runs this often at most. Only replicas, the admin API and reloads can overtake it after the first time. */
const MOST_RUNS = 4;
/** How long the write lock outlives a result that nobody comes for. */
const UNCLAIMED_MS = 2_000;
const OVERTAKEN = `it is a slow write, and the rows that it reads changed while it ran, ${MOST_RUNS} times. Nothing was written.`;

/** One request's SQL, in the two forms in which it can run. */
export interface Work<T> {
  /** Whose record of slowness it shares, and whose place in the queue for a runner. */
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
}

const FIRST_RUN: NextRun = { runs: 1, locked: [] };

const later = <T>(resume: () => Promise<Continuation<T>>): Later<T> => ({ resume });

/**
 * SQLite runs on the thread that serves every request. SQL that would hold the others up there waits for what it
 * lacks, or starts again in another process, on a copy of the database.
 */
export class SlowLane {
  private readonly budget: TimeBudget;
  private readonly pool: RunnerPool;
  /** Requests that have waited come back one in each turn of the event loop. */
  private turns: Promise<void> = Promise.resolve();
  /** A request has used up its time budget in this turn. */
  private isTurnSpent = false;

  constructor(
    private readonly engine: SqlEngine,
    project: () => Project | undefined,
    budgetMs: number = BUDGET_MS,
  ) {
    this.budget = new TimeBudget(budgetMs);
    this.pool = new RunnerPool(engine, project);
  }

  attempt<T>(work: Work<T>, waits = 0, isLastChance = false, next = FIRST_RUN): T | Later<T> {
    if (this.pool.isClosed) return work.resultOf({ kind: 'failed', text: STOPPING });
    const { budget } = this;
    if (budget.isHardToStop(work.owner)) return later(() => this.runElsewhere(work, next));
    // Many short tries in a row would be one long stall.
    if (this.isTurnSpent && waits === 0 && budget.isSlow(work.owner)) return later(() => this.inTurn(work, 1, false));
    const budgetMs = isLastChance ? budget.fullMs : budget.of(work.owner);
    const session = new Session(this.engine, work.changes, budgetMs);
    const result = work.runIn(session);
    const { interruption } = session;
    if (!interruption) {
      if (isLastChance) budget.forgive(work.owner);
      return result;
    }
    const hadFullBudget = interruption.kind === 'time' && budgetMs === budget.fullMs;
    if (interruption.kind === 'time') {
      budget.stopped(work.owner, budgetMs, interruption.ms);
      this.isTurnSpent = true;
      setImmediate(() => {
        this.isTurnSpent = false;
      });
    }
    return later(async () => {
      const mayWait = waits < MOST_WAITS && !isLastChance;
      const wait = mayWait ? this.waitFor(interruption, work.owner, hadFullBudget) : undefined;
      if (!wait) return this.runElsewhere(work, next);
      await wait.until;
      return this.inTurn(work, waits + 1, wait.isLast === true);
    });
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private async inTurn<T>(work: Work<T>, waits: number, isLastChance: boolean): Promise<Continuation<T>> {
    this.turns = this.turns.then(() => nextTurn());
    await this.turns;
    return (): T | Later<T> => this.attempt(work, waits, isLastChance);
  }

  /** Undefined if no wait would let the request run here. */
  private waitFor(
    interruption: Interruption,
    owner: object,
    hadFullBudget: boolean,
  ): { readonly until: Promise<unknown>; readonly isLast?: boolean } | undefined {
    if (interruption.kind === 'early') return { until: interruption.ready() };
    const indexing = interruption.tables.flatMap((table) => table.indexing ?? []);
    if (indexing.length > 0) return { until: Promise.all(indexing).then(() => this.budget.forgive(owner)) };
    if (interruption.kind === 'size') return undefined;
    if (!this.budget.isSlow(owner)) return { until: sleep(COOLDOWN_MS) };
    // The time may have gone on a pause of the process, and starting a runner costs more than trying again.
    return hadFullBudget && !this.pool.isWarm ? { until: sleep(COOLDOWN_MS), isLast: true } : undefined;
  }

  private async runElsewhere<T>(work: Work<T>, { runs, locked }: NextRun): Promise<Continuation<T>> {
    if (runs > MOST_RUNS) return (): T => work.resultOf({ kind: 'failed', text: OVERTAKEN });
    const { changes, owner } = work;
    const tablesOf = (names: readonly string[]): ReturnType<SqlEngine['tablesOf']> =>
      names.flatMap((name) => this.engine.switcher.find(name) ?? []);
    if (this.pool.isClosed) return (): T | Later<T> => this.attempt(work);
    const release = locked.length > 0 ? await changes.writeLock.acquire(tablesOf(locked)) : undefined;
    const result = await this.pool.submit(owner, work.job(), changes);
    const written = result.counters && (await this.changesOf(result, changes));
    this.budget.took(owner, result.ms);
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
      const next = { runs: runs + 1, locked: result.used };
      // A pause of the process sent it there, where other replicas' writes could overtake it every time.
      if (this.budget.isQuick(result.ms)) return this.attempt(work, 1, true, next);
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
