import { performance } from 'node:perf_hooks';
import { grouped } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';

/** A request's statements may take this long to prepare before that counts against its time budget. */
const PREPARING_MS = 40;

export function timeoutError(queryTimeout: number): MockError {
  const limit = grouped(queryTimeout);
  return new MockError(
    `the request's SQL was stopped after ${limit} ms. Look for a join with no condition, or raise --query-timeout.`,
  );
}

/** One request's two time limits: the user's on its SQL, and ours on how long it may hold up other requests. */
export class TimeLimits {
  /** When it was last read. */
  now = performance.now();
  /** Our limit stopped the request, so it can be tried again elsewhere. */
  isOverBudget = false;
  private deadline: number;
  private budgetEnd: number;
  private preparingLeft = PREPARING_MS;

  constructor(
    private readonly queryTimeout: number,
    budgetMs: number = Number.POSITIVE_INFINITY,
  ) {
    this.deadline = this.now + queryTimeout;
    this.budgetEnd = this.now + budgetMs;
  }

  get msLeft(): number {
    return Math.min(this.deadline, this.budgetEnd) - performance.now();
  }

  /** Up to when it was last read. */
  get msSpent(): number {
    return this.queryTimeout - (this.deadline - this.now);
  }

  check(): void {
    this.now = performance.now();
    if (this.now > this.deadline || this.now > this.budgetEnd) throw this.timeIsUp();
  }

  /** Stops the request now if work that takes `times` as long as that since `started` would outlast its time budget. */
  foresee(started: number, times: number): void {
    const end = this.now + (this.now - started) * times;
    if (end > this.budgetEnd && this.budgetEnd < this.deadline) throw this.timeIsUp();
  }

  /** The time since `started` went on preparing a statement, its indexes or its rows, which is not the query's cost. */
  excuse(started: number): void {
    this.now = performance.now();
    const ms = this.now - started;
    this.deadline += ms;
    this.budgetEnd += Math.min(ms, this.preparingLeft);
    this.preparingLeft = Math.max(0, this.preparingLeft - ms);
  }

  timeIsUp(): MockError {
    this.isOverBudget = this.budgetEnd < this.deadline;
    return timeoutError(this.queryTimeout);
  }
}
