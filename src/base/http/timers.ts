import type { ServerResponse } from 'node:http';

/** A longer timer would fire at once. */
export const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** Runs `work` after a wait, unless the client has gone by then. */
export function whileConnected(response: ServerResponse, delayMs: number, work: () => void): void {
  if (response.destroyed) return;
  const cancel = (): void => clearTimeout(timer);
  const timer = setTimeout(
    () => {
      response.off('close', cancel);
      work();
    },
    Math.min(delayMs, LONGEST_DELAY_MS),
  );
  response.once('close', cancel);
}
