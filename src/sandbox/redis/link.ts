import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ErrorReply } from '@redis/client';
import { codeOf, MockError, messageOf } from '../../base/errors/mock-error.js';
import type { Log } from '../../base/errors/problem.js';
import { type Clients, type NodeAddress, openClients, type RedisAddress } from './clients.js';

/** Leaves a request time to be told, within two seconds, that Redis is away. */
const TIMEOUT_MS = 1500;
const CONNECT_TIMEOUT_MS = 3000;
const RETRY_MS = 200;
const TRY_AGAIN_MS = 20;

export interface Script {
  readonly source: string;
  readonly sha: string;
}

export function script(source: string): Script {
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

export interface LinkListener {
  notice(text: string): void;
  /** Notices may have been missed, and Redis may have lost anything. */
  connected(): void;
}

/** Rejects when `work` takes too long. `setImmediate` first lets in an answer that came while this process was busy. */
function inTime<T>(work: Promise<T>, timeoutMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => setImmediate(reject, new Error(`no answer in ${timeoutMs} ms`)), timeoutMs);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** A cluster says TRYAGAIN, and runs nothing, while it moves a sandbox's keys. This gives up before `inTime` would. */
async function untilTaken<T>(work: () => Promise<T>, timeoutMs: number): Promise<T> {
  const deadline = Date.now() + timeoutMs - RETRY_MS;
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!messageOf(error).startsWith('TRYAGAIN') || Date.now() > deadline) throw error;
      await sleep(TRY_AGAIN_MS);
    }
  }
}

/**
 * The connection to Redis. After any fault it is made anew, and until then every call is a 503 at once. No command
 * waits for the new connection or is sent again on it, so none runs twice.
 */
export class Link {
  /** In milliseconds since 1970. */
  connectedAt = 0;
  private clients: Clients | undefined;
  private cause = 'not connected yet';
  private reported: string | undefined;
  private nodes: readonly NodeAddress[] = [];
  private warnedOf: string | undefined;
  private reconnecting: Promise<void> | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly address: RedisAddress,
    private readonly channel: string,
    private readonly listener: LinkListener,
    private readonly log: Log,
  ) {}

  /** Tries once before it resolves, and goes on trying afterwards. */
  async open(): Promise<void> {
    if (!(await this.connect(undefined))) this.reconnect();
  }

  /** `key` chooses a cluster's node. */
  send(key: string, command: readonly string[], timeoutMs = TIMEOUT_MS): Promise<unknown> {
    return this.call((clients) => clients.send(key, command), timeoutMs);
  }

  run(
    { source, sha }: Script,
    keys: readonly string[],
    values: readonly string[],
    timeoutMs = TIMEOUT_MS,
  ): Promise<unknown> {
    const [key = ''] = keys;
    const rest = [String(keys.length), ...keys, ...values];
    const evaluate = (clients: Clients): Promise<unknown> =>
      clients.send(key, ['EVALSHA', sha, ...rest]).catch((error: unknown) => {
        if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
        return clients.send(key, ['EVAL', source, ...rest]);
      });
    return this.call(evaluate, timeoutMs);
  }

  /** Resolves to how many replicas it reached, this one included. */
  publish(text: string): Promise<number> {
    return this.call((clients) => clients.publish(text), TIMEOUT_MS);
  }

  /** Rejects unless Redis would take a write. */
  async probe(key: string): Promise<void> {
    await this.call((clients) => clients.probe(key), TIMEOUT_MS);
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.drop(this.clients, 'the server is stopping');
    await this.reconnecting;
  }

  private async call<T>(work: (clients: Clients) => Promise<T>, timeoutMs: number): Promise<T> {
    const { clients } = this;
    if (!clients) throw this.away(this.cause);
    try {
      return await inTime(
        untilTaken(() => work(clients), timeoutMs),
        timeoutMs,
      );
    } catch (error) {
      // A master that has become a replica says READONLY, and its name may now lead elsewhere.
      // Redis 6.2 puts the code of a script's error in the middle of its text.
      const code = error instanceof ErrorReply ? /(?:^|: -)(READONLY|OOM)\b/.exec(error.message)?.[1] : undefined;
      if (code === 'OOM') throw this.away('it is full (OOM). Delete or reset sandboxes, or raise its maxmemory');
      if (error instanceof ErrorReply && code !== 'READONLY') throw this.away(error.message);
      this.drop(clients, error);
      throw this.away(this.cause);
    }
  }

  private away(cause: string): MockError {
    return new MockError(
      `Redis at ${this.address.shown}, which --state names, cannot be used: ${cause.replace(/\.$/, '')}.`,
      503,
    );
  }

  private drop(clients: Clients | undefined, error: unknown): void {
    if (!clients || clients !== this.clients) return;
    this.clients = undefined;
    clients.destroy();
    this.note(error);
    this.reconnect();
  }

  private note(error: unknown): void {
    this.cause = this.address.withoutSecrets(messageOf(error) || (codeOf(error) ?? 'the connection failed'));
    if (this.closing.signal.aborted || this.reported === this.cause) return;
    this.reported = this.cause;
    this.log.problem({
      severity: 'error',
      message: `${this.away(this.cause).message} Requests get a 503 until it is back.`,
    });
  }

  private reconnect(): void {
    const { signal } = this.closing;
    const keepTrying = async (): Promise<void> => {
      // The node in the URL may be the one that a cluster has lost, so the others take turns with it.
      const starts = [undefined, ...this.nodes];
      for (let at = 0; !signal.aborted && !(await this.connect(starts[at % starts.length])); at++)
        await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
    };
    this.reconnecting = keepTrying();
  }

  private async connect(through: NodeAddress | undefined): Promise<boolean> {
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    this.closing.signal.addEventListener('abort', abort);
    let clients: Clients | undefined;
    try {
      const events = {
        notice: (text: string): void => this.listener.notice(text),
        failed: (error: unknown): void => this.drop(clients, error),
      };
      clients = await inTime(
        openClients(this.address, through, this.channel, events, attempt.signal),
        CONNECT_TIMEOUT_MS,
      );
      attempt.signal.throwIfAborted();
    } catch (error) {
      abort();
      // Each node would give another cause, and fill the log.
      if (!through) this.note(error);
      return false;
    } finally {
      this.closing.signal.removeEventListener('abort', abort);
    }
    if (this.reported !== undefined) this.log.info(`Redis at ${this.address.shown} is back`);
    this.reported = undefined;
    this.clients = clients;
    this.connectedAt = Date.now();
    this.nodes = clients.nodes;
    this.listener.connected();
    // A user who may not run INFO cannot be warned.
    await inTime(this.warnOfEviction(clients), TIMEOUT_MS).catch(() => undefined);
    return true;
  }

  private async warnOfEviction(clients: Clients): Promise<void> {
    const policy = (await clients.evictionPolicies()).find((one) => one !== 'noeviction');
    if (policy === undefined || policy === this.warnedOf) return;
    this.warnedOf = policy;
    const cause = `Redis at ${this.address.shown} has the maxmemory-policy ${policy}, so it drops sandboxes when it is full.`;
    this.log.problem({ severity: 'warning', message: `${cause} Set it to noeviction.` });
  }
}
