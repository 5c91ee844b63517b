import { setImmediate as nextTurn } from 'node:timers/promises';
import { MockError } from '../../base/errors/mock-error.js';
import { distinctProblems, type Problem } from '../../base/errors/problem.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import type { Settings } from '../../base/settings/options.js';
import type { CsvEndpoint, DataService } from '../../data/data-service.js';
import type { Stub, StubCompiler } from '../stub.js';
import type { BodyFiles } from './body-files.js';
import { type FileStubs, fileStubs } from './file-stubs.js';
import { roughEndpoint } from './mapping-file.js';
import { MappingFolder } from './mapping-folder.js';
import { ProblemLog } from './problem-log.js';
import { twinWarnings } from './twin-stubs.js';

export interface FolderParts {
  readonly data: DataService;
  readonly files: BodyFiles;
  readonly compileStub: StubCompiler;
  /** Made by flags. They rank as the files' stubs do, and are never saved. */
  readonly builtIn: readonly Stub[];
}

/** After a reload, requests are answered between slices of preparing the queries again. */
const PREPARING_SLICE_MS = 10;

/** What the files say: tables, stubs and bodies. No request changes it; a reload does. */
export class Folder {
  readonly data: DataService;
  readonly files: BodyFiles;
  readonly mappings: MappingFolder;
  readonly builtIn: readonly Stub[];
  stubs: FileStubs;
  /** Grows with each reload that changed something. */
  revision = 0;
  /** Files outside the usual places that a capability reads, such as a contract. The watcher follows them too. */
  readonly followed: Set<string> = new Set();
  private readonly compileStub: StubCompiler;
  private readonly problemLog: ProblemLog;
  private readonly prepared = new WeakMap<
    CsvEndpoint,
    { readonly at: number; readonly problems: readonly Problem[] }
  >();
  private readonly stubListeners: ((before: FileStubs) => void)[] = [];
  private readonly reloadListeners: (() => Promise<void> | void)[] = [];
  private twins: readonly Problem[] = [];
  private dataReloads = 0;
  private isClosed = false;

  constructor(
    private readonly settings: Settings,
    parts: FolderParts,
  ) {
    ({ data: this.data, files: this.files, compileStub: this.compileStub, builtIn: this.builtIn } = parts);
    this.problemLog = new ProblemLog(settings.log);
    this.stubs = fileStubs(this.builtIn);
    this.mappings = new MappingFolder(settings, this.compileStub, (stubs) => this.publish(stubs));
  }

  /** Reads the mappings for the first time, and logs nothing. */
  async load(): Promise<void> {
    await this.mappings.reload();
    await this.loadProtocols(this.mappings.stubs);
    this.problemLog.begin(this.stubProblems());
  }

  /** Called as soon as `stubs` is another version. */
  onStubsChanged(listener: (before: FileStubs) => void): void {
    this.stubListeners.push(listener);
  }

  /** Called after each look at the files, whether or not they changed. The reload waits for it. */
  onReload(listener: () => Promise<void> | void): void {
    this.reloadListeners.push(listener);
  }

  problems(): Problem[] {
    return [...this.data.problems(), ...this.stubProblems()];
  }

  /** Its own faults, and those of its queries on today's tables. */
  problemsOf(stub: Stub): Problem[] {
    this.prepare(stub);
    return this.lastProblemsOf(stub);
  }

  /** A stub with `table` or `api` can be checked only once its protocol's code is there. */
  async loadProtocols(stubs: readonly Stub[]): Promise<void> {
    for (const stub of stubs) {
      if (!stub.csv?.load) continue;
      await stub.csv.load();
      if (!this.isClosed) this.prepare(stub);
    }
  }

  /** For a stub that is being added. */
  logProblemsOf(stub: Stub): void {
    for (const problem of this.problemsOf(stub)) this.problemLog.add(problem);
  }

  /** Compiles a mapping that does not come from a file, or throws a 422 with a line for each fault. */
  compile(json: JsonObject, origin = `added stub ${roughEndpoint(json)}`): Stub {
    const { stub, refusals } = this.compileStub(json, origin);
    if (!stub || refusals.length > 0) throw new MockError(refusals.join('\n'), 422);
    return stub;
  }

  /** A stub that another replica added. It was accepted there, so a fault here makes it answer 500. */
  restore(json: JsonObject, origin: string): Stub | undefined {
    return this.compileStub(json, origin).stub;
  }

  async reloadMappings(): Promise<void> {
    if (this.isClosed) return;
    if (this.data.stubFiles.reload()) {
      this.revision++;
      await this.prepareAgain();
    }
    const changed = await this.mappings.reload();
    await this.loadProtocols(this.mappings.stubs);
    const names = changed.length > 3 ? `${changed.length} mapping files` : changed.join(', ');
    if (changed.length > 0) this.settings.log.info(`${names}: reloaded`);
    if (this.problemLog.replace(this.stubProblems())) this.revision++;
    await this.announceReload();
  }

  async reloadData(): Promise<void> {
    const before = JSON.stringify(this.data.problems());
    const changed = await this.data.reload();
    if (this.isClosed) return;
    if (changed || before !== JSON.stringify(this.data.problems())) this.revision++;
    if (changed) await this.prepareAgain();
    await this.announceReload();
  }

  async reload(): Promise<void> {
    await Promise.all([this.reloadData(), this.reloadMappings()]);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.mappings.idle();
  }

  private async announceReload(): Promise<void> {
    for (const listener of this.reloadListeners) if (!this.isClosed) await listener();
  }

  private publish(stubs: readonly Stub[]): void {
    for (const stub of stubs) if (stub.csv && !this.prepared.has(stub.csv)) this.prepare(stub);
    const before = this.stubs;
    this.stubs = fileStubs([...this.builtIn, ...stubs]);
    this.twins = twinWarnings(stubs, this.data.configuration);
    this.revision++;
    for (const listener of this.stubListeners) listener(before);
  }

  private async prepareAgain(): Promise<void> {
    this.dataReloads++;
    let pauseAt = Date.now() + PREPARING_SLICE_MS;
    for (const stub of this.mappings.stubs) {
      this.prepare(stub);
      if (Date.now() < pauseAt) continue;
      await nextTurn();
      if (this.isClosed) return;
      pauseAt = Date.now() + PREPARING_SLICE_MS;
    }
    this.problemLog.replace(this.stubProblems());
  }

  private prepare({ csv }: Stub): void {
    if (csv && this.prepared.get(csv)?.at !== this.dataReloads && !csv.load?.())
      this.prepared.set(csv, { at: this.dataReloads, problems: csv.prepare() });
  }

  private lastProblemsOf({ id, problems, csv }: Stub): Problem[] {
    const all = [...problems, ...((csv && this.prepared.get(csv)?.problems) ?? [])];
    return all.map((problem) => ({ ...problem, stubId: id }));
  }

  private stubProblems(): Problem[] {
    const ofStubs = this.mappings.stubs.flatMap((stub) => this.lastProblemsOf(stub));
    return distinctProblems([...this.mappings.problems(), ...ofStubs, ...this.twins]);
  }
}
