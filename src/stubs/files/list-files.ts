import fs from 'node:fs';
import path from 'node:path';
import { codeOf, MockError } from '../../base/errors/mock-error.js';

export interface ListedFile {
  /** Relative to the listed folder, with forward slashes. */
  readonly name: string;
  readonly stats: fs.Stats;
}

/** Undefined for whatever cannot be reached: a missing file, a loop of links, a name that is too long. */
export function statOrNothing(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** File times are coarse, so a file this fresh could change again and still look the same. */
const SETTLED_MS = 100;

/** Equal while a file is unchanged. Undefined when the file must be read whatever it looked like before. */
export function signatureOf(stats: fs.Stats | undefined): string | undefined {
  if (!stats || Math.abs(Date.now() - stats.ctimeMs) <= SETTLED_MS) return undefined;
  return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

function readFolder(folder: string): { real: string; names: string[] } {
  try {
    const names = fs.readdirSync(folder).filter((name) => !/^(?:\.|~\$)/.test(name));
    return { real: fs.realpathSync.native(folder), names };
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return { real: folder, names: [] };
    throw new MockError(`The folder ${folder} cannot be read (${codeOf(error)}).`);
  }
}

/** Every file under a folder, in order of name, leaving out hidden ones. Links are followed, but not in circles. */
export function listFiles(folder: string, ancestors: readonly string[] = []): ListedFile[] {
  const { real, names } = readFolder(folder);
  if (ancestors.includes(real)) return [];
  return names.sort().flatMap((name) => {
    const stats = statOrNothing(path.join(folder, name));
    if (!stats?.isDirectory()) return stats?.isFile() ? [{ name, stats }] : [];
    return listFiles(path.join(folder, name), [...ancestors, real]).map((file) => ({
      ...file,
      name: `${name}/${file.name}`,
    }));
  });
}
