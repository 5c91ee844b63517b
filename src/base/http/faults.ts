import { randomBytes } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';

export type Fault =
  'EMPTY_RESPONSE' | 'MALFORMED_RESPONSE_CHUNK' | 'RANDOM_DATA_THEN_CLOSE' | 'CONNECTION_RESET_BY_PEER';

const noise = (): string => `?${randomBytes(24).toString('base64')}`;

/** Node resets only a plain TCP socket. That of a TLS socket is its `_parent`. */
function reset(socket: Socket & { readonly _parent?: Socket | null }): void {
  try {
    (socket._parent ?? socket).resetAndDestroy();
  } catch {
    // A pipe, or the stand-in of `app.inject()`.
    socket.destroy();
  }
}

const endWith = (socket: Socket, text: string): unknown => socket.end(text, () => socket.destroy());

const ON_SOCKET: Readonly<Record<Fault, (socket: Socket) => void>> = {
  EMPTY_RESPONSE: (socket) => endWith(socket, ''),
  MALFORMED_RESPONSE_CHUNK: (socket) =>
    endWith(socket, `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${noise()}`),
  RANDOM_DATA_THEN_CLOSE: (socket) => endWith(socket, noise()),
  CONNECTION_RESET_BY_PEER: reset,
};

/** Other requests share an HTTP/2 connection, so a fault breaks only its own stream. */
function breakStream(stream: ServerHttp2Stream, fault: Fault): void {
  const cut = (): unknown => stream.destroy(new Error(fault));
  if (fault !== 'MALFORMED_RESPONSE_CHUNK') return void cut();
  stream.respond({ ':status': 200 });
  stream.write(noise(), () => setImmediate(cut));
}

export function sendFault(response: ServerResponse & { readonly stream?: ServerHttp2Stream }, fault: Fault): void {
  if (response.destroyed) return;
  if (response.stream) breakStream(response.stream, fault);
  else if (response.socket) ON_SOCKET[fault](response.socket);
  else response.destroy();
}
