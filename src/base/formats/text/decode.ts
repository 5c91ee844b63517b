import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { MockError } from '../../errors/mock-error.js';

/** For text that is not UTF-8 and does not say what it is. */
export const FALLBACK_ENCODING = 'windows-1252';

/** UTF-32LE comes before UTF-16LE, whose mark starts its own. */
const BYTE_ORDER_MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

export interface Decoded {
  readonly text: string;
  /** Where in `text` the first bytes stood that are not of the encoding, or -1. They read as U+FFFD. */
  readonly invalidAt: number;
}

/** Takes a file's bytes in order, cut anywhere. It drops a byte-order mark of its own encoding. */
export type Decoder = (bytes: Buffer, isLast: boolean) => Decoded;

/** The encoding that a file's first bytes show: by a byte-order mark, or by the zero bytes of UTF-16. */
export function markedEncoding(head: Buffer): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, at) => head[at] === byte));
  if (marked) return marked[0];
  const length = Math.min(head.length, 4096);
  let [even, odd] = [0, 0];
  for (let at = 0; at + 1 < length; at += 2) {
    if (head[at] === 0) even++;
    if (head[at + 1] === 0) odd++;
  }
  // Even Chinese text has separators and line ends, each with a zero byte on the same side.
  if (Math.max(even, odd) * 40 < length) return undefined;
  // Stray zero bytes in other text would make it one line of nonsense, which passes for a header with no rows.
  const hasWideLineEnd = head.includes('\n\0') || head.includes('\0\n');
  if (head.includes('\n') && !hasWideLineEnd && Math.max(even, odd) * 4 < length) return undefined;
  if (odd > even * 2) return 'utf-16le';
  return even > odd * 2 ? 'utf-16be' : undefined;
}

/** Throws a `MockError` for an encoding that is not known. */
export function createDecoder(encoding: string): Decoder {
  return /^utf-?8(?:-sig|-bom)?$/i.test(encoding) ? utf8Decoder() : tableDecoder(encoding);
}

/** What the bytes show wins over `encoding`. With neither, it is UTF-8 if it can be, else Windows-1252. */
export function decodeText(bytes: Buffer, encoding?: string): string {
  const chosen = markedEncoding(bytes) ?? encoding ?? (isUtf8(bytes) ? 'utf-8' : FALLBACK_ENCODING);
  return createDecoder(chosen)(bytes, true).text;
}

/** True for text with a stray byte, as against text that was read in the wrong encoding. */
export function isMostlyValid(text: string): boolean {
  return (text.match(/[\u0080-\ufffc]/g)?.length ?? 0) > (text.match(/\ufffd/g)?.length ?? 0);
}

/** Keeps the bytes from `safeEnd` on for the next call, so that `decode` gets whole characters. */
function inWholeCharacters(safeEnd: (bytes: Buffer) => number, decode: Decoder): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return (bytes, isLast): Decoded => {
    const all = held.length > 0 ? Buffer.concat([held, bytes]) : bytes;
    const end = isLast ? all.length : safeEnd(all);
    held = Buffer.from(all.subarray(end));
    return decode(all.subarray(0, end), isLast);
  };
}

function utf8Decoder(): Decoder {
  let atStart = true;
  return inWholeCharacters(lastCharacterStart, (bytes) => {
    const text = atStart ? bytes.toString().replace(/^\uFEFF+/, '') : bytes.toString();
    atStart &&= bytes.length === 0;
    return { text, invalidAt: isUtf8(bytes) ? -1 : text.indexOf('\uFFFD') };
  });
}

/** The start of a last character of several bytes, which may be incomplete; else the end. */
function lastCharacterStart(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3); at--) {
    const byte = bytes[at] ?? 0;
    if (byte >= 0xc0) return at;
    if (byte < 0x80) break;
  }
  return bytes.length;
}

function tableDecoder(encoding: string): Decoder {
  // Loaded on demand: most folders are all UTF-8.
  const iconv = createRequire(import.meta.url)('iconv-lite') as typeof import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new MockError(`unknown encoding "${encoding}". Use a name such as utf-8, windows-1250 or shift_jis.`);
  }
  const decoder = iconv.getDecoder(encoding);
  const mayHoldReplacement = /^(?:utf|ucs)/i.test(encoding);
  // iconv-lite can lose text after a GB18030 character that is cut in two. No such character has a byte below "0".
  const safeEnd = (bytes: Buffer): number => bytes.findLastIndex((byte) => byte < 0x30) + 1;
  return inWholeCharacters(safeEnd, (bytes, isLast) => {
    const text = decoder.write(bytes) + (isLast ? (decoder.end() ?? '') : '');
    return { text, invalidAt: mayHoldReplacement ? -1 : text.indexOf('\uFFFD') };
  });
}
