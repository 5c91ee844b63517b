import { expect, onTestFinished, vi } from 'vitest';
import * as fileState from '../../src/data/sources/file-state.js';

function spyOn(name) {
  const spy = vi.spyOn(fileState, name);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** Runs `reload`, and calls `act` once it has found a file missing and waits for it. Fails if it never waits. */
export async function whileFileIsMissing(reload, act) {
  const waiting = spyOn('waitForReturn').mockImplementationOnce(async () => act());
  await reload();
  expect(waiting).toHaveBeenCalled();
}

/** Calls each of `acts` in turn while a reload waits for the file `name` to stay unchanged. Gives those not yet called. */
export function whileFileSettles(name, acts) {
  const { staysUnchanged } = fileState;
  const left = [...acts];
  spyOn('staysUnchanged').mockImplementation(async (path, ...rest) => {
    if (path?.endsWith(name)) await left.shift()?.();
    return staysUnchanged(path, ...rest);
  });
  return left;
}
