import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 10;

/** Calls `work` once in each turn of the event loop until it gives true. It should return soon after the time `until`. */
export async function inSlices(work: (until: number) => boolean): Promise<void> {
  while (!work(performance.now() + SLICE_MS)) await nextTurn();
}

/** Work for `inSlices`, from a short `step` that gives true when nothing is left. */
export function repeating(step: () => boolean): (until: number) => boolean {
  return (until) => {
    do if (step()) return true;
    while (performance.now() < until);
    return false;
  };
}
