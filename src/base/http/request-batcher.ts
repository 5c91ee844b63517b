import { performance } from 'node:perf_hooks';
// Not the global one, which a test's fake timers replace.
import { setImmediate } from 'node:timers';

/** An answer that is ready waits this long for others at the most, and for the one that is being worked out. */
const LONGEST_HOLD_MS = 1;

type Job = () => void;

/**
 * Takes the requests that arrived together as one batch: first every answer is worked out, then every answer is written.
 * Each read and write of a socket empties the processor's caches, so alternating between the two costs a fifth of the rate.
 * Jobs must not throw.
 */
export class RequestBatcher {
  private waiting: Job[] = [];
  private writes: Job[] | undefined;

  /** Runs `work` in this turn of the event loop, once all sockets have been read. */
  add(work: Job): void {
    if (this.waiting.push(work) === 1) setImmediate(this.finish);
  }

  /** Runs `write` at the end of the batch, or now if no batch is running. */
  write(write: Job): void {
    if (this.writes) this.writes.push(write);
    else write();
  }

  /** Does all that is waiting, so that a request which is not part of a batch keeps its place after them. */
  readonly finish = (): void => {
    const { waiting } = this;
    if (waiting.length === 0) return;
    this.waiting = [];
    let due = 0;
    for (const work of waiting) {
      if (!this.writes) [this.writes, due] = [[], performance.now() + LONGEST_HOLD_MS];
      work();
      if (performance.now() > due) this.release();
    }
    this.release();
  };

  private release(): void {
    const { writes = [] } = this;
    this.writes = undefined;
    for (const write of writes) write();
  }
}
