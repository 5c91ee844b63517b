import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../base/errors/mock-error.js';
import type { Project } from '../data-folder.js';
import type { SqlEngine } from '../sql/engine.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { TimedJob } from './messages.js';
import { failedJob, type JobResult, Runner } from './runner.js';

const MOST_RUNNERS = 2;
const MOST_WAITING = 200;
const IDLE_MS = 30_000;
export const STOPPING = 'the server is stopping.';

interface Waiting {
  readonly owner: object;
  readonly job: TimedJob;
  readonly changes: ChangeSet;
  resolve(result: JobResult): void;
}

/** The child processes, and the jobs that wait for one. */
export class RunnerPool {
  isClosed = false;
  private readonly waiting: Waiting[] = [];
  /** One runner at most for each owner, so that one broken mapping cannot take them all. */
  private readonly busy = new Set<object>();
  private readonly runners = new Set<Runner>();
  private idle: Runner[] = [];
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly engine: SqlEngine,
    private readonly project: () => Project | undefined,
  ) {}

  /** A job would start at once. */
  get isWarm(): boolean {
    return this.idle.some((runner) => runner.isUsable);
  }

  /** Runs the job on the sandbox's rows as they are when its turn comes. */
  submit(owner: object, job: TimedJob, changes: ChangeSet): Promise<JobResult> {
    if (this.isClosed) return Promise.resolve(failedJob(STOPPING));
    if (this.waiting.filter((one) => one.owner === owner).length >= MOST_WAITING) {
      return Promise.resolve(failedJob(`its SQL is slow, and ${MOST_WAITING} requests are already waiting for it.`));
    }
    return new Promise((resolve) => {
      this.waiting.push({ owner, job, changes, resolve });
      void this.startNext();
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.idleTimer);
    for (const { resolve } of this.waiting.splice(0)) resolve(failedJob(STOPPING));
    await Promise.all([...this.runners].map((runner) => this.stop(runner)));
  }

  private async startNext(): Promise<void> {
    const at = this.waiting.findIndex(({ owner }) => !this.busy.has(owner));
    const [next] = at >= 0 && this.busy.size < MOST_RUNNERS ? this.waiting.splice(at, 1) : [];
    if (!next) return;
    this.busy.add(next.owner);
    const result = await this.run(next);
    next.resolve(this.isClosed ? failedJob(STOPPING) : result);
    // The next job should see what this one wrote.
    await nextTurn();
    this.busy.delete(next.owner);
    void this.startNext();
  }

  private async run(waiting: Waiting): Promise<JobResult> {
    // Others have just waited for this request's first try, and starting a process takes as long again.
    if (!this.isWarm) await nextTurn().then(() => nextTurn());
    if (this.isClosed) return failedJob(STOPPING);
    let runner: Runner;
    try {
      runner = this.takeRunner();
    } catch (error) {
      return failedJob(`its SQL is slow, and no process could be started for it: ${messageOf(error)}`);
    }
    const result = await runner.run(waiting.job, waiting.changes);
    this.release(runner);
    return result ?? this.run(waiting);
  }

  private takeRunner(): Runner {
    for (let runner = this.idle.pop(); runner; runner = this.idle.pop()) {
      if (runner.isUsable) return runner;
      void this.stop(runner);
    }
    const runner = new Runner(this.engine, this.project);
    this.runners.add(runner);
    return runner;
  }

  private release(runner: Runner): void {
    if (!runner.isUsable) {
      void this.stop(runner);
      return;
    }
    this.idle.push(runner);
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => {
      for (const one of this.idle.splice(0)) void this.stop(one);
    }, IDLE_MS).unref();
  }

  private async stop(runner: Runner): Promise<void> {
    await runner.stop();
    this.runners.delete(runner);
  }
}
