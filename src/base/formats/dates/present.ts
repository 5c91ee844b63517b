let present: number | undefined;

/**
 * Runs synchronous code with this instant as the present. Each transaction of a sandbox runs so, which gives SQL,
 * templates and matchers one time without its being handed through every layer between.
 */
export function atTime<T>(now: number, work: () => T): T {
  const outer = present;
  present = now;
  try {
    return work();
  } finally {
    present = outer;
  }
}

/** In milliseconds since 1970. It is the real time where there is no sandbox, as in `csvmock check`. */
export function presentTime(): number {
  return present ?? Date.now();
}
