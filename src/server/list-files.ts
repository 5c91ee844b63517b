import fs from 'node:fs';
import path from 'node:path';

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

/** Every file under a folder, in order of name, leaving out hidden ones. Links are followed, but not in circles. */
export function listFiles(folder: string, ancestors: readonly string[] = []): ListedFile[] {
  if (!statOrNothing(folder)?.isDirectory()) return [];
  const real = fs.realpathSync.native(folder);
  if (ancestors.includes(real)) return [];
  const names = fs.readdirSync(folder).filter((name) => !/^(?:\.|~\$)/.test(name));
  return names.sort().flatMap((name) => {
    const stats = statOrNothing(path.join(folder, name));
    if (!stats?.isDirectory()) return stats?.isFile() ? [{ name, stats }] : [];
    return listFiles(path.join(folder, name), [...ancestors, real]).map((file) => ({
      ...file,
      name: `${name}/${file.name}`,
    }));
  });
}
