import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Eventually } from '../base/errors/eventually.js';
import { acceptsGzip, gzipReply } from '../base/http/compress.js';
import { withCors } from '../base/http/cors.js';
import { sendFault } from '../base/http/faults.js';
import type { Reply } from '../base/http/reply.js';
import { type Dribble, dribbleReply, sendReply } from '../base/http/send-reply.js';
import type { Settings } from '../base/settings/options.js';
import type { ResponseDefinition } from '../stubs/mapping.js';

/** Sends a reply in the manner that its stub and the flags ask for. */
export function deliver(
  incoming: IncomingMessage,
  response: ServerResponse,
  plain: Reply,
  definition: ResponseDefinition | undefined,
  { enableStubCors, disableGzip }: Settings,
): Eventually<void> {
  const reply = enableStubCors ? withCors(plain, incoming.headers.origin) : plain;
  if (definition?.fault) {
    reply.stream?.destroy();
    return sendFault(response, definition.fault);
  }
  const isPlain = disableGzip || !acceptsGzip(incoming.headers['accept-encoding']) || incoming.method === 'HEAD';
  const packed = isPlain ? reply : gzipReply(reply);
  const dribble = definition?.chunkedDribbleDelay;
  return packed instanceof Promise
    ? packed.then((late) => send(response, late, dribble))
    : send(response, packed, dribble);
}

function send(response: ServerResponse, reply: Reply, dribble: Dribble | undefined): void {
  if (dribble) dribbleReply(response, reply, dribble);
  else sendReply(response, reply);
}
