import { randomBytes } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { LONGEST_DELAY_MS } from '../stubs/delays.js';
import type { Dribble, Fault } from '../stubs/mapping.js';
import { groupHeaders, type HeaderList, oneOrMany, withoutHeaders } from './header-list.js';
import { bodyBytes, type Reply } from './reply.js';

const FAULTS: Readonly<Record<Fault, (socket: Socket) => void>> = {
  EMPTY_RESPONSE: (socket) => socket.end(),
  MALFORMED_RESPONSE_CHUNK: (socket) => socket.end(`HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n?${noise()}`),
  RANDOM_DATA_THEN_CLOSE: (socket) => socket.end(`?${noise()}`),
  // Node can reset a plain TCP socket only.
  CONNECTION_RESET_BY_PEER: (socket) => ('encrypted' in socket ? socket.destroy() : socket.resetAndDestroy()),
};

function noise(): string {
  return randomBytes(24).toString('base64');
}

export function sendFault(response: ServerResponse, fault: Fault): void {
  if (response.socket) FAULTS[fault](response.socket);
  else response.destroy();
}

function writeHead(response: ServerResponse, { status, statusMessage }: Reply, headers: HeaderList): void {
  // Once a host app has set a header, Node keeps only the last of a repeated name in a list.
  const isFresh = response.getHeaderNames().length === 0;
  response.writeHead(status, statusMessage, isFresh ? (headers as string[]) : oneOrMany(groupHeaders(headers)));
}

export function sendReply(response: ServerResponse, reply: Reply): void {
  writeHead(response, reply, reply.headers);
  response.end(reply.body);
}

/** Runs `work` after a wait, unless the client has gone by then. */
export function whileConnected(response: ServerResponse, delayMs: number, work: () => void): void {
  if (response.destroyed) return;
  const cancel = (): void => clearTimeout(timer);
  const timer = setTimeout(
    () => {
      response.off('close', cancel);
      work();
    },
    Math.min(delayMs, LONGEST_DELAY_MS),
  );
  response.once('close', cancel);
}

/** Sends the body in equal pieces, with an equal wait before each. */
export function dribbleReply(response: ServerResponse, reply: Reply, { numberOfChunks, totalDuration }: Dribble): void {
  const bytes = bodyBytes(reply.body);
  const count = Math.max(1, Math.min(numberOfChunks, bytes.length));
  const size = Math.floor(bytes.length / count);
  const started = performance.now();
  writeHead(response, reply, withoutHeaders(reply.headers, ['content-length']));
  const sendFrom = (sent: number): void => {
    const due = started + ((sent + 1) * totalDuration) / count;
    whileConnected(response, Math.max(0, Math.ceil(due - performance.now())), () => {
      if (sent + 1 === count) return void response.end(bytes.subarray(sent * size));
      response.write(bytes.subarray(sent * size, (sent + 1) * size));
      sendFrom(sent + 1);
    });
  };
  sendFrom(0);
}
