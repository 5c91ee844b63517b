import type { IncomingMessage, ServerResponse } from 'node:http';
import { acceptsGzip, gzipReply } from '../http/compress.js';
import { withCors } from '../http/cors.js';
import type { Reply } from '../http/reply.js';
import { dribbleReply, sendFault, sendReply } from '../http/send-reply.js';
import type { Eventually } from '../problems/eventually.js';
import type { Settings } from '../settings/options.js';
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
  if (definition?.fault) return sendFault(response, definition.fault);
  if (definition?.chunkedDribbleDelay) return dribbleReply(response, reply, definition.chunkedDribbleDelay);
  if (disableGzip || !acceptsGzip(incoming.headers['accept-encoding']) || incoming.method === 'HEAD')
    return sendReply(response, reply);
  const packed = gzipReply(reply);
  return packed instanceof Promise ? packed.then((late) => sendReply(response, late)) : sendReply(response, packed);
}
