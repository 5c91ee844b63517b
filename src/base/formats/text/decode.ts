import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { MockError } from '../../errors/mock-error.js';

const UTF8 = /^utf-?8(?:-sig|-bom)?$/i;

export interface Decoded {
  readonly text: string;
  /** Where in `text` the first bytes stood that are not of the encoding, or -1. They read as U+FFFD. */
  readonly invalidAt: number;
}

/** Takes a file's bytes in order, cut anywhere. It drops a byte-order mark of its own encoding. */
export type Decoder = (bytes: Buffer, isLast: boolean) => Decoded;

/** Loaded on demand, since most text is UTF-8. Node.js 20's own `TextDecoder` misreads Windows-1252. */
const iconv = (): typeof import('iconv-lite') => createRequire(import.meta.url)('iconv-lite');

export function isKnownEncoding(encoding: string): boolean {
  return UTF8.test(encoding) || iconv().encodingExists(encoding);
}

export function decode(bytes: Buffer, encoding: string): Decoded {
  return createDecoder(encoding)(bytes, true);
}

/** Throws a `MockError` for an encoding that is not known. */
export function createDecoder(encoding: string): Decoder {
  if (!isKnownEncoding(encoding)) {
    throw new MockError(`unknown encoding "${encoding}". Use a name such as utf-8, windows-1250 or shift_jis.`, 400);
  }
  const decoder = UTF8.test(encoding) ? undefined : iconv().getDecoder(encoding);
  const whole = wholeCharacters();
  let atStart = true;
  return (piece, isLast): Decoded => {
    const bytes = whole(piece, isLast);
    const all = decoder ? decoder.write(bytes) + ((isLast && decoder.end()) || '') : bytes.toString();
    const text = atStart ? all.replace(/^\uFEFF+/, '') : all;
    atStart &&= all === '';
    // Unicode text may hold U+FFFD of its own.
    const isValid = decoder ? /^(?:utf|ucs)/i.test(encoding) : isUtf8(bytes);
    return { text, invalidAt: isValid ? -1 : text.indexOf('\uFFFD') };
  };
}

/**
 * Cuts pieces anew after a space, comma or line break, which no character of several bytes holds. `isUtf8` needs whole
 * characters, and iconv-lite can lose text after a GB18030 character that is cut in two.
 */
export function wholeCharacters(): (piece: Buffer, isLast: boolean) => Buffer {
  const held: Buffer[] = [];
  return (piece, isLast): Buffer => {
    const end = isLast ? piece.length : piece.findLastIndex((byte) => byte < 0x30) + 1;
    const bytes = Buffer.concat(end > 0 || isLast ? [...held.splice(0), piece.subarray(0, end)] : []);
    held.push(Buffer.from(piece.subarray(end)));
    return bytes;
  };
}
