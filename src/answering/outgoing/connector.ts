import dns from 'node:dns';
import { once } from 'node:events';
import net from 'node:net';
import type { SecureContext } from 'node:tls';
import { MockError } from '../../base/errors/mock-error.js';
import { bareHost } from '../../base/http/loopback.js';
import type { Settings } from '../../base/settings/options.js';
import { type TargetTest, targetTest } from './proxy-targets.js';
import { type ForwardProxy, openTunnel, parseProxyVia, portOf } from './proxy-via.js';

export interface Route {
  readonly socket: net.Socket;
  /** Set when the socket ends at this proxy, which must be given the whole URL. */
  readonly through?: ForwardProxy;
}

const REFUSED_TARGET = 'it is ruled out by --allow-proxy-targets or --deny-proxy-targets';

/** Opens connections to the servers that the rules permit, directly or through `--proxy-via`. */
export class Connector {
  readonly proxy: ForwardProxy | undefined;
  private readonly permits: TargetTest;

  constructor(
    private readonly settings: Settings,
    private readonly secureContext: SecureContext | undefined,
  ) {
    this.permits = targetTest(settings.allowProxyTargets, settings.denyProxyTargets);
    this.proxy = settings.proxyVia === undefined ? undefined : parseProxyVia(settings.proxyVia);
  }

  /** `signal` ends the attempt, and later the connection. */
  async connect(server: URL, needsTunnel: boolean, signal: AbortSignal): Promise<Route> {
    const { proxy, secureContext } = this;
    const host = bareHost(server);
    const isSecure = server.protocol === 'https:';
    if (net.isIP(host) && !this.permits(host, host)) throw new MockError(REFUSED_TARGET);
    if (proxy) await this.checkName(host);
    const tied = (socket: net.Socket): net.Socket => {
      if (signal.aborted) socket.destroy(signal.reason);
      signal.addEventListener('abort', () => socket.destroy(signal.reason));
      return socket.on('error', () => socket.destroy());
    };
    const dial = async (options: net.TcpNetConnectOpts): Promise<net.Socket> => {
      const socket = tied(net.connect({ ...options, noDelay: true }));
      await once(socket, 'connect');
      return socket;
    };
    if (proxy && !isSecure && !needsTunnel)
      return { socket: await dial({ host: proxy.host, port: proxy.port }), through: proxy };
    const plain = proxy
      ? tied(await openTunnel(proxy, server, signal))
      : await dial({ host, port: portOf(server), lookup: this.lookup });
    if (!isSecure) return { socket: plain };
    const { connect } = await import('node:tls');
    const rejectUnauthorized = !this.settings.trustAllProxyTargets;
    const servername = net.isIP(host) ? '' : host;
    const socket = tied(connect({ socket: plain, host, servername, rejectUnauthorized, secureContext }));
    await once(socket, 'secureConnect');
    return { socket };
  }

  /** The proxy looks the name up by itself, and may know one that we do not. Then only the name can be judged. */
  private async checkName(host: string): Promise<void> {
    if (!this.settings.allowProxyTargets && !this.settings.denyProxyTargets) return;
    const found = await dns.promises.lookup(host, { all: true }).catch(() => [{ address: '' }]);
    if (!found.every(({ address }) => this.permits(host, address))) throw new MockError(REFUSED_TARGET);
  }

  /** The rules are applied to the very addresses that the connection uses. */
  private readonly lookup: net.LookupFunction = (host, options, done): void => {
    dns.lookup(host, { ...options, all: true }, (error, found) => {
      const [first] = found ?? [];
      if (error || !first) done(error, []);
      else if (!found.every(({ address }) => this.permits(host, address))) done(new MockError(REFUSED_TARGET), []);
      else done(null, options.all ? found : first.address, first.family);
    });
  };
}
