import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import type { Settings } from '../../base/settings/options.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import type { BoundedLog, NoteKind, SandboxStorage } from '../backend.js';
import { type Change, difference, type Effect, isRowChange, type Ledger } from '../ledger.js';
import { endedUnderWay, journalEntries, MOST_RECORDED, noteEntries } from '../limits.js';
import { type CommittedTransaction, commitText, committedTransactions, storedContents } from './change-text.js';
import { type EntryText, EVENT_TEXT, NOTE_TEXT } from './entry-text.js';
import type { LogKind } from './keys.js';
import { Appender, RedisLog, type SandboxScripts } from './redis-log.js';
import { COMMIT, LOAD } from './scripts.js';
import type { Agreement, TableVersions } from './table-versions.js';

/** What a storage asks of the backend, for its own sandbox. */
export interface StorageHost {
  readonly run: SandboxScripts;
  readonly versions: TableVersions;
  /** The sandbox's stamp and tip. It costs Redis far less than a script, but does not put off the sandbox's end. */
  readHead(): Promise<unknown>;
  /** Begins the sandbox in Redis, or moves it on to today's tables. */
  begin(): Promise<unknown>;
  changed(changes: readonly Change[], cause: string | undefined): void;
  /** After each batch that reached Redis. */
  used(committed: readonly CommittedTransaction[]): void;
}

interface Waiting {
  readonly work: () => unknown;
  readonly cause: string | undefined;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

interface Tried extends CommittedTransaction {
  readonly waiting: Waiting;
  readonly effects: readonly Effect[];
  settle(): void;
}

const UNKNOWN = '';
/** Each lost race is another replica's progress, so this is reached only if transactions are slow and writers many. */
const LONGEST_BATCH_MS = 30_000;
const LONG_COMMIT = 1024 * 1024;
/** After a script has found nothing new, reading the head is enough for this long. */
const QUICK_CHECKS_MS = 50;

export const newTip = (): string => randomBytes(9).toString('base64url');

/**
 * A sandbox in Redis, with its copy in this replica's ledger. Transactions run in batches: catch up, run all that are waiting,
 * and commit their changes unless another replica has committed since. If one has, they are run again.
 */
export class RedisStorage implements SandboxStorage {
  readonly journal: BoundedLog<ServeEvent>;
  readonly recorded: BoundedLog<ServeEvent>;
  readonly notes: Readonly<Record<NoteKind, BoundedLog<JsonObject>>>;
  /** Changes when the sandbox is deleted and created again. */
  epoch = UNKNOWN;
  isBusy = false;
  isFollowed = false;
  lastUsed = Date.now();
  private version = 0;
  private tip = UNKNOWN;
  /** `versions.reloads` when the ledger was last known to be whole. */
  private reloads = 0;
  private quickChecksUntil = 0;
  private queue: Waiting[] = [];
  private hasEnded = false;

  constructor(
    private readonly name: string,
    private readonly ledger: Ledger,
    private readonly host: StorageHost,
    settings: Settings,
  ) {
    const appender = new Appender(host.run);
    const newLog = <Entry extends object>(kind: LogKind, entries: number, text: EntryText<Entry>): BoundedLog<Entry> =>
      new RedisLog(kind, { entries, bytes: settings.maxRequestJournalBytes }, text, host.run, appender);
    this.journal = newLog('journal', journalEntries(settings), EVENT_TEXT);
    this.recorded = newLog('recorded', MOST_RECORDED, EVENT_TEXT);
    this.notes = {
      violations: newLog('violations', noteEntries(settings), NOTE_TEXT),
      messages: newLog('messages', noteEntries(settings), NOTE_TEXT),
    };
  }

  atomically<T>(work: () => T, cause?: string): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.hasEnded) throw endedUnderWay(this.name);
      this.queue.push({ work, cause, resolve: resolve as (value: unknown) => void, reject });
      if (!this.isBusy) void this.work();
    });
  }

  follow(isFollowed: boolean): void {
    this.isFollowed = isFollowed;
  }

  /** Fetches other replicas' changes with no request waiting. A failure is left for the next try. */
  refresh(): void {
    if (this.queue.length === 0) this.atomically(() => undefined).catch(() => undefined);
  }

  close(): void {
    this.hasEnded = true;
  }

  private async work(): Promise<void> {
    this.isBusy = true;
    while (this.queue.length > 0) {
      // Requests that came together share the batch, and those of the last one read what it kept.
      await nextTurn();
      const batch = this.queue.splice(0);
      try {
        await this.runBatch(batch);
      } catch (error) {
        // Those who queued meanwhile would wait as long again for the same answer.
        for (const waiting of [...batch, ...this.queue.splice(0)]) waiting.reject(error);
      }
    }
    this.isBusy = false;
  }

  /** The batch was complete before the catching up began, so each transaction sees all that was answered before it came. */
  private async runBatch(batch: readonly Waiting[]): Promise<void> {
    const deadline = Date.now() + LONGEST_BATCH_MS;
    let left = batch;
    let agreement: Agreement | undefined;
    while (Date.now() < deadline) {
      if (this.hasEnded) throw endedUnderWay(this.name);
      if (!agreement || agreement !== this.host.versions.agreed || this.reloads !== this.host.versions.reloads) {
        agreement = await this.catchUp();
        continue;
      }
      const tried = this.tryAll(left);
      const transactions = tried.filter(({ changes }) => changes.length > 0);
      const answer = transactions.length === 0 ? 'kept' : await this.commit(agreement, transactions);
      if (answer === 'kept') {
        this.host.used(transactions);
        for (const one of tried) this.keep(one);
        return;
      }
      left = tried.map(({ waiting }) => waiting);
      if (answer === 'lost') agreement = undefined;
    }
    throw new MockError(`The sandbox "${this.name}" is changing too fast on the other replicas of --state.`, 503);
  }

  /** Transactions before the first change saw only what is committed, so they are answered at once. */
  private tryAll(batch: readonly Waiting[]): Tried[] {
    const { ledger } = this;
    const tried: Tried[] = [];
    for (const waiting of batch) {
      let settle: () => void;
      try {
        const value = ledger.run(waiting.work);
        settle = (): void => waiting.resolve(value);
      } catch (error) {
        settle = (): void => waiting.reject(error);
      }
      const one = {
        waiting,
        settle,
        cause: waiting.cause,
        changes: ledger.changes.splice(0),
        effects: ledger.effects.splice(0),
      };
      if (tried.length === 0 && one.changes.length === 0) this.keep(one);
      else tried.push(one);
    }
    return tried;
  }

  private keep({ effects, changes, cause, settle, waiting }: Tried): void {
    try {
      for (const effect of effects) effect();
      if (changes.length > 0) this.host.changed(changes, cause);
      settle();
    } catch (error) {
      waiting.reject(error);
    }
  }

  /**
   * `behind` and `lost` both mean a retry. After `behind` the ledger has caught up already; after `lost` it has not.
   */
  private async commit(
    { stamp }: Agreement,
    transactions: readonly CommittedTransaction[],
  ): Promise<'kept' | 'behind' | 'lost'> {
    const changes = transactions.flatMap((transaction) => transaction.changes);
    // Another replica may commit first, so until Redis has the changes nobody must see them: not the admin API, nor a
    // slow query.
    this.ledger.undo(changes);
    const tip = newTip();
    const text = commitText(transactions);
    const values = [String(stamp), String(this.version), this.tip, tip, text];
    // If the answer is lost, Redis may have kept them. They then come back with the next catch-up.
    const answer = (await this.host.run(COMMIT, values, text.length > LONG_COMMIT ? 'long' : undefined)) as string[];
    if (answer[0] !== 'current') return this.replay(answer) ? 'behind' : 'lost';
    this.ledger.apply(this.isWhole() ? changes : changes.filter((change) => !isRowChange(change)));
    this.version++;
    this.tip = tip;
    return 'kept';
  }

  /** Undefined when it must be tried again. */
  private async catchUp(): Promise<Agreement | undefined> {
    const { versions, run } = this.host;
    const agreement = versions.agreed ?? (await versions.settle());
    const stamp = String(agreement.stamp);
    if (performance.now() < this.quickChecksUntil) {
      const [heldStamp, heldTip] = (await this.host.readHead()) as (string | null)[];
      if (heldStamp === stamp && heldTip === this.tip && this.isWhole()) return agreement;
    }
    const answer = (await run(COMMIT, [stamp, String(this.version), this.isWhole() ? this.tip : UNKNOWN])) as string[];
    this.quickChecksUntil = answer[0] === 'current' ? performance.now() + QUICK_CHECKS_MS : 0;
    if (answer[0] === 'current' || this.replay(answer)) return agreement;
    if (answer[0] === 'begin') {
      await this.host.begin();
      return undefined;
    }
    const [version, tip, epoch, records, rows] = (await run(LOAD, [stamp], 'long')) as [
      string?,
      string?,
      string?,
      string[]?,
      string[]?,
    ];
    if (tip === undefined || this.hasEnded || agreement !== versions.agreed) return undefined;
    const changes = difference(this.ledger.contents(), storedContents(records ?? [], rows ?? []));
    this.ledger.apply(changes);
    [this.version, this.tip, this.epoch, this.reloads] = [Number(version), tip, epoch ?? UNKNOWN, versions.reloads];
    this.host.changed(changes, undefined);
    return agreement;
  }

  private replay([state, tip = UNKNOWN, ...commits]: readonly string[]): boolean {
    if (state !== 'behind' || !this.isWhole()) return false;
    const transactions = commits.flatMap(committedTransactions);
    this.ledger.apply(transactions.flatMap(({ changes }) => changes));
    this.version += commits.length;
    this.tip = tip;
    for (const { changes, cause } of transactions) this.host.changed(changes, cause);
    return true;
  }

  /** A reload drops rows from the ledger, which is then no version of the sandbox until it is loaded again. */
  private isWhole(): boolean {
    return this.reloads === this.host.versions.reloads && !this.hasEnded;
  }
}
