import type { EventEmitter } from 'node:events';
import { MockError } from '../../base/errors/mock-error.js';
import type { Settings } from '../../base/settings/options.js';

/** Room for one channel or stream under `--max-channels`. */
export interface Slot {
  /** Keeps it until `connection` emits `close`. */
  keepFor(connection: EventEmitter): void;
  release(): void;
}

/** An answer may be made and never sent: its transaction is run again, or its client goes during a delay. */
const RESERVED_MS = 10_000;

/** Counts are kept by `Settings`, because a server has one such object for all its sandboxes. */
const counts = new WeakMap<Settings, { taken: number }>();

/** Throws a 503 if one more would be too many. A slot that is not kept frees itself. */
export function reserveSlot(settings: Settings): Slot {
  const count = counts.get(settings) ?? { taken: 0 };
  counts.set(settings, count);
  if (count.taken >= settings.maxChannels) {
    const cause = `There is no room for another channel or stream: the limit is ${settings.maxChannels}.`;
    throw new MockError(`${cause} Close some, or raise --max-channels.`, 503);
  }
  let isTaken = false;
  const take = (wanted: boolean): void => {
    count.taken += Number(wanted) - Number(isTaken);
    isTaken = wanted;
  };
  const release = (): void => {
    clearTimeout(expiry);
    take(false);
  };
  const expiry = setTimeout(release, RESERVED_MS).unref();
  take(true);
  return {
    keepFor(connection): void {
      clearTimeout(expiry);
      take(true);
      connection.once('close', release);
    },
    release,
  };
}
