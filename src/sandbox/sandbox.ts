import { andThen, type Eventually } from '../base/errors/eventually.js';
import { atTime, presentTime } from '../base/formats/dates/present.js';
import type { JsonObject } from '../base/formats/json/json.js';
import type { Settings } from '../base/settings/options.js';
import type { Rows } from '../data/store/changes/rows.js';
import type { Folder } from '../stubs/files/folder.js';
import type { DelayDistribution } from '../stubs/mapping.js';
import type { MockRequest } from '../stubs/mock-request.js';
import type { ServeEvent } from '../stubs/serve-event.js';
import type { AnsweredRequest, RequestContext } from '../stubs/stub.js';
import type { BoundedLog, NoteKind, SandboxStorage } from './backend.js';
import { SandboxClock } from './clock.js';
import { type Change, type Effect, inverse, isRowChange, type Ledger } from './ledger.js';
import { Records } from './records.js';
import { SandboxStubs } from './sandbox-stubs.js';
import type { Scenarios } from './scenarios.js';
import { Schedule } from './schedule.js';

/** What `/__admin/settings` holds. */
export interface GlobalSettings {
  readonly fixedDelay?: number;
  readonly delayDistribution?: DelayDistribution;
  readonly extended?: JsonObject;
}

const NO_SETTINGS: GlobalSettings = {};
/** A reset leaves these alone, as WireMock does the first two. */
const LASTING_KINDS: readonly string[] = ['settings', 'recording', 'sign-out', 'resets'];
const BEHIND = Symbol('planned writes are due');

/** All that requests have changed under one name. It begins as the folder's files say. */
export class Sandbox {
  readonly rows: Rows;
  readonly stubs: SandboxStubs;
  readonly scenarios: Scenarios;
  readonly journal: BoundedLog<ServeEvent>;
  readonly recorded: BoundedLog<ServeEvent>;
  readonly clock: SandboxClock;
  readonly schedule: Schedule;
  private hasEnded = false;

  constructor(
    readonly name: string,
    private readonly ledger: Ledger,
    private readonly storage: SandboxStorage,
    private readonly folder: Folder,
    { startTime, log }: Settings,
  ) {
    this.rows = ledger.rows;
    this.stubs = new SandboxStubs(folder, ledger);
    this.scenarios = this.stubs.scenarios;
    this.journal = storage.journal;
    this.recorded = storage.recorded;
    const clock = new SandboxClock(ledger, startTime);
    this.clock = clock;
    this.schedule = new Schedule({ name, ledger, clock, data: folder.data, log, transact: this.transact.bind(this) });
  }

  /** Grows with each change but those of rows. */
  get revision(): number {
    return this.ledger.revision;
  }

  get settings(): GlobalSettings {
    return (this.ledger.records('settings').get('') as GlobalSettings | undefined) ?? NO_SETTINGS;
  }

  set settings(settings: GlobalSettings) {
    this.ledger.set('settings', '', settings as JsonObject);
  }

  contextOf(request: MockRequest): RequestContext {
    return { request, rows: this.rows, now: presentTime() };
  }

  answered(request: MockRequest): AnsweredRequest {
    const { resets } = this;
    const isOutdated = async (): Promise<boolean> => this.hasEnded || this.atomically(() => this.resets !== resets);
    return { request, now: this.clock.now(), isOutdated };
  }

  /**
   * Runs `work` on the sandbox as it now is, with nothing else in between, and keeps its changes unless it throws.
   * Every change is made in such a transaction. The transaction must not wait, and must leave all else alone or use `afterwards`:
   * on Redis it is undone and run again when another replica was first. Inside a transaction this is a plain call.
   * `cause` comes back in the event for the rows that it changes. Planned writes that are due run first.
   */
  atomically<T>(work: () => T, cause?: string): Eventually<T> {
    if (this.ledger.isInTransaction) return this.ledger.run(work);
    const { schedule } = this;
    return andThen(
      this.transact(() => (schedule.nextDue <= presentTime() ? BEHIND : work()), cause),
      (result) => (result === BEHIND ? schedule.runDue().then(() => this.transact(work, cause)) : result),
    );
  }

  /** Runs synchronous code that is in no transaction, such as a template or a matcher, at this sandbox's time. */
  atOwnTime<T>(work: () => T): T {
    return atTime(this.clock.now(), work);
  }

  /** Runs `effect` once the running transaction is kept, or now if none is running. */
  afterwards(effect: Effect): void {
    if (this.ledger.isInTransaction) this.ledger.effects.push(effect);
    else effect();
  }

  /** A point in the running transaction, for `undoTo`. */
  mark(): number {
    return this.ledger.changes.length;
  }

  /** Undoes the changes since the mark. What was left for `afterwards` still happens. */
  undoTo(mark: number): void {
    this.ledger.undo(this.ledger.changes.splice(mark));
  }

  /** A capability's own values. A copy of the sandbox has them, and a reset drops them. */
  records<Value>(kind: string, most: number): Records<Value> {
    return new Records(this.ledger, kind, most);
  }

  /** To read or clear. Add to them with `note`. */
  notes(kind: NoteKind): BoundedLog<JsonObject> {
    return this.storage.notes[kind];
  }

  /** May be called in a transaction or outside one. The note is there for every request that follows this one's answer. */
  note(kind: NoteKind, note: JsonObject): void {
    // A note is lost only with Redis away, which the request's own answer reports.
    this.afterwards(() => void Promise.resolve(this.storage.notes[kind].add(note)).catch(() => undefined));
  }

  async clearJournal(): Promise<void> {
    await Promise.all([this.journal.clear(), this.storage.notes.violations.clear()]);
  }

  async resetRows(): Promise<void> {
    await this.atomically(() => {
      this.ledger.make(inverse(this.rows.entries()));
      this.schedule.clear();
    });
  }

  /** Back to what the files say, with an empty journal. */
  async reset(): Promise<void> {
    const goes = (change: Change): boolean => isRowChange(change) || !LASTING_KINDS.includes(change.kind);
    await this.atomically(() => {
      this.stubs.keepingRecording(() => this.ledger.make(inverse(this.ledger.contents().filter(goes))));
      this.ledger.set('resets', '', this.resets + 1);
    });
    await Promise.all([this.clearJournal(), this.storage.notes.messages.clear()]);
  }

  /** Makes this new sandbox a copy of another. */
  async copy(source: Sandbox): Promise<void> {
    const versionOf = (change: Change): string | undefined =>
      isRowChange(change) ? this.folder.data.versionOf(change.table) : undefined;
    const read = await source.atomically(() =>
      source.ledger.contents().map((change) => ({ change, version: versionOf(change) })),
    );
    // A table may be edited in between, and rows belong to one version of it.
    await this.atomically(() =>
      this.ledger.make(read.filter(({ change, version }) => versionOf(change) === version).map(({ change }) => change)),
    );
  }

  /** See `Sandboxes.hold`. */
  follow(isFollowed: boolean): void {
    this.storage.follow?.(isFollowed);
  }

  close(): void {
    this.hasEnded = true;
    this.schedule.close();
    this.storage.close();
    this.rows.close();
  }

  /** A record, so that a replica with a webhook waiting learns of a reset on another. */
  private get resets(): number {
    return Number(this.ledger.records('resets').get('') ?? 0);
  }

  private transact<T>(work: () => T, cause?: string): Eventually<T> {
    return this.storage.atomically(() => {
      this.clock.begin();
      return this.atOwnTime(work);
    }, cause);
  }
}
