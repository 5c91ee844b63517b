import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { codeOf } from '../../base/errors/mock-error.js';

/** No copy takes this long to make and open. */
const ABANDONED_MS = 10 * 60_000;
/** The folder is shared with other programs, so only these names are ever touched. Version 0.2 wrote no owner. */
const COPY = /^csvmock-(?:([\da-f]{8})-(\d+)-)?[\da-f-]{36}\.tmp(?:-journal)?$/;

/** Containers may share a folder, and a process id means something only in its own. */
const thisHost = (): string => createHash('sha256').update(os.hostname()).digest('hex').slice(0, 8);

/** A new name for a copy of the tables, or for a folder with one. It names the process that owns it. */
export function unfinishedPath(folder: string): string {
  return path.join(folder, `csvmock-${thisHost()}-${process.pid}-${randomUUID()}.tmp`);
}

function hasEnded(pid: number, writtenMs: number): boolean {
  // A restarted container gives its server the same id.
  if (pid === process.pid) return writtenMs < performance.timeOrigin;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Removes the copies that killed processes left. It never rejects. */
export async function removeAbandoned(folder: string): Promise<void> {
  const names = await fs.readdir(folder).catch(() => []);
  const remove = async (name: string): Promise<void> => {
    const [, host, pid] = COPY.exec(name) ?? [];
    const { mtimeMs } = await fs.lstat(path.join(folder, name));
    if (Date.now() - mtimeMs > ABANDONED_MS || (host === thisHost() && hasEnded(Number(pid), mtimeMs)))
      await fs.rm(path.join(folder, name), { recursive: true });
  };
  await Promise.allSettled(names.filter((name) => COPY.test(name)).map(remove));
}
