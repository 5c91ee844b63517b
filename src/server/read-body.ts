import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { codeOf, MockError, messageOf } from '../problems/mock-error.js';

const gunzip = promisify(zlib.gunzip);

function tooLarge(what: string, maxBytes: number): MockError {
  return new MockError(`${what} is larger than ${maxBytes} bytes. Raise --max-body-size to allow it.`, 413);
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0';
}

/** Past the limit it rejects and throws the rest away, so that a client that is still sending can read the refusal. */
export function readBytes(message: IncomingMessage, what: string, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] = [];
    let size = 0;
    message.on('error', reject).on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= maxBytes) chunks.push(chunk);
      else if (size - chunk.length <= maxBytes) {
        chunks = [];
        reject(tooLarge(what, maxBytes));
      }
    });
    message.on('end', () => {
      if (size <= maxBytes) resolve(unpooled(chunks, size));
    });
  });
}

/** A small buffer from Node's pool would keep the pool's whole block alive in the journal. */
export function unpooled(chunks: readonly Buffer[], size: number): Buffer {
  const whole = Buffer.allocUnsafeSlow(size);
  chunks.reduce((at, chunk) => at + chunk.copy(whole, at), 0);
  return whole;
}

/** A request's body, gunzipped if it says that it is gzipped. */
export async function readBody(message: IncomingMessage, maxBytes: number): Promise<Buffer> {
  if (Number(message.headers['content-length']) > maxBytes) throw tooLarge('The request body', maxBytes);
  const bytes = await readBytes(message, 'The request body', maxBytes);
  if (bytes.length === 0 || !/^(?:x-)?gzip$/i.test(message.headers['content-encoding'] ?? '')) return bytes;
  try {
    const content = await gunzip(bytes, { maxOutputLength: maxBytes });
    return unpooled([content], content.length);
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge('The request body, once gunzipped,', maxBytes);
    throw new MockError(`The request body is not the gzip that its Content-Encoding says: ${messageOf(error)}.`, 400);
  }
}
