import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BoundedLog, History, LogLimits } from '../backend.js';
import { type EntryText, idOf } from './entry-text.js';
import type { LogKind } from './keys.js';
import type { Script } from './link.js';
import { AMEND, APPEND, CLEAR, READ, REMOVE } from './scripts.js';

/** Runs a script on one sandbox's keys. A `long` one may move many megabytes. */
export type SandboxScripts = (script: Script, values: readonly string[], length?: 'long') => Promise<unknown>;

/** Gathers what one turn of the event loop adds to a sandbox's bounded logs, so that many requests share a call. */
export class Appender {
  private batches = new Map<readonly string[], string[]>();
  private sending: Promise<void> | undefined;

  constructor(private readonly run: SandboxScripts) {}

  /** Resolves when all that was added so far is in Redis, whatever its bounded log. */
  get flushed(): Promise<void> | undefined {
    return this.sending;
  }

  add(bounds: readonly string[], text: string): Promise<void> {
    const isFirst = this.batches.size === 0;
    const batch = this.batches.get(bounds) ?? [...bounds];
    batch.push(text);
    this.batches.set(bounds, batch);
    if (isFirst) this.sending = this.send();
    return this.sending as Promise<void>;
  }

  private async send(): Promise<void> {
    await nextTurn();
    const { batches, sending } = this;
    this.batches = new Map();
    try {
      await Promise.all([...batches.values()].map((values) => this.run(APPEND, values)));
    } finally {
      if (this.sending === sending) this.sending = undefined;
    }
  }
}

/** A bounded log that is kept in Redis alone, and read from there each time. */
export class RedisLog<Entry extends object> implements BoundedLog<Entry> {
  private readonly bounds: readonly string[];
  private readonly inUse = new WeakMap<Entry, string>();

  constructor(
    private readonly kind: LogKind,
    private readonly limits: LogLimits,
    private readonly text: EntryText<Entry>,
    private readonly run: SandboxScripts,
    private readonly appender: Appender,
  ) {
    this.bounds = [kind, String(limits.entries), String(limits.bytes)];
  }

  add(entry: Entry, isInUse = false): Promise<void> | undefined {
    if (this.limits.entries === 0) return this.appender.flushed;
    const text = this.text.write(entry);
    if (isInUse) this.inUse.set(entry, text);
    return this.appender.add(this.bounds, text);
  }

  async amend(entry: Entry, replacement: Entry): Promise<void> {
    const old = this.inUse.get(entry);
    if (old === undefined) return;
    if (this.appender.flushed) await this.appender.flushed;
    await this.run(AMEND, [...this.bounds, old, this.text.write(replacement)]);
  }

  async read(): Promise<History<Entry>> {
    const [dropped, texts] = await this.texts();
    return { entries: texts.map(this.text.reader()), dropped };
  }

  async removeWhere(test: (entry: Entry) => boolean): Promise<Entry[]> {
    const [, texts] = await this.texts();
    const read = this.text.reader();
    const chosen = texts.map((text) => ({ id: idOf(text), entry: read(text) })).filter(({ entry }) => test(entry));
    if (chosen.length === 0) return [];
    const found = new Set(
      (await this.run(REMOVE, [...this.bounds, ...chosen.map(({ id }) => id)], 'long')) as string[],
    );
    return chosen.filter(({ id }) => found.has(id)).map(({ entry }) => entry);
  }

  async clear(): Promise<void> {
    await this.appender.flushed;
    await this.run(CLEAR, [this.kind]);
  }

  private async texts(): Promise<[dropped: number, texts: string[]]> {
    await this.appender.flushed;
    return (await this.run(READ, [this.kind], 'long')) as [number, string[]];
  }
}
