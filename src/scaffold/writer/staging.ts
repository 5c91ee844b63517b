import fs from 'node:fs';
import path from 'node:path';
import { codeOf, errorAt, MockError } from '../../base/errors/mock-error.js';
import { shownPath } from '../../data/sources/places.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Has `write` make a file at the path that it is given. It reaches `target` when all files are complete. */
export type Stage = <Result>(target: string, write: (file: string) => Result | Promise<Result>) => Promise<Result>;

/** Runs `work`, and then moves its files into place. After an error or Ctrl-C the folder is as it was. */
export async function withStaging<Result>(rootDir: string, work: (stage: Stage) => Promise<Result>): Promise<Result> {
  const staged = new Map<string, string>();
  /** Files and folders, in the order in which they were made. */
  const made: string[] = [];
  let stagingDir: string | undefined;

  const makeFolder = (folder: string): void => {
    if (fs.existsSync(folder)) return;
    makeFolder(path.dirname(folder));
    fs.mkdirSync(folder);
    made.push(folder);
  };
  const cleanUp = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    for (const one of [stagingDir ?? [], made.toReversed()].flat()) fs.rmSync(one, { recursive: true, force: true });
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    cleanUp();
    process.kill(process.pid, signal);
  };
  // Only a system call's failure is about the file. Any other error is its source's.
  const explained = (target: string, error: unknown): unknown =>
    error instanceof Error && 'syscall' in error && !('address' in error)
      ? errorAt(`${shownPath(rootDir, target)}: cannot be written`, error)
      : error;
  const refuseExisting = (target: string): void => {
    if (!staged.has(target) && !fs.lstatSync(target, { throwIfNoEntry: false })) return;
    throw new MockError(`${shownPath(rootDir, target)}: it exists, and is never overwritten. Nothing was written.`);
  };

  const stage: Stage = async (target, write) => {
    try {
      refuseExisting(target);
      makeFolder(rootDir);
      // Inside the mock folder, so that a move is a rename. The server passes over hidden names.
      stagingDir ??= fs.mkdtempSync(path.join(rootDir, '.csvmock-'));
      const file = path.join(stagingDir, String(staged.size));
      staged.set(target, file);
      return await write(file);
    } catch (error) {
      throw explained(target, error);
    }
  };

  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const result = await work(stage);
    for (const [target, file] of staged) {
      try {
        staged.delete(target);
        refuseExisting(target);
        makeFolder(path.dirname(target));
        made.push(target);
        move(file, target);
      } catch (error) {
        throw explained(target, error);
      }
    }
    made.length = 0;
    return result;
  } finally {
    cleanUp();
  }
}

/** The data folder may be a mount of its own, as in a container. */
function move(file: string, target: string): void {
  try {
    fs.renameSync(file, target);
  } catch (error) {
    if (codeOf(error) !== 'EXDEV') throw error;
    fs.copyFileSync(file, target);
  }
}
