import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import type { ByteRange, TableSource } from '../model/table.js';
import { type FileState, NO_FILE, rangeIn } from './file-state.js';

const PIECE_BYTES = 1024 * 1024;

/** Files that are being hashed. The tables of one workbook share the work. */
const hashing = new Map<string, Promise<string>>();

/** A table's version. It is of the bytes that were read only if the file is still as in `state` afterwards. */
export async function digestOf(source: TableSource, state: FileState): Promise<string> {
  const content =
    source.path === undefined || state === NO_FILE
      ? ''
      : await contentHash(source.path, state, rangeIn(state, source.range));
  const settings = JSON.stringify(
    [source.name, source.file, source.options, ...(source.dateShift ? [source.dateShift] : [])],
    // A table is the same wherever it lies in its file.
    (key, value: unknown) => (value === source.range ? undefined : portable(key, value)),
  );
  return createHash('sha256').update(`${content} ${settings}`).digest('hex');
}

/** Leaves out where the folder lies on this machine. */
function portable(key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}n`;
  const isPlace = (key === 'path' || key === 'dataDir') && typeof value === 'string' && path.isAbsolute(value);
  return isPlace ? undefined : value;
}

function contentHash(file: string, { signature, size }: FileState, range: ByteRange | undefined): Promise<string> {
  const { start = 0, end = size } = range ?? {};
  const key = `${file} ${signature} ${start}`;
  const hash = hashing.get(key) ?? hashBytes(file, start, end).finally(() => hashing.delete(key));
  hashing.set(key, hash);
  return hash;
}

async function hashBytes(file: string, start: number, end: number): Promise<string> {
  const handle = await fs.open(file);
  try {
    const hash = createHash('sha256');
    const buffer = Buffer.allocUnsafe(Math.min(end - start, PIECE_BYTES));
    for (let at = start; ; ) {
      const { bytesRead } = await handle.read(buffer, 0, Math.min(buffer.length, end - at), at);
      if (bytesRead === 0) return hash.digest('hex');
      hash.update(buffer.subarray(0, bytesRead));
      at += bytesRead;
    }
  } finally {
    await handle.close();
  }
}
