import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { AdminHost } from '../admin/admin-api.js';
import { StubTraffic } from '../answering/stub-traffic.js';
import { Recorder } from '../outgoing/recorder.js';
import type { Settings } from '../settings/options.js';
import type { Connection } from '../stubs/mock-request.js';
import type { Mock } from './mock.js';
import { openMock, type ProgressListener } from './open-mock.js';

/** A mock folder that answers requests, whoever owns the port. */
export interface Service {
  readonly mock: Mock;
  /** `prefix` is the path under which the mock is mounted, and which the request's URL starts with. */
  handle(incoming: IncomingMessage, response: ServerResponse, prefix?: string): void;
  close(): Promise<void>;
}

const ADMIN_URL = /^\/__admin(?:[/?]|$)/;

/** An address as it stands in a URL. */
export function urlHost(address: string): string {
  return address.includes(':') ? `[${address}]` : address;
}

function describe(socket: Socket, prefix: string): Connection {
  const plain = (address = ''): string => address.replace(/^::ffff:(?=\d+\.)/, '');
  const authority = `${urlHost(plain(socket.localAddress))}:${socket.localPort}`;
  return { scheme: 'encrypted' in socket ? 'https' : 'http', clientIp: plain(socket.remoteAddress), authority, prefix };
}

/** The path and query. A client that takes us for its proxy sends a whole URL, and WireMock drops an empty query. */
function ownUrl(target: string, prefix: string): string {
  const local = target.startsWith('/') ? target : target.replace(/^\w+:\/\/[^/?]*/, '');
  const url = prefix === '' ? local : local.slice(prefix.length);
  const trimmed = url.endsWith('?') && url.indexOf('?') === url.length - 1 ? url.slice(0, -1) : url;
  return trimmed.startsWith('/') ? trimmed : `/${trimmed}`;
}

export async function openService(
  settings: Settings,
  host: AdminHost,
  onProgress?: ProgressListener,
): Promise<Service> {
  // Fastify and chokidar load while other threads read the tables.
  const [mock, { openAdminApi }, watching] = await Promise.all([
    openMock(settings, onProgress),
    import('../admin/admin-api.js'),
    settings.watch === false ? undefined : import('../folder/watcher.js'),
  ]);
  const recorder = new Recorder(mock);
  const traffic = new StubTraffic(mock, recorder);
  const admin = await openAdminApi(mock, recorder, host);
  const watcher = watching && new watching.Watcher(mock);
  const connections = new WeakMap<Socket, Connection>();
  return {
    mock,
    handle(incoming, response, prefix = ''): void {
      const url = ownUrl(incoming.url ?? '/', prefix);
      let connection = connections.get(incoming.socket);
      if (connection?.prefix !== prefix) {
        connection = describe(incoming.socket, prefix);
        connections.set(incoming.socket, connection);
      }
      // Nothing else leads to the admin routes, so no other spelling of the path can get round their guard.
      if (ADMIN_URL.test(url)) admin.handle(incoming, response, url, connection);
      else traffic.handle(incoming, response, url, connection);
    },
    async close(): Promise<void> {
      await watcher?.close();
      await admin.close();
      await mock.close();
    },
  };
}
