import { Worker } from 'node:worker_threads';

/** Nothing can interrupt SQLite, so a second thread ends the runner's process when its time is up. */
export class Watchdog {
  /** On `process.hrtime`, which all threads share. 0 is never. */
  private readonly deadline = new BigInt64Array(new SharedArrayBuffer(8));

  constructor() {
    new Worker(new URL('./watchdog-thread.js', import.meta.url), { workerData: this.deadline }).unref();
  }

  endIn(ms: number): void {
    const bounded = Math.ceil(Math.min(ms, 2 ** 40));
    Atomics.store(this.deadline, 0, process.hrtime.bigint() + BigInt(bounded) * 1_000_000n);
  }

  rest(): void {
    Atomics.store(this.deadline, 0, 0n);
  }
}
