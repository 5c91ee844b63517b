import fs from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import type { TableSchema } from '../../model/table.js';

/*
 * An entry is a SQLite database, then its manifest as JSON, then three 32-bit numbers: the manifest's length, the
 * manifest's checksum and the database's.
 */

const TRAILER_BYTES = 12;
const PIECE_BYTES = 2 * 1024 * 1024;

export interface KeptTable {
  readonly name: string;
  readonly digest: string;
  /** Of its file. It rules most entries out before anything is hashed. */
  readonly size: number;
  readonly rows: number;
  readonly schema: TableSchema;
  readonly warnings: readonly string[];
}

export interface Manifest {
  /** The code that made the entry. */
  readonly build: string;
  readonly tables: readonly KeptTable[];
}

/** An open entry. It stays whole if another process replaces or removes its file. */
export interface Entry extends Manifest {
  readonly databaseBytes: number;
  /** Throws if the database is damaged. `target` must not exist. */
  copyTo(target: string): Promise<void>;
  close(): Promise<void>;
}

/** Undefined for a file that is damaged, or that someone else could have written. */
export async function openEntry(file: string): Promise<Entry | undefined> {
  const handle = await fs.open(file).catch(() => undefined);
  try {
    if (!handle) return undefined;
    const { size, uid, mode } = await handle.stat();
    if (process.getuid && (uid !== process.getuid() || (mode & 0o022) !== 0)) throw new Error('not private');
    const read = async (length: number, at: number): Promise<Buffer> => {
      if (at < 0) throw new Error('too short');
      return (await handle.read(Buffer.alloc(length), 0, length, at)).buffer;
    };
    const trailer = await read(TRAILER_BYTES, size - TRAILER_BYTES);
    const databaseBytes = size - TRAILER_BYTES - trailer.readUInt32LE(0);
    const manifest = await read(trailer.readUInt32LE(0), databaseBytes);
    if (crc32(manifest) !== trailer.readUInt32LE(4)) throw new Error('damaged');
    return {
      ...(JSON.parse(manifest.toString()) as Manifest),
      databaseBytes,
      copyTo: (target) => copyChecked(handle, databaseBytes, trailer.readUInt32LE(8), target),
      close: () => handle.close(),
    };
  } catch {
    await handle?.close();
    return undefined;
  }
}

/** Of the file's first `bytes`, which also go to `copy` if there is one. */
async function checksumOf(from: fs.FileHandle, bytes: number, copy?: fs.FileHandle): Promise<number> {
  let [buffer, other] = [Buffer.allocUnsafe(PIECE_BYTES), Buffer.allocUnsafe(PIECE_BYTES)];
  let checksum = 0;
  let writing: Promise<void> | undefined;
  // One buffer is written while the other is read.
  for (let at = 0; at < bytes; [buffer, other] = [other, buffer]) {
    const [{ bytesRead }] = await Promise.all([from.read(buffer, 0, Math.min(buffer.length, bytes - at), at), writing]);
    if (bytesRead === 0) throw new Error('too short');
    const piece = buffer.subarray(0, bytesRead);
    writing = copy && writeWhole(copy, piece);
    checksum = crc32(piece, checksum);
    at += bytesRead;
  }
  await writing;
  return checksum;
}

/** `writeFile` would cut the piece in four, and wait for this thread after each. */
async function writeWhole(to: fs.FileHandle, piece: Buffer): Promise<void> {
  for (let at = 0; at < piece.length; ) at += (await to.write(piece, at)).bytesWritten;
}

async function copyChecked(from: fs.FileHandle, bytes: number, wanted: number, target: string): Promise<void> {
  const to = await fs.open(target, 'wx', 0o600);
  if ((await checksumOf(from, bytes, to).finally(() => to.close())) !== wanted) throw new Error('damaged');
}

/** Makes an entry of the database in the file `unfinished`. It appears whole or not at all. */
export async function finishEntry(unfinished: string, file: string, manifest: Manifest): Promise<void> {
  const handle = await fs.open(unfinished, 'a+');
  try {
    const checksum = await checksumOf(handle, (await handle.stat()).size);
    const json = Buffer.from(JSON.stringify(manifest));
    const trailer = Buffer.alloc(TRAILER_BYTES);
    for (const [at, number] of [json.length, crc32(json), checksum].entries()) trailer.writeUInt32LE(number, at * 4);
    await handle.appendFile(Buffer.concat([json, trailer]));
  } finally {
    await handle.close();
  }
  await fs.rename(unfinished, file);
}
