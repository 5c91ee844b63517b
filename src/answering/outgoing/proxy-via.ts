import { once } from 'node:events';
import http from 'node:http';
import type { Socket } from 'node:net';
import { MockError } from '../../base/errors/mock-error.js';
import { bareHost } from '../../base/http/loopback.js';

/** The forward proxy of `--proxy-via`. */
export interface ForwardProxy {
  readonly host: string;
  readonly port: number;
  /** `Proxy-Authorization`, if it has a user. */
  readonly headers: readonly string[];
}

export function portOf({ port, protocol }: URL): number {
  return Number(port) || (protocol === 'https:' ? 443 : 80);
}

/** The error does not repeat the text, which may hold a password. */
export function parseProxyVia(text: string): ForwardProxy {
  const written = text.includes('://') ? text : `http://${text}`;
  const url = URL.canParse(written) ? new URL(written) : undefined;
  if (url?.protocol !== 'http:' || url.pathname !== '/')
    throw new MockError('--proxy-via must be host:port or http://user:password@host:port.');
  const user = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  const headers = url.username
    ? ['Proxy-Authorization', `Basic ${Buffer.from(user, 'latin1').toString('base64')}`]
    : [];
  return { host: bareHost(url), port: portOf(url), headers };
}

/** A connection to `server` through the proxy. */
export async function openTunnel(
  { host, port, headers }: ForwardProxy,
  server: URL,
  signal: AbortSignal,
): Promise<Socket> {
  const path = `${server.hostname}:${portOf(server)}`;
  const list = ['Host', path, ...headers] as unknown as http.OutgoingHttpHeaders;
  const call = http.request({ host, port, method: 'CONNECT', path, headers: list, agent: false, signal }).end();
  const [{ statusCode = 0, statusMessage }, socket, head] = (await once(call, 'connect')) as [
    http.IncomingMessage,
    Socket,
    Buffer,
  ];
  socket.on('error', () => socket.destroy());
  if (statusCode >= 200 && statusCode < 300) {
    socket.unshift(head);
    return socket;
  }
  socket.destroy();
  throw new MockError(`the proxy answered ${statusCode} ${statusMessage}`);
}
