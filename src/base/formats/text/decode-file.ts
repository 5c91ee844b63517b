import fs from 'node:fs/promises';
import { createDecoder, type Decoded, type Decoder } from './decode.js';
import { markedEncoding } from './detect-encoding.js';

/** Small enough that a piece's rows are collected while they are young. */
const PIECE_BYTES = 64 * 1024;
/** Each read waits for another thread. */
const PIECES_PER_READ = 8;

export interface TextPiece extends Decoded {
  readonly encoding: string;
  /** The file itself showed its encoding. */
  readonly isMarked: boolean;
  readonly bytesRead: number;
  readonly isLast: boolean;
}

/** The text of a file or of a range of its bytes, in at least one piece. `encoding` is for a file that does not show its own. */
export async function* decodeFile(
  path: string,
  encoding: string,
  { start = 0, end = Number.POSITIVE_INFINITY }: { readonly start?: number; readonly end?: number } = {},
): AsyncGenerator<TextPiece> {
  const file = await fs.open(path);
  try {
    const buffer = Buffer.allocUnsafe(PIECE_BYTES * PIECES_PER_READ);
    let unread: Buffer = buffer.subarray(0, 0);
    let marked: string | undefined;
    let decode: Decoder | undefined;
    for (let bytesRead = 0, isLast = false; !isLast; ) {
      const at = start + bytesRead;
      if (bytesRead % buffer.length === 0) unread = await fill(file, buffer.subarray(0, end - at), at);
      const bytes = unread.subarray(0, PIECE_BYTES);
      unread = unread.subarray(PIECE_BYTES);
      if (!decode) {
        marked = markedEncoding(bytes);
        decode = createDecoder(marked ?? encoding);
      }
      bytesRead += bytes.length;
      isLast = bytes.length < PIECE_BYTES;
      const decoded = decode(bytes, isLast);
      yield { ...decoded, encoding: marked ?? encoding, isMarked: marked !== undefined, bytesRead, isLast };
    }
  } finally {
    await file.close();
  }
}

/** A network drive may give fewer bytes than were asked for before the end. */
async function fill(file: fs.FileHandle, buffer: Buffer, position: number): Promise<Buffer> {
  let length = 0;
  while (length < buffer.length) {
    const { bytesRead } = await file.read(buffer, length, buffer.length - length, position + length);
    if (bytesRead === 0) break;
    length += bytesRead;
  }
  return buffer.subarray(0, length);
}
