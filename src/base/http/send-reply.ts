import { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { groupHeaders, type HeaderList, headerValue, oneOrMany, withoutHeaders } from './header-list.js';
import { bodyBytes, jsonReply, type Reply } from './reply.js';
import { whileConnected } from './timers.js';
import { takeUpgrade } from './upgrade.js';

export { whileConnected } from './timers.js';

export interface Dribble {
  readonly numberOfChunks: number;
  readonly totalDuration: number;
}

const NO_UPGRADE = 'This request cannot become a WebSocket: that needs HTTP/1.1, on a port that csvmock itself opened.';

/** Node refuses a `Trailer` header unless the body is sent in chunks. */
function withRoomForTrailers({ req }: ServerResponse, status: number, headers: HeaderList): HeaderList {
  const hasChunks =
    req.httpVersion !== '1.0' && req.method !== 'HEAD' && status >= 200 && status !== 204 && status !== 304;
  return withoutHeaders(headers, [hasChunks ? 'content-length' : 'trailer']);
}

function writeHead(response: ServerResponse, { status, statusMessage }: Reply, given: HeaderList): void {
  const headers = headerValue(given, 'trailer') === undefined ? given : withRoomForTrailers(response, status, given);
  // Once a header has been set, by a host app or by `app.inject()`, Node keeps only the last of a repeated name in a list.
  if (response.constructor === ServerResponse && response.getHeaderNames().length === 0) {
    response.writeHead(status, statusMessage, headers as string[]);
    return;
  }
  const cookies = [response.getHeader('set-cookie') ?? []].flat().flatMap((cookie) => ['Set-Cookie', String(cookie)]);
  response.writeHead(status, statusMessage, oneOrMany(groupHeaders([...cookies, ...headers])));
}

function end(response: ServerResponse, { trailers }: Reply, last: string | Buffer): void {
  if (trailers) response.addTrailers(oneOrMany(groupHeaders(trailers())));
  response.end(last);
}

function sendStream(response: ServerResponse, reply: Reply, stream: Readable): void {
  // Ending the answer in good order would pass a part off as the whole.
  const cut = (): unknown => response.destroy(new Error('The stream broke off.'));
  stream.on('error', cut);
  if (response.destroyed) return void stream.destroy();
  response.once('close', () => stream.destroy());
  writeHead(response, reply, reply.headers);
  if (response.req.method === 'HEAD') return void response.end();
  if (stream.destroyed) return void cut();
  response.flushHeaders();
  // A client that has closed its side may be waiting for the head. Once a stream has begun, closing means that it has
  // left.
  if (response.req.httpVersionMajor === 1) {
    const { socket } = response.req;
    socket.once('end', cut);
    response.once('close', () => socket.off('end', cut));
  }
  stream.once('end', () => end(response, reply, '')).once('close', () => stream.readableEnded || cut());
  stream.pipe(response, { end: false });
}

function handOver(response: ServerResponse, { stream }: Reply, takeOver: NonNullable<Reply['takeOver']>): void {
  const upgrade = response.destroyed ? undefined : takeUpgrade(response);
  if (upgrade) return void takeOver(upgrade);
  stream?.destroy();
  sendReply(response, jsonReply(501, { error: NO_UPGRADE }));
}

export function sendReply(response: ServerResponse, reply: Reply): void {
  if (reply.takeOver) handOver(response, reply, reply.takeOver);
  else if (reply.stream) sendStream(response, reply, reply.stream);
  else {
    writeHead(response, reply, reply.headers);
    end(response, reply, reply.body);
  }
}

/** Sends the body in equal pieces, with an equal wait before each. A stream keeps its own pace. */
export function dribbleReply(response: ServerResponse, reply: Reply, { numberOfChunks, totalDuration }: Dribble): void {
  if (reply.stream || reply.takeOver) return void sendReply(response, reply);
  const bytes = bodyBytes(reply.body);
  const count = Math.max(1, Math.min(numberOfChunks, bytes.length));
  const size = Math.floor(bytes.length / count);
  const started = performance.now();
  const headers = withoutHeaders(reply.headers, ['content-length']);
  const sendFrom = (sent: number): void => {
    const due = started + ((sent + 1) * totalDuration) / count;
    whileConnected(response, Math.max(0, Math.ceil(due - performance.now())), () => {
      if (sent === 0) writeHead(response, reply, headers);
      if (sent + 1 === count) return end(response, reply, bytes.subarray(sent * size));
      response.write(bytes.subarray(sent * size, (sent + 1) * size));
      sendFrom(sent + 1);
    });
  };
  sendFrom(0);
}
