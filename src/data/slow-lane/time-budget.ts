import { performance } from 'node:perf_hooks';

export const BUDGET_MS = 40;
const SHORT_BUDGET_MS = 5;
const SLOW_FOR_MS = 30_000;
/** After one request has used up its time budget, those that waited behind it get this long to be served. */
export const COOLDOWN_MS = 50;
/** A request that stops this long after its time budget ended does so much for one row that no guard helps. */
const LATE_MS = 60;

/** How long a request's SQL may hold up the others. An owner is a stub, or the typed-in queries together. */
export class TimeBudget {
  private readonly slowUntil = new WeakMap<object, number>();
  /** Until then someone is slow, or a cooldown lasts. */
  private waryUntil = 0;
  private cooldownUntil = 0;
  private readonly hardToStop = new WeakSet<object>();

  constructor(readonly fullMs: number) {}

  of(owner: object): number {
    if (this.waryUntil === 0) return this.fullMs;
    const now = performance.now();
    if (now > this.waryUntil) this.waryUntil = 0;
    return now < this.cooldownUntil || this.isSlow(owner) ? Math.min(this.fullMs, SHORT_BUDGET_MS) : this.fullMs;
  }

  isSlow(owner: object): boolean {
    return (this.slowUntil.get(owner) ?? 0) > performance.now();
  }

  /** Its requests should not even start here. */
  isHardToStop(owner: object): boolean {
    return this.waryUntil !== 0 && this.hardToStop.has(owner) && this.isSlow(owner);
  }

  /** A request that was given `allowedMs` has been stopped after `ms`. */
  stopped(owner: object, allowedMs: number, ms: number): void {
    // The first time, it may have been a pause of the process.
    if (ms > allowedMs + LATE_MS && this.isSlow(owner)) this.hardToStop.add(owner);
    if (allowedMs !== this.fullMs) return;
    this.cooldownUntil = performance.now() + COOLDOWN_MS;
    this.markSlow(owner);
  }

  /** A request has ended in a runner. One that took little time there is no reason to hurry the next. */
  took(owner: object, ms: number): void {
    if (this.isQuick(ms)) this.forgive(owner);
    else this.markSlow(owner);
  }

  isQuick(ms: number): boolean {
    return ms < this.fullMs / 2;
  }

  forgive(owner: object): void {
    this.slowUntil.delete(owner);
    this.hardToStop.delete(owner);
  }

  private markSlow(owner: object): void {
    this.waryUntil = performance.now() + SLOW_FOR_MS;
    this.slowUntil.set(owner, this.waryUntil);
  }
}
