import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { codeOf, MockError, messageOf } from '../errors/mock-error.js';
import type { ServerTls } from './certificate.js';
import { MAX_HEADER_BYTES } from './header-list.js';
import { handleUnparsedRequests } from './unparsed-requests.js';
import { serveUpgrades, UpgradableRequest } from './upgrade.js';

export interface Listener {
  readonly port: number;
  /** The IP address that the bind address resolved to. */
  readonly address: string;
  close(): Promise<void>;
}

export interface ListenOptions {
  readonly port: number;
  readonly bindAddress: string;
  readonly certificate?: ServerTls | undefined;
}

interface SharingContext extends http.Server {
  readonly _sharedCreds?: { readonly context: { setAllowPartialTrustChain?(): void } };
}

/**
 * An idle connection stays open, so that no client finds it closed, and no request sets and clears a timer. TCP's
 * keep-alive ends those whose client has vanished.
 */
const HTTP_OPTIONS = {
  keepAliveTimeout: 0,
  keepAlive: true,
  keepAliveInitialDelay: 60_000,
  maxHeaderSize: MAX_HEADER_BYTES,
  requireHostHeader: false,
  IncomingMessage: UpgradableRequest,
};
/** A client that has closed its side may be waiting or gone, and only writing to it tells which. */
const HALF_CLOSED_WAIT_MS = 60_000;
const FREE_PORT_ATTEMPTS = 5;

function answerHalfClosed(server: http.Server, event: 'connection' | 'secureConnection'): void {
  Object.assign(server, { httpAllowHalfOpen: true });
  server.on(event, (socket: Socket) => {
    if ('alpnProtocol' in socket && socket.alpnProtocol === 'h2') return;
    socket.allowHalfOpen = true;
    socket.once('end', () => socket.writable && socket.setTimeout(HALF_CLOSED_WAIT_MS, () => socket.destroy()));
  });
}

async function secureServer({ http2, ...tls }: ServerTls, handler: http.RequestListener): Promise<http.Server> {
  const ALPNProtocols = http2 ? ['h2', 'http/1.1'] : ['http/1.1'];
  const server = (await import('node:https')).createServer({ ...HTTP_OPTIONS, ...tls, ALPNProtocols }, handler);
  // Node's server does not pass this option on to its context.
  if (tls.allowPartialTrustChain) (server as SharingContext)._sharedCreds?.context.setAllowPartialTrustChain?.();
  if (http2) (await import('./http2.js')).serveHttp2(server, handler);
  return server;
}

async function listenOn(
  host: string,
  port: number,
  certificate: ServerTls | undefined,
  handler: http.RequestListener,
): Promise<Listener> {
  const server = certificate ? await secureServer(certificate, handler) : http.createServer(HTTP_OPTIONS, handler);
  answerHalfClosed(server, certificate ? 'secureConnection' : 'connection');
  // Node would drop the headers after the first thousand in silence. Their size is bounded.
  server.maxHeadersCount = 0;
  serveUpgrades(server, handler);
  handleUnparsedRequests(server);
  // Node's own list leaves out a connection that is still in its TLS handshake.
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });
  await once(server.listen({ host, port }), 'listening');
  // Failing to accept one connection, for want of file handles say, must not end the process.
  server.on('error', () => undefined);
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      for (const socket of sockets) socket.destroy();
    });
  return { ...(server.address() as AddressInfo), close };
}

/** Clients differ in which address they take `localhost` for, so it is both, where the machine has IPv6. */
async function listenOnLocalhost(
  { port, certificate }: ListenOptions,
  handler: http.RequestListener,
): Promise<Listener> {
  for (let attempt = 1; ; attempt++) {
    const first = await listenOn('127.0.0.1', port, certificate, handler);
    try {
      const second = await listenOn('::1', first.port, certificate, handler);
      return { ...first, close: async (): Promise<void> => void (await Promise.all([first.close(), second.close()])) };
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE') return first;
      await first.close();
      if (port !== 0 || attempt === FREE_PORT_ATTEMPTS) throw error;
    }
  }
}

function explain(error: unknown, { port, bindAddress, certificate }: ListenOptions): string {
  const flag = certificate ? '--https-port' : '--port';
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `Port ${port} is already in use. Choose another with ${flag}, or take a free one with ${flag} 0.`;
    case 'EACCES':
      return `Port ${port} needs privileges that this user lacks. Choose one above 1023 with ${flag}.`;
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `"${bindAddress}" is not an address of this machine. Check --bind-address.`;
    default:
      return `Cannot listen on ${bindAddress}, port ${port}: ${messageOf(error)}`;
  }
}

export async function listen(options: ListenOptions, handler: http.RequestListener): Promise<Listener> {
  const { bindAddress, port, certificate } = options;
  try {
    return await (bindAddress === 'localhost'
      ? listenOnLocalhost(options, handler)
      : listenOn(bindAddress, port, certificate, handler));
  } catch (error) {
    throw new MockError(explain(error, options));
  }
}
