import { createClient, createCluster } from '@redis/client';
import { MockError } from '../../base/errors/mock-error.js';
import { percentDecode } from '../../stubs/url-encoding.js';

export interface RedisAddress {
  readonly url: URL;
  /** `host:port`, with no password. */
  readonly shown: string;
  withoutSecrets(text: string): string;
}

/** What one server and a cluster have in common. */
export interface Clients {
  send(key: string, command: readonly string[]): Promise<unknown>;
  publish(text: string): Promise<number>;
  ping(): Promise<unknown>;
  destroy(): void;
}

interface ClientEvents {
  notice(text: string): void;
  failed(error: unknown): void;
}

/** The message never holds the text, which may hold a password. */
export function redisAddress(text: string): RedisAddress {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^rediss?:$/.test(url.protocol) || url.hostname === '' || !/^(?:\/\d*)?$/.test(url.pathname)) {
    const shape = 'redis://host:6379/0, or rediss:// for TLS. Percent-encode any / ? # @ in a password.';
    throw new MockError(`--state must be a URL such as ${shape}`);
  }
  const secrets = [url.password, percentDecode(url.password)].filter((secret) => secret !== '');
  return {
    url,
    shown: `${url.hostname}:${url.port || 6379}`,
    withoutSecrets: (message) => secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), message),
  };
}

/** Connects to one server, or to the whole cluster if it is a node of one. `signal` destroys what has been made. */
export async function openClients(
  { url }: RedisAddress,
  channel: string,
  events: ClientEvents,
  signal: AbortSignal,
): Promise<Clients> {
  const made: { destroy(): void }[] = [];
  const destroy = (): void => {
    for (const client of made.splice(0)) {
      try {
        client.destroy();
      } catch {
        // It throws if it has closed by itself.
      }
    }
  };
  signal.addEventListener('abort', destroy);
  const own = <Client extends { destroy(): void; on(event: 'error', listener: (error: unknown) => void): unknown }>(
    client: Client,
  ): Client => {
    signal.throwIfAborted();
    client.on('error', events.failed);
    made.push(client);
    return client;
  };
  const common = { disableOfflineQueue: true, disableClientInfo: true, maintNotifications: 'disabled' } as const;
  const socket = { reconnectStrategy: false } as const;
  // The link has its own time limit, and the library's costs a timer for each command.
  const commandOptions = { timeout: undefined };
  const single = { ...common, url: url.href, socket, RESP: 2, commandOptions } as const;

  const first = await own(createClient(single)).connect();
  if (!String(await first.sendCommand(['INFO', 'cluster'])).includes('cluster_enabled:1')) {
    await (await own(createClient(single)).connect()).subscribe(channel, events.notice);
    return {
      send: (_key, command) => first.sendCommand(command),
      publish: (text) => first.publish(channel, text),
      ping: () => first.ping(),
      destroy,
    };
  }

  destroy();
  const defaults = {
    ...common,
    username: percentDecode(url.username) || undefined,
    password: percentDecode(url.password) || undefined,
    socket: url.protocol === 'rediss:' ? ({ ...socket, tls: true } as const) : socket,
  };
  const cluster = own(createCluster({ rootNodes: [{ url: url.href }], defaults, RESP: 2, commandOptions }));
  cluster.on('node-error', events.failed);
  await cluster.connect();
  // A sharded channel lives on one node, which can therefore count all who hear it.
  await cluster.sSubscribe(channel, events.notice);
  const checkNodes = async (): Promise<void> => {
    const states = await Promise.all(
      cluster.masters.map(async (node) => (await cluster.nodeClient(node)).clusterInfo()),
    );
    if (states.some((state) => !String(state).includes('cluster_state:ok'))) throw new Error('the cluster is down');
  };
  await checkNodes();
  return {
    send: (key, command) => cluster.sendCommand(key, false, [...command]),
    publish: (text) => cluster.sPublish(channel, text),
    ping: checkNodes,
    destroy,
  };
}
