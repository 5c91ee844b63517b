import { type ChildProcess, fork } from 'node:child_process';
import { timeoutError } from '../../sql/session.js';
import type { Job, Reply, Snapshot } from './messages.js';

/** Named from the package's root, so that tests which run the TypeScript source find the compiled file too. */
const MAIN_URL = new URL('../../../dist/data/slow-lane/runner-main.js', import.meta.url);

/** How long past the time limit a runner may take to stop by itself, which gives the better message. */
const GRACE_MS = 2_000;

/** A child process with a copy of the database. Unlike a thread, it can be ended whatever SQLite is doing. */
export class Runner {
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly ready: Promise<Reply>;
  private readonly exited: Promise<void>;
  private settle: (reply: Reply) => void = () => {};

  /** `version` is that of the data which `image` holds. */
  constructor(
    readonly version: number,
    private readonly snapshot: Snapshot,
    image: Buffer,
  ) {
    this.child = fork(MAIN_URL, {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
    });
    this.exited = new Promise<void>((resolve) =>
      this.child.on('exit', () => resolve()).on('error', () => resolve()),
    ).then(() => {
      this.isAlive = false;
      this.settle({
        kind: 'failed',
        message: "the process that ran the request's SQL ended. It may have run out of memory.",
      });
    });
    this.child.on('message', (reply) => this.settle(reply as Reply));
    // A broken pipe means that the process ended, which is reported above.
    this.child.stdin?.on('error', () => {}).end(image);
    this.ready = this.ask(snapshot);
  }

  async run(job: Job): Promise<Reply> {
    const ready = await this.ready;
    if (ready.kind !== 'ready') return ready;
    const { queryTimeout } = this.snapshot.limits;
    const timer = setTimeout(
      () => {
        this.settle({ kind: 'failed', message: timeoutError(queryTimeout).message });
        void this.stop();
      },
      Math.min(queryTimeout + GRACE_MS, 2 ** 31 - 1),
    );
    try {
      return await this.ask(job);
    } finally {
      clearTimeout(timer);
    }
  }

  stop(): Promise<void> {
    this.isAlive = false;
    this.child.kill('SIGKILL');
    return this.exited;
  }

  private ask(message: Snapshot | Job): Promise<Reply> {
    return new Promise((resolve) => {
      this.settle = resolve;
      this.child.send(message, (error) => error && resolve({ kind: 'failed', message: error.message }));
    });
  }
}
