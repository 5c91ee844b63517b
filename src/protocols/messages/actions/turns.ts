import type { Eventually } from '../../../base/errors/eventually.js';

/** Runs pieces of work one after another, in the order in which they were added. Work that never waits is done at once. */
export class Turns {
  private readonly waiting: (() => Eventually<unknown>)[] = [];
  private isRunning = false;

  constructor(
    private readonly onError: (error: unknown) => void,
    private readonly onIdle?: () => void,
  ) {}

  get length(): number {
    return this.waiting.length;
  }

  add(work: () => Eventually<unknown>): void {
    if (this.isRunning) this.waiting.push(work);
    else this.runFrom(work);
  }

  private runFrom(first: (() => Eventually<unknown>) | undefined): void {
    this.isRunning = true;
    for (let work = first; work; work = this.waiting.shift()) {
      try {
        const result = work();
        if (!(result instanceof Promise)) continue;
        void result.catch(this.onError).then(() => this.runFrom(this.waiting.shift()));
        return;
      } catch (error) {
        this.onError(error);
      }
    }
    this.isRunning = false;
    this.onIdle?.();
  }
}
