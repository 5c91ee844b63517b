import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { checkedName, sandboxNamed, sandboxPrefix } from '../sandbox/naming.js';
import type { Connection } from '../stubs/mock-request.js';

/** An address as it stands in a URL. */
export function urlHost(address: string): string {
  return address.includes(':') ? `[${address}]` : address;
}

function describe({ socket, httpVersion }: IncomingMessage, prefix: string, sandbox: string): Connection {
  const plain = (address = ''): string => address.replace(/^::ffff:(?=\d+\.)/, '');
  const authority = `${urlHost(plain(socket.localAddress))}:${socket.localPort}`;
  const scheme = 'encrypted' in socket ? 'https' : 'http';
  return { scheme, protocol: `HTTP/${httpVersion}`, clientIp: plain(socket.remoteAddress), authority, prefix, sandbox };
}

function after(prefix: string, url: string): string {
  const rest = prefix === '' ? url : url.slice(prefix.length);
  return rest.startsWith('/') ? rest : `/${rest}`;
}

/** The path and query. A client that takes us for its proxy sends a whole URL, and WireMock drops an empty query. */
function localUrl(target: string): string {
  const url = target.startsWith('/') ? target : target.replace(/^\w+:\/\/[^/?]*/, '');
  return url.endsWith('?') && url.indexOf('?') === url.length - 1 ? url.slice(0, -1) : url;
}

export interface Address {
  /** Without the mount's prefix or the sandbox's. */
  readonly url: string;
  readonly connection: Connection;
}

/** Works out where each request is going. A bad name for a sandbox is a 400. */
export function addressing(sandboxHeader: string): (incoming: IncomingMessage, mount: string) => Address {
  const header = sandboxHeader.toLowerCase();
  const connections = new WeakMap<Socket, Connection>();
  return (incoming, mount): Address => {
    const mounted = after(mount, localUrl(incoming.url ?? '/'));
    const own = sandboxPrefix(mounted);
    const sandbox = sandboxNamed(own, incoming.headers, header);
    const prefix = mount + own;
    let connection = connections.get(incoming.socket);
    if (connection?.prefix !== prefix || connection.sandbox !== sandbox) {
      connection = describe(incoming, prefix, checkedName(sandbox));
      connections.set(incoming.socket, connection);
    }
    return { url: after(own, mounted), connection };
  };
}
