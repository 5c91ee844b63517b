import fs from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { grouped } from '../../../base/errors/counts.js';
import { codeOf, MockError, messageOf } from '../../../base/errors/mock-error.js';
import { createDecoder, type Decoder } from '../../../base/formats/text/decode.js';
import { markedEncoding } from '../../../base/formats/text/detect-encoding.js';

const MB = 1024 * 1024;
export const MOST_UNPACKED_BYTES = 512 * MB;
/** A real sheet packs to a tenth or a thirtieth, because each cell names its place. */
const MOST_PACKING = { ratio: 200, fromBytes: 16 * MB };
/** Pictures and the like are never unpacked, so they do not count. */
const NEVER_READ = /\/(?:media|embeddings|pivotCache)\//i;
const MOST_PARTS = 20_000;
/** How Office's older files start. A workbook with a password is wrapped in one. */
const COMPOUND_FILE = Buffer.from('d0cf11e0a1b11ae1', 'hex');

/** A workbook's zip file. Parts are unpacked as they are read, and never past the size that they declare. */
export class Archive {
  private constructor(
    /** As shown to the user. */
    readonly file: string,
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(path: string, file: string): Promise<Archive> {
    await rejectOtherFormats(path, file);
    let zip: ZipFile | undefined;
    try {
      zip = await yauzl.openPromise(path, { lazyEntries: true, autoClose: false, validateEntrySizes: true });
      if (zip.entryCount > MOST_PARTS)
        throw new MockError(`${file}: it has over ${MOST_PARTS} parts, which is refused.`);
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      rejectOversized(
        file,
        [...entries.values()].filter(({ fileName }) => !NEVER_READ.test(fileName)),
      );
      return new Archive(file, zip, entries);
    } catch (error) {
      zip?.close();
      throw damaged(file, error);
    }
  }

  get packedBytes(): number {
    return this.zip.fileSize;
  }

  sizeOf(part: string): number | undefined {
    return this.entries.get(part.toLowerCase())?.uncompressedSize;
  }

  /** A part's bytes, in pieces. Damage may show only after the last. */
  async *bytes(part: string): AsyncGenerator<Buffer> {
    try {
      const entry = this.entries.get(part.toLowerCase());
      if (!entry) throw new Error(`it lacks ${part}`);
      rejectOversized(this.file, [entry]);
      if (entry.isEncrypted()) throw protectedError(this.file);
      let checksum = 0;
      for await (const piece of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        checksum = crc32(piece, checksum);
        yield piece;
      }
      if (checksum !== entry.crc32) throw new Error(`the checksum of ${part} is wrong`);
    } catch (error) {
      throw damaged(this.file, error);
    }
  }

  async *text(part: string): AsyncGenerator<string> {
    let decode: Decoder | undefined;
    for await (const piece of this.bytes(part)) {
      decode ??= createDecoder(markedEncoding(piece) ?? 'utf-8');
      yield decode(piece, false).text;
    }
    if (decode) yield decode(Buffer.alloc(0), true).text;
  }

  close(): void {
    this.zip.close();
  }
}

/** A system error keeps its code, by which a locked file is told. */
export function damaged(file: string, error: unknown): unknown {
  if (error instanceof MockError || /^E[A-Z]+$/.test(codeOf(error) ?? '')) return error;
  const [cause] = messageOf(error).split('. ');
  return new MockError(`${file}: the workbook is damaged or only partly saved (${cause}). Save it again.`);
}

function protectedError(file: string): MockError {
  return new MockError(
    `${file}: the workbook is protected by a password, or is an older .xls file. Save it as .xlsx with no password.`,
  );
}

async function rejectOtherFormats(path: string, file: string): Promise<void> {
  const handle = await fs.open(path);
  const { buffer: head } = await handle
    .read(Buffer.alloc(COMPOUND_FILE.length), 0, COMPOUND_FILE.length)
    .finally(() => handle.close());
  if (head.equals(COMPOUND_FILE)) throw protectedError(file);
  if (head.toString('latin1', 0, 2) !== 'PK') {
    throw new MockError(
      `${file}: this is not a workbook. Save it as .xlsx from a spreadsheet, or give it its right ending.`,
    );
  }
}

function rejectOversized(file: string, parts: readonly Entry[]): void {
  const total = parts.reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0);
  const size = `it unpacks to ${grouped(Math.ceil(total / MB))} MB`;
  if (total > MOST_UNPACKED_BYTES) {
    throw new MockError(
      `${file}: ${size}, and a workbook over ${MOST_UNPACKED_BYTES / MB} MB is refused. Save its sheets as CSV.`,
    );
  }
  const { ratio, fromBytes } = MOST_PACKING;
  if (
    parts.some(({ uncompressedSize, compressedSize }) => uncompressedSize > Math.max(fromBytes, compressedSize * ratio))
  ) {
    throw new MockError(
      `${file}: ${size}, and a part that packs to under 1/${ratio} of its size is refused as a zip bomb.`,
    );
  }
}
