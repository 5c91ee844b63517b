import { pipeline, Transform } from 'node:stream';
import { headerValue } from './header-list.js';
import { unpooled } from './read-body.js';
import type { Reply } from './reply.js';

/**
 * A streamed reply that also keeps its first `limit` bytes. `done` gets them as an ordinary reply, once, and before the
 * client can see the end. `cut` says that they are not the whole body: it was longer, or one side broke off.
 */
export function whenWhole(reply: Reply, limit: number, done: (whole: Reply, cut: boolean) => void): Reply {
  const { stream, status, statusMessage, headers } = reply;
  if (!stream || reply.takeOver) {
    done({ status, statusMessage, headers, body: reply.body }, reply.takeOver !== undefined);
    return reply;
  }
  const declared = Number(headerValue(headers, 'content-length'));
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const finish = (isComplete: boolean): void => {
    if (!chunks) return;
    const body = unpooled(chunks, Math.min(size, limit));
    chunks = undefined;
    done({ status, statusMessage, headers, body }, !isComplete || size > limit);
  };
  const copying = new Transform({
    transform(chunk: Buffer, _encoding, next): void {
      if (size < limit) chunks?.push(chunk);
      size += chunk.length;
      if (size === declared) finish(true);
      next(null, chunk);
    },
    flush(next): void {
      finish(true);
      next();
    },
  });
  return { ...reply, stream: pipeline(stream, copying, () => finish(false)) };
}
