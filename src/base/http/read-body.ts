import type { IncomingMessage } from 'node:http';
import type { Http2Stream } from 'node:http2';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { codeOf, MockError, messageOf } from '../errors/mock-error.js';

const gunzip = promisify(zlib.gunzip);

const LONGEST_DRAIN_MS = 5000;
const DRAIN_PAUSE_MS = 300;

const gzipped = new WeakMap<Buffer, Buffer>();

function tooLarge(what: string, maxBytes: number): MockError {
  return new MockError(`${what} is larger than ${maxBytes} bytes. Raise --max-body-size to allow it.`, 413);
}

/** HTTP/2 needs no header to announce a body. */
export function hasBody({ headers, stream }: IncomingMessage & { readonly stream?: Http2Stream }): boolean {
  if (stream) return !stream.endAfterHeaders;
  return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0';
}

/** Past the limit it rejects, and throws the rest away. */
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
      // A request that HTTP/2 has cancelled ends like a whole one.
      if (message.aborted) reject(new MockError(`${what} broke off.`, 400));
      else if (size <= maxBytes) resolve(unpooled(chunks, size));
    });
  });
}

/** A small buffer from Node's pool would keep the pool's whole block alive in the journal. */
export function unpooled(chunks: readonly Buffer[], size: number): Buffer {
  const whole = Buffer.allocUnsafeSlow(size);
  chunks.reduce((at, chunk) => at + chunk.copy(whole, at), 0);
  return whole;
}

/** A client that is still sending when its connection closes gets a broken pipe, and never reads the refusal. */
function letFinish(message: IncomingMessage): Promise<void> {
  return new Promise((resolve) => {
    const deadline = Date.now() + LONGEST_DRAIN_MS;
    const pause = setTimeout(resolve, DRAIN_PAUSE_MS).unref();
    message.on('end', resolve).on('data', () => (Date.now() < deadline ? pause.refresh() : resolve()));
  });
}

/** A request's body, gunzipped if it says that it is gzipped. */
export async function readBody(message: IncomingMessage, maxBytes: number): Promise<Buffer> {
  let bytes: Buffer;
  try {
    if (Number(message.headers['content-length']) > maxBytes) throw tooLarge('The request body', maxBytes);
    bytes = await readBytes(message, 'The request body', maxBytes);
  } catch (error) {
    if (!message.destroyed) await letFinish(message);
    throw error;
  }
  if (bytes.length === 0 || !/^(?:x-)?gzip$/i.test(message.headers['content-encoding'] ?? '')) return bytes;
  try {
    const content = await gunzip(bytes, { maxOutputLength: maxBytes });
    const body = unpooled([content], content.length);
    gzipped.set(body, bytes);
    return body;
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge('The request body, once gunzipped,', maxBytes);
    throw new MockError(`The request body is not the gzip that its Content-Encoding says: ${messageOf(error)}.`, 400);
  }
}

/** The bytes that the client sent, for a body that `readBody` gave. */
export function bodyAsSent(body: Buffer): Buffer {
  return gzipped.get(body) ?? body;
}
