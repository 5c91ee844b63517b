import fs from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../base/errors/mock-error.js';
import type { ByteRange } from '../model/table.js';

export interface FileState {
  /** Differs after any change to the file. */
  readonly signature: string;
  readonly size: number;
  readonly modifiedMs: number;
}

/** How long a missing file may take to come back: editors and git remove one just before they write it again. */
const RETURN_MS = 200;

export const waitForReturn = (): Promise<void> => sleep(RETURN_MS);

export const NO_FILE: FileState = { signature: 'none', size: 0, modifiedMs: 0 };

export async function fileState(path: string | undefined): Promise<FileState> {
  if (path === undefined) return NO_FILE;
  try {
    const { size, mtimeMs, ctimeMs, ino } = await fs.stat(path);
    return { signature: `${ino} ${size} ${mtimeMs} ${ctimeMs}`, size, modifiedMs: mtimeMs };
  } catch (error) {
    const code = codeOf(error) ?? 'unreadable';
    // For any other cause, reading the file reports it.
    return code === 'ENOENT' || code === 'ENOTDIR' ? NO_FILE : { ...NO_FILE, signature: code };
  }
}

/** The range, if it was found in this version of its file. */
export function rangeIn(state: FileState, range: ByteRange | undefined): ByteRange | undefined {
  return range?.signature === state.signature ? range : undefined;
}

/** How many of the file's bytes a table takes. */
export function sizeOf(state: FileState, range: ByteRange | undefined): number {
  const { start = 0, end = state.size } = rangeIn(state, range) ?? {};
  return end - start;
}

/** Whether the file is still as in `state` once `quietMs` have passed since it was last written. */
export async function staysUnchanged(path: string | undefined, state: FileState, quietMs: number): Promise<boolean> {
  // A mounted drive's clock may be ahead of ours.
  const wait = Math.min(quietMs, state.modifiedMs + quietMs - Date.now());
  if (wait > 0) await sleep(wait);
  return (await fileState(path)).signature === state.signature;
}
