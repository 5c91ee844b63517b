import zlib from 'node:zlib';
import { type HeaderList, headerTokens } from './header-list.js';

type Decoder = (content: Buffer, options: { maxOutputLength: number }) => Buffer;

const DECODERS = new Map<string, Decoder>([
  ['identity', (content): Buffer => content],
  ['gzip', zlib.gunzipSync],
  ['x-gzip', zlib.gunzipSync],
  ['deflate', zlib.inflateSync],
  ['br', zlib.brotliDecompressSync],
]);

/** A body with every coding of its Content-Encoding undone. Undefined if one is unknown, broken or gives too much. */
export function unpacked(body: Buffer, headers: HeaderList, maxOutputLength: number): Buffer | undefined {
  try {
    return headerTokens(headers, 'content-encoding').reduceRight<Buffer | undefined>(
      (content, coding) => content && DECODERS.get(coding)?.(content, { maxOutputLength }),
      body,
    );
  } catch {
    return undefined;
  }
}
