import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { JsonValue } from '../../base/formats/json/json.js';
import { DEFAULT_STATE_PREFIX, type Settings } from '../../base/settings/options.js';
import type { Folder } from '../../stubs/files/folder.js';
import {
  type Backend,
  type BackendListener,
  DEFAULT_SANDBOX,
  type SandboxStorage,
  type SandboxSummary,
} from '../backend.js';
import { isRowChange, type Ledger } from '../ledger.js';
import { tooManySandboxes } from '../limits.js';
import { redisAddress } from './clients.js';
import { Keys } from './keys.js';
import { Link } from './link.js';
import { type Notice, Peers } from './peers.js';
import type { SandboxScripts } from './redis-log.js';
import { newTip, RedisStorage, type StorageHost } from './redis-storage.js';
import { ADMIT, BEGIN, END, SUMMARY, SWAP } from './scripts.js';
import { sinceJson, TableVersions } from './table-versions.js';

const LONG_TIMEOUT_MS = 60_000;
/** A notice may be lost, so a sandbox with open channels also looks for changes this often. */
const TICK_MS = 1000;
const RENEWALS_PER_IDLE_TIME = 20;
const SHARED_FRESH_MS = 1000;
const BEGIN_ATTEMPTS = 3;

/** Keeps sandboxes in Redis, so that replicas act as one server. */
export class RedisBackend implements Backend {
  private readonly keys: Keys;
  private readonly link: Link;
  private readonly peers: Peers;
  private readonly versions: TableVersions;
  private readonly storages = new Map<string, RedisStorage>();
  private readonly values = new Map<string, { readonly value: Promise<string>; readonly at: number }>();
  private readonly idleMs: number;
  /** The index hears of a sandbox's use this often at the most, and so keeps it this much longer. */
  private readonly renewalMs: number;
  private ticker: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: Settings,
    folder: Folder,
    private readonly listener: BackendListener,
  ) {
    this.keys = new Keys(settings.statePrefix ?? DEFAULT_STATE_PREFIX);
    this.idleMs = settings.sandboxIdle * 1000;
    this.renewalMs = Math.min(TICK_MS, this.idleMs / RENEWALS_PER_IDLE_TIME);
    const events = { notice: (text: string): void => this.receive(text), connected: (): void => this.versions.doubt() };
    this.link = new Link(redisAddress(settings.state ?? ''), this.keys.channel, events, settings.log);
    this.peers = new Peers(this.link, (notice) => this.hear(notice));
    this.versions = new TableVersions(folder, this.link, this.peers, this.keys.tables);
  }

  /** With Redis away it still starts, and answers 503 until Redis is there. */
  async start(): Promise<void> {
    await this.link.open();
    await this.versions.settle().catch((error: unknown) => {
      if (this.link.connectedAt > 0) this.settings.log.problem({ severity: 'error', message: messageOf(error) });
    });
    this.ticker = setInterval(() => this.tick(), Math.min(TICK_MS, this.idleMs / 2)).unref();
  }

  open(name: string, ledger: Ledger): SandboxStorage {
    let renewedAt = Date.now();
    const [head = ''] = this.keys.sandbox(name);
    const host: StorageHost = {
      run: this.scriptsOf(name),
      versions: this.versions,
      readHead: () => this.link.send(head, ['HMGET', head, 'stamp', 'tip']),
      begin: () => this.begin(name),
      changed: (changes, cause) => this.listener.changed(name, changes, cause),
      used: (committed): void => {
        if (committed.some(({ changes }) => changes.some(isRowChange))) this.peers.tell({ kind: 'changed', name });
        if (Date.now() - renewedAt < this.renewalMs) return;
        renewedAt = Date.now();
        this.admit(name, Number.MAX_SAFE_INTEGER).catch(() => undefined);
      },
    };
    const storage = new RedisStorage(name, ledger, host, this.settings);
    this.storages.set(name, storage);
    return storage;
  }

  touch(name: string): void {
    const storage = this.storages.get(name);
    if (storage) storage.lastUsed = Date.now();
  }

  async has(name: string): Promise<boolean> {
    const [head = ''] = this.keys.sandbox(name);
    return name === DEFAULT_SANDBOX || (await this.link.send(head, ['EXISTS', head])) === 1;
  }

  async claim(name: string): Promise<boolean> {
    return name !== DEFAULT_SANDBOX && (await this.begin(name)) === 'begun';
  }

  async end(name: string): Promise<boolean> {
    const epoch = await this.scriptsOf(name)(END, []);
    await this.link.send(this.keys.index, ['ZREM', this.keys.index, name]);
    if (typeof epoch !== 'string') return false;
    this.hear({ kind: 'ended', name, epoch });
    this.peers.tell({ kind: 'ended', name, epoch });
    return true;
  }

  async list(): Promise<SandboxSummary[]> {
    await this.storages.get(DEFAULT_SANDBOX)?.atomically(() => undefined);
    const tables = sinceJson(await this.versions.settle());
    const names = (await this.link.send(this.keys.index, ['ZRANGE', this.keys.index, '0', '-1'])) as string[];
    const summaries = [DEFAULT_SANDBOX, ...names].map(async (name) => {
      const [changedRows, requests = 0, lastUsed = 0] = (await this.scriptsOf(name)(SUMMARY, [tables])) as number[];
      return changedRows === undefined ? [] : [{ name, changedRows, requests, lastUsed }];
    });
    return (await Promise.all(summaries)).flat();
  }

  async broadcast(name: string, topic: string, message: JsonValue): Promise<JsonValue[]> {
    const own = this.listener.heard(name, topic, message);
    const { answers } = await this.peers.ask({ kind: 'broadcast', name, topic, message });
    return own === undefined ? answers : [own, ...answers];
  }

  /** If Redis has lost it, the first replica to notice puts its own back. */
  shared(key: string, make: () => Promise<string>): Promise<string> {
    const known = this.values.get(key);
    if (known && known.at > Math.max(this.link.connectedAt, Date.now() - SHARED_FRESH_MS)) return known.value;
    const name = this.keys.shared(key);
    const fetch = async (): Promise<string> => {
      const held = await this.link.send(name, ['GET', name]);
      if (typeof held === 'string') return held;
      const own = await (known?.value.catch(make) ?? make());
      return String(await this.link.run(SWAP, [name], ['', own]));
    };
    const value = fetch();
    this.values.set(key, { value, at: Date.now() });
    value.catch(() => (known ? this.values.set(key, { ...known, at: 0 }) : this.values.delete(key)));
    return value;
  }

  async checkHealth(): Promise<void> {
    await this.link.probe(this.keys.probe);
    await this.versions.settle();
  }

  async close(): Promise<void> {
    clearInterval(this.ticker);
    for (const storage of this.storages.values()) storage.close();
    await this.link.close();
  }

  private scriptsOf(name: string): SandboxScripts {
    const keys = this.keys.sandbox(name);
    const lastsMs = String(name === DEFAULT_SANDBOX ? 0 : this.idleMs);
    return (script, values, length): Promise<unknown> =>
      this.link.run(script, keys, [lastsMs, ...values], length && LONG_TIMEOUT_MS);
  }

  private async admit(name: string, most: number): Promise<void> {
    if (name === DEFAULT_SANDBOX) return;
    const values = [name, String(Math.ceil(this.idleMs + this.renewalMs)), String(most)];
    if ((await this.link.run(ADMIT, [this.keys.index], values)) === 0) throw tooManySandboxes(name, this.settings);
  }

  private async begin(name: string): Promise<unknown> {
    await this.admit(name, this.settings.maxSandboxes);
    for (let attempt = 1; attempt <= BEGIN_ATTEMPTS; attempt++) {
      // The sandbox may be missing because Redis has lost everything, or be on tables that are newer than ours.
      const agreement = await this.versions.confirm();
      // A stamp that stays ahead of the agreed one is from before a failover.
      const values = [String(agreement.stamp), sinceJson(agreement), newTip(), attempt === BEGIN_ATTEMPTS ? '1' : '0'];
      const answer = await this.scriptsOf(name)(BEGIN, values);
      if (answer === 'lost') {
        const loss = `Redis has lost a key of the sandbox "${name}", which therefore starts again from the files.`;
        this.settings.log.problem({ severity: 'error', message: `${loss} Set its maxmemory-policy to noeviction.` });
        return 'begun';
      }
      if (answer !== 'newer') return answer;
    }
    throw new MockError(`The sandbox "${name}" cannot begin on --state.`, 503);
  }

  private receive(text: string): void {
    try {
      this.peers.receive(text);
    } catch (error) {
      this.settings.log.problem({
        severity: 'warning',
        message: `A notice on --state was passed over: ${messageOf(error)}`,
      });
    }
  }

  private hear(notice: Notice): JsonValue | undefined {
    const storage = 'name' in notice ? this.storages.get(notice.name) : undefined;
    switch (notice.kind) {
      case 'broadcast':
        return this.listener.heard(notice.name, notice.topic, notice.message);
      case 'serving':
        return this.versions.serves(notice.stamp);
      case 'edited':
        this.versions.anotherSawEdit();
        this.versions.settle().catch(() => undefined);
        return undefined;
      case 'changed':
        if (storage?.isFollowed) storage.refresh();
        return undefined;
      case 'ended':
        // A busy sandbox may already be serving a request that has created it anew.
        if (storage?.epoch === notice.epoch && !storage.isBusy) this.forget(notice.name);
        return undefined;
    }
  }

  private tick(): void {
    // An edit that this replica has read reaches the others even if no request comes.
    this.versions.settle().catch(() => undefined);
    for (const [name, storage] of this.storages) {
      const unusedMs = Date.now() - storage.lastUsed;
      const isOver = unusedMs > (storage.epoch === '' ? TICK_MS : this.idleMs);
      if (storage.isFollowed) storage.refresh();
      else if (isOver && !storage.isBusy && name !== DEFAULT_SANDBOX) this.forget(name);
    }
  }

  private forget(name: string): void {
    this.storages.delete(name);
    this.listener.ended(name);
  }
}
