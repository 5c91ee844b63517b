import { errorAt } from '../base/errors/mock-error.js';
import type { FileStubs } from '../stubs/files/file-stubs.js';
import type { Folder } from '../stubs/files/folder.js';
import type { StubMapping } from '../stubs/mapping.js';
import { StubIndex } from '../stubs/matching/stub-index.js';
import type { MockRequest } from '../stubs/mock-request.js';
import { isRecordingProxy } from '../stubs/recording-proxy.js';
import { byRank, type RankedStub, type Stub } from '../stubs/stub.js';
import type { Ledger } from './ledger.js';
import { Records } from './records.js';
import { type ScenarioMembers, Scenarios } from './scenarios.js';
import { afterEdit, digestOf, recordOf, type StubRecord, stubOf } from './stub-record.js';

/** Removals leave empty branches in the index, so it is built anew after this many. */
const REMOVALS_PER_REBUILD = 10_000;

/** The stubs in service in one sandbox: the folder's, with what the admin API has added, edited and removed there. */
export class SandboxStubs implements ScenarioMembers {
  readonly scenarios: Scenarios;
  private readonly records: Records<StubRecord>;
  /** The stubs that the records add to `base` or replace in it. Null hides a file's stub. */
  private readonly own = new Map<string, RankedStub | null>();
  private base: FileStubs | undefined;
  private index: StubIndex | undefined;
  private newest = 0;
  private removals = 0;

  constructor(
    private readonly folder: Folder,
    ledger: Ledger,
  ) {
    this.records = new Records(ledger, 'stub', Number.POSITIVE_INFINITY);
    this.scenarios = new Scenarios(new Records(ledger, 'scenario', Number.POSITIVE_INFINITY), this);
    ledger.watch('stub', (id) => {
      if (this.base === folder.stubs) this.refresh(id, this.base);
      else this.base = undefined;
    });
  }

  /** Whether an edit of the mapping files could leave anything here out of date. */
  get isChanged(): boolean {
    return this.records.all.size > 0 || this.scenarios.haveMoved;
  }

  get(id: string): Stub | undefined {
    return this.rankedOf(id)?.stub;
  }

  /** Whether it was added in this sandbox, to a file or not. */
  isAdded(id: string): boolean {
    return this.records.get(id)?.order !== undefined;
  }

  /** Best first. */
  all(): Stub[] {
    const fromFiles = [...this.files().byId.values()].filter(({ stub }) => !this.own.has(stub.id));
    return [...fromFiles, ...this.ownRanked()].sort(byRank).map(({ stub }) => stub);
  }

  /** Those that are not the folder's, oldest first. */
  changed(): Stub[] {
    const { byId } = this.files();
    return this.ownRanked().flatMap(({ stub }) => (byId.get(stub.id)?.stub === stub ? [] : [stub]));
  }

  /** The best stub that matches, among those that rank below `after`. A request over a limit is a `MockError`. */
  match(request: MockRequest, after?: RankedStub): RankedStub | undefined {
    for (const ranked of this.candidates(request)) {
      if (after && byRank(ranked, after) <= 0) continue;
      const { mapping, pattern, origin } = ranked.stub;
      try {
        if (this.scenarios.allows(mapping) && pattern.matches(request)) return ranked;
      } catch (error) {
        throw errorAt(`${origin}: request`, error);
      }
    }
    return undefined;
  }

  /** The orders that these stubs would have if they were put now. An edit of a file's stub has none. */
  ordersFor(stubs: readonly Stub[]): Map<string, number> {
    this.files();
    const orders = new Map<string, number>();
    for (const { id } of stubs) {
      const order = this.get(id) ? this.records.get(id)?.order : this.folder.mappings.nextOrder(this.newest);
      if (order !== undefined) orders.set(id, order);
    }
    return orders;
  }

  /** Each replaces the stub with its id, or else becomes the newest. */
  put(stubs: readonly Stub[], orders: ReadonlyMap<string, number> = this.ordersFor(stubs)): void {
    const { byId } = this.files();
    for (const stub of stubs) this.records.set(stub.id, recordOf(stub, orders.get(stub.id), byId.get(stub.id)?.stub));
    this.scenarios.prune();
  }

  remove(ids: readonly string[]): void {
    for (const id of ids) {
      const inFile = this.files().byId.get(id);
      if (inFile) this.records.set(id, { mapping: null, over: digestOf(inFile.stub) });
      else this.records.delete(id);
    }
    this.scenarios.prune();
  }

  /** Leaves the stubs of the files, as they are written there. */
  reset(): void {
    this.keepingRecording(() => this.records.clear());
    this.scenarios.reset();
  }

  /** A recording goes on through a reset, so the stub that takes requests to its target comes back after `clear`. */
  keepingRecording(clear: () => void): void {
    const proxies = this.changed().filter(isRecordingProxy);
    clear();
    if (proxies.length > 0) this.put(proxies);
  }

  /** An admin's edit or deletion of a stub holds until that stub changes in its file. */
  followFiles(before: FileStubs): void {
    for (const [id, record] of [...this.records.all]) {
      const left = afterEdit(record, before.byId.get(id)?.stub, this.folder.stubs.byId.get(id)?.stub);
      if (left) this.records.set(id, left);
      else this.records.delete(id);
    }
    this.scenarios.prune();
  }

  scenarioNames(): string[] {
    const names = [...this.files().byScenario.keys(), ...this.ownRanked().map(({ stub }) => stub.mapping.scenarioName)];
    return [...new Set(names)].filter((name): name is string => name !== undefined && this.mappingsOf(name).length > 0);
  }

  mappingsOf(scenario: string): StubMapping[] {
    const fromFiles = this.files().byScenario.get(scenario) ?? [];
    const stubs = [...fromFiles.filter(({ id }) => !this.own.has(id)), ...this.ownRanked().map(({ stub }) => stub)];
    return stubs.map(({ mapping }) => mapping).filter(({ scenarioName }) => scenarioName === scenario);
  }

  private rankedOf(id: string): RankedStub | undefined {
    const { byId } = this.files();
    return this.own.has(id) ? (this.own.get(id) ?? undefined) : byId.get(id);
  }

  private ownRanked(): RankedStub[] {
    return [...this.own.values()].filter((ranked) => ranked !== null).sort((one, other) => one.order - other.order);
  }

  private candidates({ received: { url }, path }: MockRequest): readonly RankedStub[] {
    const fromFiles = this.files().index.candidates(url, path);
    if (this.own.size === 0) return fromFiles;
    const kept = fromFiles.filter(({ stub }) => !this.own.has(stub.id));
    return [...kept, ...(this.index?.candidates(url, path) ?? [])].sort(byRank);
  }

  /** The folder's stubs, once `own` is up to date with them. */
  private files(): FileStubs {
    const { stubs } = this.folder;
    if (this.base === stubs) return stubs;
    this.base = stubs;
    this.own.clear();
    this.index = undefined;
    for (const id of this.records.all.keys()) this.refresh(id, stubs);
    return stubs;
  }

  private refresh(id: string, base: FileStubs): void {
    const old = this.own.get(id);
    if (old) this.index?.remove(old);
    this.own.delete(id);
    const record = this.records.get(id);
    const ranked = record && stubOf(record, base.byId.get(id), this.folder);
    if (ranked !== undefined) this.own.set(id, ranked);
    if (ranked) {
      this.index ??= new StubIndex();
      this.index.add(ranked);
    }
    this.newest = Math.max(this.newest, record?.order ?? 0);
    if (old && ++this.removals % REMOVALS_PER_REBUILD === 0) this.base = undefined;
  }
}
