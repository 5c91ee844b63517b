import net from 'node:net';
import tls from 'node:tls';
import { createClient, createCluster } from '@redis/client';
import { MockError } from '../../base/errors/mock-error.js';
import { bareHost } from '../../base/http/loopback.js';
import { percentDecode } from '../../stubs/url-encoding.js';

export interface RedisAddress {
  readonly url: URL;
  /** `host:port`, with no password. */
  readonly shown: string;
  withoutSecrets(text: string): string;
}

export interface NodeAddress {
  readonly host: string;
  readonly port: number;
}

/** What one server and a cluster have in common. */
export interface Clients {
  send(key: string, command: readonly string[]): Promise<unknown>;
  publish(text: string): Promise<number>;
  /** Rejects unless every master would take a write. Nothing is written. */
  probe(key: string): Promise<unknown>;
  /** Each master's `maxmemory-policy`. It rejects for a user who may not run INFO. */
  evictionPolicies(): Promise<string[]>;
  /** The nodes of a cluster, replicas too, as they were on connecting. */
  readonly nodes: readonly NodeAddress[];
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

/** Node sends no SNI unless it is told to. A cluster's node that is known by its IP address goes by the URL's name too. */
function tlsOptions(url: URL, host: string): tls.ConnectionOptions {
  const servername = [host, bareHost(url)].find((name) => !net.isIP(name));
  if (url.protocol !== 'rediss:' || servername === undefined) return {};
  return {
    servername,
    checkServerIdentity: (_, certificate) =>
      tls.checkServerIdentity(host, certificate) && tls.checkServerIdentity(servername, certificate),
  };
}

function urlOf(url: URL, { host, port }: NodeAddress): URL {
  return Object.assign(new URL(url), { host: `${net.isIPv6(host) ? `[${host}]` : host}:${port}` });
}

const policyIn = (info: unknown): string[] => /^maxmemory_policy:(\S+)/m.exec(String(info))?.slice(1) ?? [];

/**
 * Connects to one server, or to the whole cluster if it is a node of one. `through` is another node of that cluster to
 * start from. `signal` destroys what has been made.
 */
export async function openClients(
  { url }: RedisAddress,
  through: NodeAddress | undefined,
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
  const start = through ? urlOf(url, through) : url;
  const root = { url: start.href, socket: { ...socket, ...tlsOptions(url, bareHost(start)) } as typeof socket };
  const single = { ...common, ...root, RESP: 2, commandOptions } as const;

  const first = await own(createClient(single)).connect();
  // INFO would say the same, but the usual ACL `-@dangerous` forbids it.
  const hello = await first.sendCommand<unknown[]>(['HELLO', '2']);
  const [mode, role] = ['mode', 'role'].map((name) => hello[hello.indexOf(name) + 1]);
  if (mode !== 'cluster') {
    if (through) throw new Error(`${start.host} is no longer a node of its cluster`);
    if (role === 'replica') throw new Error('it is a read-only replica. Name the master');
    await (await own(createClient(single)).connect()).subscribe(channel, events.notice);
    return {
      send: (_key, command) => first.sendCommand(command),
      publish: (text) => first.publish(channel, text),
      probe: (key) => first.sendCommand(['SET', key, '', 'XX']),
      evictionPolicies: async () => policyIn(await first.info('memory')),
      nodes: [],
      destroy,
    };
  }

  const shards = await first.clusterSlots();
  const nodes = shards.flatMap(({ master, replicas }) => [master, ...replicas]);
  destroy();
  const defaults = {
    ...common,
    username: percentDecode(url.username) || undefined,
    password: percentDecode(url.password) || undefined,
    socket: url.protocol === 'rediss:' ? ({ ...socket, tls: true } as const) : socket,
  };
  // The library takes what this gives as the options of the node's socket.
  const nodeAddressMap = (address: string): NodeAddress => {
    const colon = address.lastIndexOf(':');
    const host = address.slice(0, colon);
    return { ...tlsOptions(url, host), host, port: Number(address.slice(colon + 1)) };
  };
  const cluster = own(createCluster({ rootNodes: [root], defaults, nodeAddressMap, RESP: 2, commandOptions }));
  cluster.on('node-error', events.failed);
  await cluster.connect();
  // A sharded channel lives on one node, which can therefore count all who hear it.
  await cluster.sSubscribe(channel, events.notice);
  const askMasters = (...command: string[]): Promise<unknown[]> =>
    Promise.all(cluster.masters.map(async (node) => (await cluster.nodeClient(node)).sendCommand(command)));
  const checkNodes = async (): Promise<void> => {
    const states = await askMasters('CLUSTER', 'INFO');
    if (states.some((state) => !String(state).includes('cluster_state:ok'))) throw new Error('the cluster is down');
  };
  await checkNodes();
  return {
    send: (key, command) => cluster.sendCommand(key, false, [...command]),
    publish: (text) => cluster.sPublish(channel, text),
    // A key would reach one master only. Redis 7 refuses a script with this first line wherever it would refuse a write.
    probe: () => Promise.all([checkNodes(), askMasters('EVAL', '#!lua\nreturn 1', '0')]),
    evictionPolicies: async () => (await askMasters('INFO', 'memory')).flatMap(policyIn),
    nodes: [...new Map(nodes.map((node) => [node.id, node])).values()],
    destroy,
  };
}
