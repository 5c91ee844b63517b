import { type ChildProcess, fork } from 'node:child_process';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../base/errors/mock-error.js';
import { stringifyJson } from '../../base/formats/json/json.js';
import type { Project } from '../data-folder.js';
import type { SqlEngine } from '../sql/engine.js';
import { timeoutError } from '../sql/time-limits.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import { DatabaseImage } from './database-image.js';
import {
  type FromRunner,
  type JobEnd,
  OVERRUN,
  ROWS_PER_MESSAGE,
  type TimedJob,
  type ToRunner,
  type WrittenPart,
} from './messages.js';
import { Mirror } from './mirror.js';

/** Named from the package's root, so that tests which run the TypeScript source find the compiled file too. */
const MAIN_URL = new URL('../../../dist/data/slow-lane/runner-main.js', import.meta.url);

export interface JobResult extends Omit<JobEnd, 'kind'> {
  readonly written: readonly WrittenPart[];
  /** Whether the sandbox still has the rows that the job read. */
  isCurrent(): boolean;
}

export function failedJob(message: string): JobResult {
  const reply = { kind: 'failed', text: message } as const;
  return { reply, used: [], counters: undefined, ms: Number.POSITIVE_INFINITY, written: [], isCurrent: () => true };
}

/** A child process with a copy of the database. Unlike a thread, it can be ended whatever SQLite is doing. */
export class Runner {
  /** Undefined until the database is copied. */
  private copy: { readonly version: number; readonly mirror: Mirror } | undefined;
  private readonly image: DatabaseImage;
  private readonly copied: Promise<void>;
  private readonly child: ChildProcess;
  /** Resolves to the answer for a job that the end cut short. */
  private readonly ended: Promise<JobResult>;
  private isAlive = true;
  private fault: string | undefined;
  private hear: (message: FromRunner) => void = () => {};
  private cutShort: (result: JobResult) => void = () => {};

  constructor(
    private readonly engine: SqlEngine,
    project: () => Project | undefined,
  ) {
    this.child = fork(MAIN_URL, { execArgv: [], serialization: 'advanced', stdio: ['pipe', 'pipe', 'ignore', 'ipc'] });
    this.image = new DatabaseImage(engine);
    this.ended = this.endOf(this.child);
    this.child.on('message', (message) => this.hear(message as FromRunner));
    // A broken pipe means that the process ended, which `ended` reports.
    this.child.stdin?.on('error', () => {});
    this.copied = this.image
      .take((image) => this.hand(image, project()))
      .catch((error: unknown) => {
        this.fault = `its SQL is slow, and the tables could not be copied for another process: ${messageOf(error)}`;
        this.child.kill('SIGKILL');
        return this.ended.then(() => undefined);
      });
  }

  /** It lives, and no reload has outdated its copy. */
  get isUsable(): boolean {
    return this.isAlive && this.copy?.version === this.engine.switcher.version;
  }

  /** Undefined if a reload came before it had all of the sandbox's rows. */
  async run(job: TimedJob, changes: ChangeSet): Promise<JobResult | undefined> {
    await this.copied;
    for (;;) {
      if (!this.isAlive) return this.ended;
      if (!this.isUsable || !this.copy) return undefined;
      const updates = this.copy.mirror.updatesFor(changes, ROWS_PER_MESSAGE);
      const sent = updates.length > 0 && this.send({ kind: 'rows', updates });
      if (updates.length < ROWS_PER_MESSAGE) return this.start(job, changes);
      await Promise.all([sent, nextTurn()]);
    }
  }

  async stop(): Promise<void> {
    this.isAlive = false;
    this.child.kill('SIGKILL');
    await this.ended;
  }

  /** In the same turn as the copy was finished. */
  private hand(image: Buffer | string, project: Project | undefined): void {
    const { database, switcher, limits } = this.engine;
    this.copy = { version: switcher.version, mirror: new Mirror(switcher) };
    if (typeof image !== 'string') this.child.stdin?.end(image);
    void this.send({
      kind: 'snapshot',
      image: typeof image === 'string' ? image : image.length,
      tables: database.allStates(),
      project: project && { script: project.script, place: project.place },
      limits,
      tableSettings: stringifyJson(this.engine.tableSettings),
    });
  }

  private start(job: TimedJob, changes: ChangeSet): Promise<JobResult> {
    const isAsNow = changes.remember();
    const written: WrittenPart[] = [];
    void this.send({ kind: 'job', job, pastKeys: changes.pastKeys, counters: changes.counters });
    return new Promise<JobResult>((resolve) => {
      this.cutShort = resolve;
      this.hear = (message): void => {
        if (message.kind === 'written') written.push(message);
        else resolve({ ...message, written, isCurrent: () => isAsNow(message.used) });
      };
    }).finally(() => {
      this.hear = (): void => {};
      this.cutShort = (): void => {};
    });
  }

  private async endOf(child: ChildProcess): Promise<JobResult> {
    let said = '';
    child.stdout?.setEncoding('utf8').on('data', (text: string) => {
      said += text;
    });
    await new Promise((resolve) => child.on('close', resolve).on('error', resolve));
    this.isAlive = false;
    const { fault } = this;
    await this.image.discard();
    this.copy?.mirror.close();
    const result = failedJob(
      said === OVERRUN
        ? timeoutError(this.engine.limits.queryTimeout).message
        : (fault ?? "the process that ran the request's SQL ended. It may have run out of memory."),
    );
    this.cutShort(result);
    return result;
  }

  /** Resolves once the message is on its way, or the process has ended. */
  private send(message: ToRunner): Promise<unknown> {
    return new Promise((resolve) => this.child.send(message, resolve));
  }
}
