/** Upper bounds, in milliseconds. Slower requests count in one more bucket. */
export const LATENCY_BOUNDS: readonly number[] = [
  0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000,
];
export const PERIOD_MS = 5000;
const PERIODS = 180;

export interface Tally {
  requests: number;
  unmatched: number;
  /** Milliseconds spent on making the answers. */
  totalMs: number;
  /** Milliseconds of the delays that stubs and settings added. */
  delayMs: number;
  /** With its delay. */
  longestMs: number;
  /** For each of `LATENCY_BOUNDS`, the requests that took up to it and over the one before. */
  readonly buckets: number[];
}

export interface Period extends Tally {
  /** In milliseconds since 1970. */
  readonly start: number;
}

function emptyPeriod(start: number): Period {
  return {
    start,
    requests: 0,
    unmatched: 0,
    totalMs: 0,
    delayMs: 0,
    longestMs: 0,
    buckets: Array(LATENCY_BOUNDS.length + 1).fill(0),
  };
}

function addTo(sum: Tally, part: Tally): void {
  sum.requests += part.requests;
  sum.unmatched += part.unmatched;
  sum.totalMs += part.totalMs;
  sum.delayMs += part.delayMs;
  sum.longestMs = Math.max(sum.longestMs, part.longestMs);
  for (const [at, count] of part.buckets.entries()) sum.buckets[at] = (sum.buckets[at] ?? 0) + count;
}

/** Counts this process's answers to stub requests, in all sandboxes together. No reset touches it. */
export class Metrics {
  private current = emptyPeriod(0);
  private readonly past: Period[] = [];
  private readonly before: Tally = emptyPeriod(0);

  count(time: number, ms: number, isMatched: boolean, delayMs = 0): void {
    if (time >= this.current.start + PERIOD_MS) this.turn(time);
    const { current } = this;
    current.requests++;
    if (!isMatched) current.unmatched++;
    current.totalMs += ms;
    current.delayMs += delayMs;
    if (ms + delayMs > current.longestMs) current.longestMs = ms + delayMs;
    let bucket = 0;
    while (bucket < LATENCY_BOUNDS.length && ms > (LATENCY_BOUNDS[bucket] as number)) bucket++;
    (current.buckets[bucket] as number)++;
  }

  /** Since the start. */
  total(): Tally {
    const total = emptyPeriod(0);
    for (const part of [this.before, this.current]) addTo(total, part);
    return total;
  }

  /** The last quarter of an hour, oldest first, with its empty periods. */
  periods(now: number): Period[] {
    const known = new Map([...this.past, this.current].map((period) => [period.start, period]));
    const first = now - (now % PERIOD_MS) - (PERIODS - 1) * PERIOD_MS;
    return Array.from({ length: PERIODS }, (_, at) => first + at * PERIOD_MS).map(
      (start) => known.get(start) ?? emptyPeriod(start),
    );
  }

  private turn(time: number): void {
    addTo(this.before, this.current);
    if (this.past.push(this.current) > PERIODS) this.past.shift();
    this.current = emptyPeriod(time - (time % PERIOD_MS));
  }
}
