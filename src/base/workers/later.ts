import type { Eventually } from '../errors/eventually.js';

/**
 * A result that has to be waited for, given by code that must not wait, such as a sandbox's transaction. Nothing starts
 * before `resume`, which is called once. It resolves to the code that goes on, which runs in a new transaction, and so
 * may run more than once.
 */
export interface Later<T> {
  resume(): Promise<() => T | Later<T>>;
}

export function isLater<T extends object>(result: T | Later<T>): result is Later<T> {
  return 'resume' in result;
}

/** For work that changes nothing in the sandbox, such as a call to another server. */
export function later<T>(work: () => Promise<T>): Later<T> {
  return { resume: () => work().then((value) => () => value) };
}

/** Calls `next` with the result: now, or in the transaction that ends the wait. */
export function whenReady<T extends object, U>(result: T | Later<T>, next: (value: T) => U | Later<U>): U | Later<U> {
  if (!isLater(result)) return next(result);
  return { resume: () => result.resume().then((goOn) => () => whenReady(goOn(), next)) };
}

/** Runs `work` to its end. `transact` runs each of its synchronous parts, as `Sandbox.atomically` does. */
export async function runToEnd<T extends object>(
  work: () => T | Later<T>,
  transact: (part: () => T | Later<T>) => Eventually<T | Later<T>> = (part): T | Later<T> => part(),
): Promise<T> {
  let result = await transact(work);
  while (isLater(result)) result = await transact(await result.resume());
  return result;
}
