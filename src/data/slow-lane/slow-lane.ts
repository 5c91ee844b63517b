import { performance } from 'node:perf_hooks';
import { type JsonObject, stringifyJson } from '../../formats/json/json.js';
import { MockError, messageOf } from '../../problems/mock-error.js';
import type { SqlEngine } from '../../sql/engine.js';
import type { CsvAnswer, RequestValues } from '../../transformer/exchange.js';
import type { Plan } from '../../transformer/plan.js';
import { NO_TRACE, reportedTrace } from '../../transformer/trace.js';
import type { Project } from '../data-folder.js';
import { copyRequest, type Job, type Reply } from './messages.js';
import { Runner } from './runner.js';

/** How long a request's SQL may hold up the others; less once its endpoint has proved slow. */
const PATIENCE_MS = 250;
const PATIENCE_WHEN_SLOW_MS = 10;
const SLOW_FOR_MS = 30_000;
const MOST_RUNNERS = 2;
const MOST_WAITING = 200;
const IDLE_MS = 30_000;
const STOPPING: Reply = { kind: 'failed', message: 'the server is stopping.' };

export interface SlowRequest {
  readonly plan: Plan;
  readonly keys: JsonObject;
  readonly origin: string;
  readonly request: RequestValues;
}

interface Waiting {
  readonly owner: object;
  readonly job: Job;
  resolve(reply: Reply | undefined): void;
}

/**
 * SQLite runs on the thread that serves every request. SQL that outlasts its patience there starts again in
 * another process, on a copy of the database, so that it costs nobody else their time.
 */
export class SlowLane {
  private readonly slowUntil = new WeakMap<object, number>();
  private readonly waiting: Waiting[] = [];
  /** One runner at most for each owner, so that one broken mapping cannot take them all. */
  private readonly busy = new Map<object, Runner>();
  private idle: Runner[] = [];
  private idleTimer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly engine: SqlEngine,
    private readonly project: () => Project | undefined,
  ) {}

  patienceFor(owner: object): number {
    const until = this.slowUntil.get(owner);
    const isSlow = until !== undefined && until > performance.now();
    return Math.min(this.engine.limits.queryTimeout, isSlow ? PATIENCE_WHEN_SLOW_MS : PATIENCE_MS);
  }

  /** `runHere` is for a write that has ended in time on the copy, and for a database too large to copy. */
  async answer(
    owner: object,
    { plan, keys, origin, request }: SlowRequest,
    runHere: () => CsvAnswer,
  ): Promise<CsvAnswer> {
    const copy = copyRequest(request, plan.references);
    const reply = await this.submit(owner, { kind: 'answer', keys: stringifyJson(keys), origin, request: copy });
    if (reply?.kind === 'answer') return { ...reply.answer, trace: reportedTrace(reply.report) };
    if (reply?.kind !== 'failed') return runHere();
    return { kind: 'error', status: 500, message: `${origin}: ${reply.message}`, trace: NO_TRACE };
  }

  async query(owner: object, sql: string, runHere: () => string): Promise<string> {
    const reply = await this.submit(owner, { kind: 'query', sql });
    if (reply?.kind === 'failed') throw new MockError(reply.message, 400);
    try {
      return reply?.kind === 'rows' ? reply.json : runHere();
    } catch (error) {
      throw new MockError(messageOf(error), 400);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const { resolve } of this.waiting.splice(0)) resolve(STOPPING);
    await Promise.all([this.stopIdle(), ...[...this.busy.values()].map((runner) => runner.stop())]);
  }

  private submit(owner: object, job: Job): Promise<Reply | undefined> {
    this.slowUntil.set(owner, performance.now() + SLOW_FOR_MS);
    if (this.isClosed) return Promise.resolve(STOPPING);
    if (this.waiting.filter((one) => one.owner === owner).length >= MOST_WAITING) {
      return Promise.resolve({
        kind: 'failed',
        message: `its SQL is slow, and ${MOST_WAITING} requests are already waiting for it.`,
      });
    }
    return new Promise((resolve) => {
      this.waiting.push({ owner, job, resolve });
      this.startNext();
    });
  }

  private startNext(): void {
    const at = this.waiting.findIndex(({ owner }) => !this.busy.has(owner));
    const [next] = at >= 0 && this.busy.size < MOST_RUNNERS ? this.waiting.splice(at, 1) : [];
    if (!next) return;
    const runner = this.takeRunner();
    if (!runner) {
      next.resolve(undefined);
      this.startNext();
      return;
    }
    this.busy.set(next.owner, runner);
    void runner.run(next.job).then((reply) => {
      this.busy.delete(next.owner);
      if (reply.kind === 'writes') {
        // Its copy holds a write that the server's database may never make.
        void runner.stop();
        // Each further trial would need a new copy, which costs more than full patience does.
        this.slowUntil.delete(next.owner);
      }
      this.release(runner);
      next.resolve(this.isClosed ? STOPPING : reply);
      this.startNext();
    });
  }

  /** Undefined if the database cannot be copied: SQLite makes no image over 2 GB. */
  private takeRunner(): Runner | undefined {
    const { version, database, limits } = this.engine;
    for (let runner = this.idle.pop(); runner; runner = this.idle.pop()) {
      if (runner.isAlive && runner.version === version) return runner;
      void runner.stop();
    }
    try {
      const image = database.sqlite.serialize();
      const { script, place } = this.project() ?? {};
      const project = script && place && { script, place };
      return new Runner(version, { imageSize: image.length, tables: database.allStates(), project, limits }, image);
    } catch {
      return undefined;
    }
  }

  private release(runner: Runner): void {
    if (!runner.isAlive) return;
    this.idle.push(runner);
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => void this.stopIdle(), IDLE_MS).unref();
  }

  private async stopIdle(): Promise<void> {
    clearTimeout(this.idleTimer);
    const runners = this.idle;
    this.idle = [];
    await Promise.all(runners.map((runner) => runner.stop()));
  }
}
