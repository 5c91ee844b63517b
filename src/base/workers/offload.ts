import { MockError } from '../errors/mock-error.js';
import { onSideThread, type SideJob } from './side-threads.js';

type Result = { readonly value: unknown } | { readonly error: unknown };

/** What is kept from one run of a task to the next. */
interface Waiting {
  /** Keyed by the expression or template, then by its input. */
  readonly results: Map<string, Map<string, Result>>;
  /** What the next run waits for. */
  pending: Promise<unknown> | undefined;
  /** The result that this run was started for, until it is used. */
  awaited: Result | undefined;
  /** Runs that never asked for that result, as when the input is random. */
  wasted: number;
  spentMs: number;
}

const FIRST_TRY_MS = 20;
const LATER_TRY_MS = 2;
const SLOW_FOR_MS = 30_000;
/** When work that is quick piece by piece adds up to this, other requests get a turn. */
const TURN_MS = 30;
const MAX_WASTED_RUNS = 3;

const POSTPONED = new MockError('the work was put off, and should have been taken up again.');

let isWatching = false;
let current: Waiting | undefined;

/** How long some work may hold up the other requests. What was slow a moment ago gets less. */
export class Reputation {
  private slowUntil = 0;

  get allowedMs(): number {
    return performance.now() < this.slowUntil ? LATER_TRY_MS : FIRST_TRY_MS;
  }

  wasSlow(): void {
    this.slowUntil = performance.now() + SLOW_FOR_MS;
  }
}

/**
 * Runs synchronous code that may meet slow work: a regular expression that backtracks, or a runaway template. That work
 * goes to a side thread, `task` is ended by a throw, and it runs again once the result is there. So `task` must have no
 * effects, or `around` must undo them when it throws. With no slow work it makes no promise.
 */
export function withOffload<T>(
  task: () => T,
  around: (task: () => T) => T | Promise<T> = (run): T => run(),
): T | Promise<T> {
  let waiting: Waiting | undefined;
  const watched = (): T => {
    if (isWatching) return task();
    isWatching = true;
    current = waiting;
    let result: T;
    try {
      result = task();
    } catch (error) {
      throw current?.pending ? POSTPONED : error;
    } finally {
      waiting = current;
      current = undefined;
      isWatching = false;
    }
    // Code in between may have caught the throw and gone on, so its result counts for nothing.
    if (!waiting?.pending) return result;
    if (result instanceof Promise) result.catch(() => undefined);
    throw POSTPONED;
  };
  const again = async (error: unknown): Promise<T> => {
    if (!waiting?.pending) throw error;
    await waiting.pending;
    Object.assign(waiting, { pending: undefined, spentMs: 0 });
    return attempt();
  };
  const attempt = (): T | Promise<T> => {
    try {
      const result = around(watched);
      return result instanceof Promise ? result.catch(again) : result;
    } catch (error) {
      if (!waiting?.pending) throw error;
      return again(error);
    }
  };
  return attempt();
}

function begun(): Waiting {
  current ??= { results: new Map(), pending: undefined, awaited: undefined, wasted: 0, spentMs: 0 };
  if (current.pending) throw POSTPONED;
  return current;
}

function store({ results }: Waiting, worker: string, input: string, result: Result): Result {
  results.set(worker, (results.get(worker) ?? new Map()).set(input, result));
  return result;
}

/** False outside `withOffload`, where slow work has to be done on the spot. Throws if the task is already put off. */
export function canPostpone(): boolean {
  return isWatching && begun().wasted < MAX_WASTED_RUNS;
}

export function hasResults(worker: string): boolean {
  return current?.results.has(worker) ?? false;
}

/** What that work gave for an earlier run of the task. If it threw, so does this. */
export function recall<T>(worker: string, input: string): T | undefined {
  const result = current?.results.get(worker)?.get(input);
  if (!current || !result) return undefined;
  if (current.awaited === result) current.awaited = undefined;
  if ('error' in result) throw result.error;
  return result.value as T;
}

function putOff(waiting: Waiting, until: Promise<Result>): never {
  if (waiting.awaited) waiting.wasted++;
  waiting.pending = until.then((result) => {
    waiting.awaited = result;
  });
  throw POSTPONED;
}

/** Ends the task, until `recall` has the result of `job`. */
export function postpone(worker: string, input: string, job: SideJob): never {
  const waiting = begun();
  const keep = (result: Result): Result => store(waiting, worker, input, result);
  return putOff(
    waiting,
    onSideThread(job).then(
      (value) => keep({ value }),
      (error: unknown) => keep({ error }),
    ),
  );
}

/** Keeps the result of work done on the spot, and ends the task for a moment when such work has added up. */
export function remember(worker: string, input: string, value: unknown, tookMs: number): void {
  const waiting = begun();
  const result = store(waiting, worker, input, { value });
  waiting.spentMs += tookMs;
  if (waiting.spentMs > TURN_MS) putOff(waiting, new Promise((resolve) => setImmediate(resolve, result)));
}
