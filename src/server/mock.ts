import { setImmediate as nextTurn } from 'node:timers/promises';
import { compileStub, type StubContext } from '../answering/compile-stub.js';
import type { CsvEndpoint, DataService } from '../data/data-service.js';
import { BodyFiles } from '../folder/body-files.js';
import { roughEndpoint } from '../folder/mapping-file.js';
import { MappingFolder } from '../folder/mapping-folder.js';
import type { JsonObject } from '../formats/json/json.js';
import { HttpClient, httpUrl } from '../outgoing/http-client.js';
import { MockError } from '../problems/mock-error.js';
import type { Problem } from '../problems/problem.js';
import { Journal } from '../sandbox/journal.js';
import { StubStore } from '../sandbox/stub-store.js';
import type { Settings } from '../settings/options.js';
import type { DelayDistribution } from '../stubs/mapping.js';
import type { Stub } from '../stubs/stub.js';
import { at } from '../stubs/value-matchers/operator.js';

/** What `/__admin/settings` holds. */
export interface GlobalSettings {
  readonly fixedDelay?: number;
  readonly delayDistribution?: DelayDistribution;
  readonly extended?: JsonObject;
}

/** Below the default, so that any ordinary stub answers first. */
const PROXY_ALL_PRIORITY = 10;
/** After a reload, requests are answered between slices of preparing the queries again. */
const PREPARING_SLICE_MS = 10;

/** A loaded mock folder and all its state. It has no port and no watcher. */
export class Mock implements StubContext {
  readonly stubs: StubStore = new StubStore();
  readonly journal: Journal;
  readonly files: BodyFiles;
  readonly client: HttpClient;
  readonly folder: MappingFolder;
  globalSettings: GlobalSettings = {};
  /** Made by flags. They outlast a reset, and are never saved. */
  readonly builtIn: readonly Stub[];
  private readonly queryProblems = new WeakMap<CsvEndpoint, readonly Problem[]>();
  /** The problems that the log has been told of. Undefined until the folder is loaded. */
  private reported: Set<string> | undefined;
  private reloads = 0;
  private isClosed = false;

  constructor(
    readonly settings: Settings,
    readonly data: DataService,
  ) {
    const entries = settings.requestJournal === false ? 0 : settings.maxRequestJournalEntries;
    this.journal = new Journal({ entries, bytes: settings.maxRequestJournalBytes });
    this.files = new BodyFiles(settings.rootDir);
    this.client = new HttpClient(settings);
    this.builtIn = settings.proxyAll === undefined ? [] : [this.proxyAll(settings.proxyAll)];
    this.stubs.setFileStubs(this.builtIn);
    this.folder = new MappingFolder(this, (stubs) => {
      this.prepare(stubs);
      this.stubs.setFileStubs([...this.builtIn, ...stubs]);
    });
  }

  /** Grows with each reload, reset and change of a stub. */
  get revision(): number {
    return this.reloads + this.stubs.revision;
  }

  /** Reads the mappings for the first time, and logs nothing. */
  async load(): Promise<void> {
    await this.folder.reload();
    this.reported = new Set(this.stubProblems().map(({ message }) => message));
  }

  problems(): Problem[] {
    return [...this.data.problems(), ...this.stubProblems()];
  }

  /** Compiles a mapping that does not come from a file, or throws a 422 with a line for each fault. */
  compile(json: JsonObject, origin = `added stub ${roughEndpoint(json)}`): Stub {
    const { stub, refusals } = compileStub(json, origin, this);
    if (!stub || refusals.length > 0) throw new MockError(refusals.join('\n'), 422);
    return stub;
  }

  /** Each replaces the stub with its id, or else becomes the newest. A persistent one is saved first. */
  async put(stubs: readonly Stub[]): Promise<void> {
    const known = new Set(stubs.filter(({ id }) => this.stubs.get(id)));
    const persistent = stubs.filter(({ mapping }) => mapping.persistent);
    if (persistent.length > 0) await this.folder.save(persistent);
    this.prepare(stubs);
    for (const stub of stubs) {
      if (known.has(stub)) this.stubs.replace(stub);
      else this.stubs.add(stub);
      for (const problem of this.problemsOf(stub)) this.logOnce(problem);
    }
  }

  /** Only a persistent stub leaves its file too. */
  async remove(stubs: readonly Stub[]): Promise<void> {
    const persistent = stubs.filter(({ mapping }) => mapping.persistent);
    if (persistent.length > 0) await this.folder.delete(persistent.map(({ id }) => id));
    for (const { id } of stubs) this.stubs.remove(id);
  }

  async reloadMappings(): Promise<void> {
    if (this.isClosed) return;
    const changed = await this.folder.reload();
    if (changed.length > 0)
      this.settings.log.info(
        `${changed.length > 3 ? `${changed.length} mapping files` : changed.join(', ')}: reloaded`,
      );
    if (this.report()) this.reloads++;
  }

  async reloadData(): Promise<void> {
    const before = JSON.stringify(this.data.problems());
    const changed = await this.data.reload();
    if (this.isClosed) return;
    if (changed || before !== JSON.stringify(this.data.problems())) this.reloads++;
    if (!changed) return;
    let pauseAt = Date.now() + PREPARING_SLICE_MS;
    // A stub that the admin API has hidden comes back with a reset.
    for (const { csv } of new Set([...this.stubs.all(), ...this.folder.stubs])) {
      if (csv) this.queryProblems.set(csv, csv.prepare());
      if (Date.now() < pauseAt) continue;
      await nextTurn();
      if (this.isClosed) return;
      pauseAt = Date.now() + PREPARING_SLICE_MS;
    }
    this.report();
  }

  async reload(): Promise<void> {
    await Promise.all([this.reloadData(), this.reloadMappings()]);
  }

  resetData(): void {
    this.data.reset();
    this.reloads++;
  }

  async resetMappings(): Promise<void> {
    this.folder.wake();
    await this.reloadMappings();
    this.stubs.reset();
  }

  /** Back to what the files say: stubs, scenarios and tables, with an empty journal. */
  async reset(): Promise<void> {
    await this.resetMappings();
    this.journal.clear();
    this.resetData();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.client.close();
    await this.folder.idle();
    await this.data.close();
  }

  private proxyAll(proxyBaseUrl: string): Stub {
    at('--proxy-all', () => httpUrl(proxyBaseUrl));
    return this.compile({ priority: PROXY_ALL_PRIORITY, response: { proxyBaseUrl } }, '--proxy-all');
  }

  private prepare(stubs: readonly Stub[]): void {
    for (const { csv } of stubs) if (csv && !this.queryProblems.has(csv)) this.queryProblems.set(csv, csv.prepare());
  }

  private problemsOf({ id, problems, csv }: Stub): Problem[] {
    return [...problems, ...((csv && this.queryProblems.get(csv)) ?? [])].map((problem) => ({
      ...problem,
      stubId: id,
    }));
  }

  private stubProblems(): Problem[] {
    const all = [
      ...this.folder.problems(),
      ...this.stubs
        .all()
        .reverse()
        .flatMap((stub) => this.problemsOf(stub)),
    ];
    return [...new Map(all.map((problem) => [problem.message, problem])).values()];
  }

  private logOnce(problem: Problem): void {
    if (this.reported?.has(problem.message) !== false) return;
    this.reported.add(problem.message);
    this.settings.log.problem(problem);
  }

  /** Logs the new problems, and says whether any came or went. */
  private report(): boolean {
    const problems = this.stubProblems();
    const changed =
      problems.length !== this.reported?.size || problems.some(({ message }) => !this.reported?.has(message));
    for (const problem of problems) this.logOnce(problem);
    this.reported = new Set(problems.map(({ message }) => message));
    return changed;
  }
}
