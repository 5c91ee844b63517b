import type { Folder } from '../stubs/files/folder.js';
import type { Stub } from '../stubs/stub.js';
import { DEFAULT_SANDBOX } from './backend.js';
import type { Sandbox } from './sandbox.js';

/** Each replaces the stub with its id, or else becomes the newest. A persistent one is saved first, and so reaches all. */
export async function putStubs(folder: Folder, sandbox: Sandbox, stubs: readonly Stub[]): Promise<void> {
  const persistent = stubs.filter(({ mapping }) => mapping.persistent);
  // Once it is saved, a new stub looks like any other of the files, so the orders are settled first.
  const orders = persistent.length > 0 ? sandbox.stubs.ordersFor(stubs) : undefined;
  if (orders) await folder.mappings.save(persistent, orders);
  for (const stub of stubs) folder.logProblemsOf(stub);
  await sandbox.atomically(() => sandbox.stubs.put(stubs, orders));
}

/**
 * A persistent stub leaves its file too. A named sandbox takes only the files that it added: a test that clears its
 * stubs must not take the folder's from everyone else.
 */
export async function removeStubs(folder: Folder, sandbox: Sandbox, stubs: readonly Stub[]): Promise<void> {
  const saved = stubs.filter(
    ({ id, mapping }) => mapping.persistent && (sandbox.name === DEFAULT_SANDBOX || sandbox.stubs.isAdded(id)),
  );
  if (saved.length > 0) await folder.mappings.delete(saved.map(({ id }) => id));
  await sandbox.atomically(() => sandbox.stubs.remove(stubs.map(({ id }) => id)));
}

/** Reads the mapping files again, so that a reset leaves what they say now. */
async function readFiles(folder: Folder, sandbox: Sandbox): Promise<void> {
  if (sandbox.name === DEFAULT_SANDBOX) folder.mappings.wake();
  await folder.reloadMappings();
}

export async function resetStubs(folder: Folder, sandbox: Sandbox): Promise<void> {
  await readFiles(folder, sandbox);
  await sandbox.atomically(() => sandbox.stubs.reset());
}

export async function resetSandbox(folder: Folder, sandbox: Sandbox): Promise<void> {
  await readFiles(folder, sandbox);
  await sandbox.reset();
}
