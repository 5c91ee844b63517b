import { setImmediate as nextTurn } from 'node:timers/promises';
import { addDuration, type Duration } from '../base/formats/dates/iso-input.js';
import type { Sandbox } from './sandbox.js';

/**
 * Goes on by `ms`, stopping at each planned write, so that open channels are told of each state at its time.
 * It moves by differences, so two advances at once add up.
 */
async function passTime(sandbox: Sandbox, ms: number): Promise<void> {
  const { clock, schedule } = sandbox;
  for (let left = ms; left > 0; await nextTurn()) {
    left -= await sandbox.atomically(() => {
      const now = clock.now();
      const moved = Math.min(left, Math.max(0, schedule.nextDue - now));
      clock.set(now + moved, clock.isFrozen);
      return moved;
    });
    await schedule.runDue();
  }
}

export async function advanceClock(sandbox: Sandbox, by: Duration): Promise<void> {
  const now = sandbox.clock.now();
  await passTime(sandbox, addDuration('by', now, by) - now);
}

/** What is left out stays as it is. Going back undoes nothing, and planned writes keep their times. */
export async function setClock(sandbox: Sandbox, now: number | undefined, frozen: boolean | undefined): Promise<void> {
  const { clock, schedule } = sandbox;
  if (now !== undefined && schedule.nextDue < now) await passTime(sandbox, now - clock.now());
  await sandbox.atomically(() => clock.set(now ?? clock.now(), frozen ?? clock.isFrozen));
  await schedule.runDue();
}
