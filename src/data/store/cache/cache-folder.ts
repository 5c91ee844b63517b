import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { removeAbandoned } from '../temporary-copies.js';

export const MOST_CACHE_BYTES = 1024 ** 3;
const MOST_ENTRIES = 20;
/** The folder may be shared with other programs, so only files with these names are ever touched. */
const ENTRY = /^[\da-f]{32}\.tables$/;
/** What the server reads, watches or serves of a mock folder. */
const MOCK_PARTS = ['', 'db', 'csv', 'mappings', 'message-mappings', '__files', 'profiles'];

export function defaultCacheDir(env: NodeJS.ProcessEnv = process.env): string {
  const xdg = env.XDG_CACHE_HOME;
  if (xdg && path.isAbsolute(xdg)) return path.join(xdg, 'csvmock');
  if (process.platform === 'win32' && env.LOCALAPPDATA) return path.join(env.LOCALAPPDATA, 'csvmock', 'Cache');
  return path.join(os.homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'csvmock');
}

export function isPartOfMock(folder: string, rootDir: string): boolean {
  return MOCK_PARTS.includes(path.relative(rootDir, folder).split(path.sep)[0] ?? '');
}

export const entryPath = (folder: string, key: string): string => path.join(folder, `${key.slice(0, 32)}.tables`);

interface CacheFile {
  readonly path: string;
  readonly size: number;
  readonly usedMs: number;
}

async function filesIn(folder: string, name: RegExp): Promise<CacheFile[]> {
  const names = (await fs.readdir(folder).catch(() => [])).filter((one) => name.test(one));
  const files = names.map(async (one): Promise<CacheFile[]> => {
    const stats = await fs.lstat(path.join(folder, one)).catch(() => undefined);
    return stats?.isFile() ? [{ path: path.join(folder, one), size: stats.size, usedMs: stats.mtimeMs }] : [];
  });
  return (await Promise.all(files)).flat().sort((a, b) => b.usedMs - a.usedMs);
}

/** The last used comes first. */
export const entriesIn = (folder: string): Promise<CacheFile[]> => filesIn(folder, ENTRY);

/** Makes room for one more entry. A process that is reading a removed one has it open, and goes on. */
export async function makeRoom(folder: string, bytes: number): Promise<void> {
  let total = bytes;
  const excess = (await entriesIn(folder)).filter(({ size }, at) => {
    total += size;
    return total > MOST_CACHE_BYTES || at + 1 >= MOST_ENTRIES;
  });
  await Promise.allSettled(excess.map((file) => fs.rm(file.path)));
  await removeAbandoned(folder);
}
