import { EventEmitter } from 'node:events';
import type { Eventually } from '../base/errors/eventually.js';
import { MockError } from '../base/errors/mock-error.js';
import { suggestion } from '../base/errors/nearest.js';
import type { JsonValue } from '../base/formats/json/json.js';
import type { Settings } from '../base/settings/options.js';
import type { Folder } from '../stubs/files/folder.js';
import { type Backend, type BackendListener, DEFAULT_SANDBOX, type SandboxSummary } from './backend.js';
import { isRowChange, Ledger } from './ledger.js';
import { checkedName } from './naming.js';
import { Sandbox } from './sandbox.js';

export interface SandboxEvents {
  /** By a write, the admin API, a reset or an edit of a file, on this replica or another. No transaction is running. */
  rows: [sandbox: Sandbox, tables: readonly string[], cause: string | undefined];
  /** It was deleted, or lay idle. The name may begin again as another object. */
  ended: [sandbox: Sandbox];
}

type TopicListener = (sandbox: Sandbox, message: JsonValue) => JsonValue | undefined;

const HOLDS_PER_IDLE_TIME = 3;
const LONGEST_HOLD_MS = 60_000;

/** The sandboxes of one folder, by name. */
export class Sandboxes {
  readonly events: EventEmitter<SandboxEvents> = new EventEmitter();
  private readonly open = new Map<string, Sandbox>();
  private readonly holds = new Map<Sandbox, { count: number; readonly timer: NodeJS.Timeout }>();
  private readonly topicListeners = new Map<string, TopicListener>();
  private readonly backend: Backend;

  constructor(
    private readonly settings: Settings,
    private readonly folder: Folder,
    makeBackend: (listener: BackendListener) => Backend,
  ) {
    const tell = (name: string, emit: (sandbox: Sandbox) => void): void => {
      const sandbox = this.open.get(name);
      if (sandbox) emit(sandbox);
    };
    this.backend = makeBackend({
      changed: (name, changes, cause) => {
        const tables = [...new Set(changes.filter(isRowChange).map(({ table }) => table))];
        if (tables.length > 0) tell(name, (sandbox) => this.events.emit('rows', sandbox, tables, cause));
      },
      heard: (name, topic, message) => {
        const sandbox = this.open.get(name);
        return sandbox && this.topicListeners.get(topic)?.(sandbox, message);
      },
      ended: (name) => tell(name, (sandbox) => this.forget(sandbox)),
    });
    this.get(DEFAULT_SANDBOX);
    folder.data.onTablesReplaced((tables) => {
      for (const sandbox of [...this.open.values()]) this.events.emit('rows', sandbox, tables, undefined);
    });
    folder.onStubsChanged((before) => {
      for (const sandbox of this.open.values()) {
        if (!sandbox.stubs.isChanged) continue;
        // A failure does no harm: a record whose stub has since changed in its file is ignored anyway.
        Promise.resolve(sandbox.atomically(() => sandbox.stubs.followFiles(before))).catch(() => undefined);
      }
    });
  }

  async start(): Promise<void> {
    await this.backend.start?.();
  }

  /**
   * The sandbox of this name, created at its first use. On Redis it is up to date only inside `atomically`, or right
   * after it.
   */
  get(name: string): Sandbox {
    this.backend.touch(name);
    return this.open.get(name) ?? this.begin(name);
  }

  /** The same, brought up to date for reading. */
  async current(name: string): Promise<Sandbox> {
    const sandbox = this.get(name);
    await sandbox.atomically(() => undefined);
    return sandbox;
  }

  /**
   * For an open channel. Until the result is called, the sandbox does not expire, and other replicas' changes arrive at
   * once.
   */
  hold(sandbox: Sandbox): () => void {
    const everyMs = Math.min((this.settings.sandboxIdle * 1000) / HOLDS_PER_IDLE_TIME, LONGEST_HOLD_MS);
    const hold = this.holds.get(sandbox) ?? {
      count: 0,
      timer: setInterval(() => this.backend.touch(sandbox.name), everyMs).unref(),
    };
    this.holds.set(sandbox, hold);
    hold.count++;
    sandbox.follow(true);
    return (): void => {
      if (--hold.count === 0) this.release(sandbox);
    };
  }

  async list(): Promise<SandboxSummary[]> {
    return (await this.backend.list()).sort((one, other) => (one.name < other.name ? -1 : 1));
  }

  /** A new sandbox, which is a copy of `from` if that is given. */
  async create(name: string, from: string | undefined): Promise<void> {
    checkedName(name);
    if (from !== undefined && !(await this.backend.has(checkedName(from)))) throw await this.missing(from);
    const claimed = this.backend.claim(name);
    if (!(claimed instanceof Promise ? await claimed : claimed))
      throw new MockError(`The sandbox "${name}" exists already. Delete it first, or choose another name.`, 409);
    if (from === undefined) await this.current(name);
    else await this.get(name).copy(this.get(from));
  }

  /** Not for the default sandbox, which never ends. */
  async end(name: string): Promise<void> {
    if (!(await this.backend.end(checkedName(name)))) throw await this.missing(name);
  }

  /** Sets this replica's listener for the broadcasts of a topic. No transaction is running when it is called. */
  hear(topic: string, listener: TopicListener): void {
    this.topicListeners.set(topic, listener);
  }

  /** Tells every replica that has the sandbox open, this one too, and gives their listeners' answers. */
  broadcast(sandbox: Sandbox, topic: string, message: JsonValue): Eventually<JsonValue[]> {
    return this.backend.broadcast(sandbox.name, topic, message);
  }

  /** A value that is made once, for all sandboxes and replicas. Ask each time: it is made anew if Redis loses it. */
  shared(key: string, make: () => Promise<string>): Promise<string> {
    return this.backend.shared(key, make);
  }

  checkHealth(): Eventually<void> {
    return this.backend.checkHealth();
  }

  async close(): Promise<void> {
    for (const sandbox of [...this.holds.keys()]) this.release(sandbox);
    for (const { schedule } of this.open.values()) schedule.close();
    await this.backend.close();
  }

  private begin(name: string): Sandbox {
    const ledger = new Ledger(this.folder.data);
    try {
      const sandbox = new Sandbox(
        name,
        ledger,
        this.backend.open(checkedName(name), ledger),
        this.folder,
        this.settings,
      );
      this.open.set(name, sandbox);
      return sandbox;
    } catch (error) {
      ledger.rows.close();
      throw error;
    }
  }

  private forget(sandbox: Sandbox): void {
    this.open.delete(sandbox.name);
    this.release(sandbox);
    this.events.emit('ended', sandbox);
    sandbox.close();
  }

  private release(sandbox: Sandbox): void {
    clearInterval(this.holds.get(sandbox)?.timer);
    this.holds.delete(sandbox);
    sandbox.follow(false);
  }

  private async missing(name: string): Promise<MockError> {
    const names = (await this.list()).map((summary) => summary.name);
    const hint = suggestion(name, names).replace(/ The choices.*/s, '');
    return new MockError(`There is no sandbox "${name}".${hint}`, 404);
  }
}
