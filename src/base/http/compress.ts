import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { headerValue, withoutHeaders } from './header-list.js';
import { makeReply, type Reply } from './reply.js';

const gzip = promisify(zlib.gzip);

const ALREADY_PACKED =
  /^(?:image\/(?!svg)|audio\/|video\/|text\/event-stream|application\/(?:x-)?(?:zip|gzip|bzip2|xz|rar|zstd))/i;
/** Larger bodies are packed on another thread. */
const INLINE_BYTES = 64 * 1024;
/** The fastest level: a mock's client is seldom far away. */
const OPTIONS = { level: 1 };

const packed = new WeakMap<Reply, Reply>();

export function acceptsGzip(acceptEncoding: string | undefined): boolean {
  return acceptEncoding !== undefined && /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/i.test(acceptEncoding);
}

/** The reply gzipped, or as it is where that would be wrong or useless. */
export function gzipReply(reply: Reply): Reply | Promise<Reply> {
  const known = reply.shared && packed.get(reply);
  if (known) return known;
  const { status, headers, body, statusMessage } = reply;
  const isEncoded = headerValue(headers, 'content-encoding') !== undefined;
  if (
    body.length === 0 ||
    reply.isForeign ||
    status === 206 ||
    isEncoded ||
    ALREADY_PACKED.test(headerValue(headers, 'content-type') ?? '')
  )
    return reply;
  const finish = (bytes: Buffer): Reply => {
    const result = makeReply(
      status,
      [...withoutHeaders(headers, ['content-length']), 'Content-Encoding', 'gzip'],
      bytes,
      statusMessage,
    );
    if (reply.shared) packed.set(reply, result);
    return result;
  };
  return body.length > INLINE_BYTES ? gzip(body, OPTIONS).then(finish) : finish(zlib.gzipSync(body, OPTIONS));
}
