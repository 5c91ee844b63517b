import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import type { TableSource } from '../model/table.js';
import { type FileState, NO_FILE } from './file-state.js';

const PIECE_BYTES = 1024 * 1024;

/** Files that are being hashed. The tables of one workbook share the work. */
const hashing = new Map<string, Promise<string>>();

/** A table's version. It is of the bytes that were read only if the file is still as in `state` afterwards. */
export async function digestOf(source: TableSource, state: FileState): Promise<string> {
  const content = source.path === undefined || state === NO_FILE ? '' : await contentHash(source.path, state);
  const settings = JSON.stringify(
    [source.name, source.file, source.options, ...(source.dateShift ? [source.dateShift] : [])],
    portable,
  );
  return createHash('sha256').update(`${content} ${settings}`).digest('hex');
}

/** Leaves out where the folder lies on this machine. */
function portable(key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}n`;
  const isPlace = (key === 'path' || key === 'dataDir') && typeof value === 'string' && path.isAbsolute(value);
  return isPlace ? undefined : value;
}

function contentHash(file: string, { signature, size }: FileState): Promise<string> {
  const key = `${file} ${signature}`;
  const hash = hashing.get(key) ?? hashFile(file, size).finally(() => hashing.delete(key));
  hashing.set(key, hash);
  return hash;
}

async function hashFile(file: string, size: number): Promise<string> {
  const handle = await fs.open(file);
  try {
    const hash = createHash('sha256');
    const buffer = Buffer.allocUnsafe(Math.min(size + 1, PIECE_BYTES));
    for (;;) {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length);
      if (bytesRead === 0) return hash.digest('hex');
      hash.update(buffer.subarray(0, bytesRead));
    }
  } finally {
    await handle.close();
  }
}
