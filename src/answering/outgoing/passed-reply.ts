import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import {
  type HeaderList,
  headerPairs,
  headerValue,
  isEventStream,
  withoutHeaders,
} from '../../base/http/header-list.js';
import { readBytes, unpooled } from '../../base/http/read-body.js';
import { makeReply, type Reply, streamReply, upgradeReply } from '../../base/http/reply.js';
import { endToEnd } from './outgoing-request.js';

/** How long a body may take and still be passed on whole, so that a contract can check it and a failure is a 500. */
const DECLARED_WAIT_MS = 100;
const UNDECLARED_WAIT_MS = 25;
const MOST_HELD_BYTES = 1024 * 1024;

/** The body if it ends soon. Otherwise the message is left with all of it still to read. */
function promptBody(message: IncomingMessage, waitMs: number): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const giveUp = (): void => {
      clearTimeout(timer);
      message.pause().off('data', take).off('end', finish);
      for (const chunk of chunks.splice(0).reverse()) message.unshift(chunk);
      resolve(undefined);
    };
    const take = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MOST_HELD_BYTES && !message.complete) giveUp();
    };
    const finish = (): void => {
      clearTimeout(timer);
      resolve(unpooled(chunks, size));
    };
    // Timers run before waiting input is read, which on a busy server may be the whole body.
    const timer = setTimeout(() => setImmediate(() => message.complete || giveUp()), waitMs);
    message.on('data', take).once('end', finish).once('error', reject);
  });
}

/** The target's headers that the client gets. */
export function passedHeaders({ rawHeaders, headers }: IncomingMessage): string[] {
  // Node undoes only the chunking, so any other transfer coding is still on the body.
  const codings = headers['transfer-encoding']?.replace(/,?\s*chunked\s*$/i, '');
  return [...endToEnd(rawHeaders), ...(codings ? ['Content-Encoding', codings] : [])];
}

export interface Passing {
  readonly method: string;
  readonly headers: HeaderList;
  readonly statusMessage: string | undefined;
  /** Read the whole body first, up to this size. */
  readonly wholeUpTo: number | undefined;
}

export async function passedReply(message: IncomingMessage, passing: Passing): Promise<Reply> {
  const { method, headers, statusMessage, wholeUpTo } = passing;
  const status = message.statusCode ?? 502;
  if (method === 'HEAD' || status === 204 || status === 304) {
    message.destroy();
    // A length here is that of the body that a GET would have had.
    return {
      status,
      statusMessage,
      headers: status === 204 ? withoutHeaders(headers, ['content-length']) : headers,
      body: '',
    };
  }
  if (message.errored) throw message.errored;
  const trailers = (): HeaderList => endToEnd(message.rawTrailers);
  const isDeclared = headerValue(headers, 'content-length') !== undefined;
  let body: Buffer | undefined;
  if (wholeUpTo !== undefined) body = await readBytes(message, 'its answer', wholeUpTo);
  else if (!isEventStream(headers))
    body = await promptBody(message, isDeclared ? DECLARED_WAIT_MS : UNDECLARED_WAIT_MS);
  if (!body) return { ...streamReply(status, headers, message, statusMessage), trailers };
  const reply = makeReply(status, withoutHeaders(headers, ['content-length']), body, statusMessage);
  const last = trailers();
  if (last.length === 0) return reply;
  // Trailers need chunks, which a Content-Length would rule out.
  return { ...reply, headers: withoutHeaders(reply.headers, ['content-length']), trailers: () => last };
}

/** Joins the client's connection to the target's. Frames pass unread, so extensions and close codes are theirs alone. */
export function tunnelReply(target: Socket, headers: HeaderList): Reply {
  const all = [...headers, 'Connection', 'Upgrade', 'Upgrade', 'websocket'];
  const reply = upgradeReply(({ socket: client, head }) => {
    const lines = headerPairs(all).map(([name, value]) => `${name}: ${value}\r\n`);
    client.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`, 'latin1');
    target.write(head);
    for (const [from, to] of [
      [client, target],
      [target, client],
    ] as const) {
      if (from.destroyed) to.destroy();
      from.pipe(to);
      from.once('close', () => to.destroySoon());
    }
  }, all);
  return { ...reply, stream: target };
}
