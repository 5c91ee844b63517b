import { IncomingMessage, type RequestListener, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { type HeaderList, headerTokens } from './header-list.js';

/** A connection that has left HTTP. Nothing has been written to it for this request. */
export interface Upgrade {
  readonly incoming: IncomingMessage;
  readonly socket: Socket;
  /** What the client sent after its request. */
  readonly head: Buffer;
}

const offered = new WeakMap<ServerResponse, Upgrade>();

export function isWebSocketRequest(method: string | undefined, headers: HeaderList): boolean {
  return (
    method === 'GET' &&
    headerTokens(headers, 'upgrade').includes('websocket') &&
    headerTokens(headers, 'connection').includes('upgrade')
  );
}

/**
 * Node stops reading HTTP at any request whose `upgrade` is true, and its body is lost. Java's client offers `h2c` with
 * its first request, so only a WebSocket counts. Node.js 20 has no `shouldUpgradeCallback` to say so.
 */
export class UpgradableRequest extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && (this.method === 'CONNECT' || isWebSocketRequest(this.method, this.rawHeaders));
  }

  set upgrade(offers: boolean) {
    this.offersUpgrade = offers;
  }
}

/** A WebSocket request goes to `handler` like any other. Its reply takes the socket over, or refuses in plain HTTP. */
export function serveUpgrades(server: Server, handler: RequestListener): void {
  server.on('upgrade', (incoming: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    const response = new ServerResponse(incoming);
    response.shouldKeepAlive = false;
    try {
      response.assignSocket(socket);
    } catch {
      // The client did not wait for its last answer, which is still being written.
      return void socket.destroy();
    }
    response.once('finish', () => socket.destroySoon());
    offered.set(response, { incoming, socket, head });
    handler(incoming, response);
  });
}

/** Takes the connection from its response, which counts as closed. Undefined if the request cannot be upgraded. */
export function takeUpgrade(response: ServerResponse): Upgrade | undefined {
  const upgrade = offered.get(response);
  if (!upgrade) return undefined;
  offered.delete(response);
  response.detachSocket(upgrade.socket);
  process.nextTick(() => response.emit('close'));
  return upgrade;
}
