import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../base/errors/mock-error.js';
import { type Log, type Problem, SILENT_LOG } from '../base/errors/problem.js';
import type { JsonObject } from '../base/formats/json/json.js';
import { type DataChoice, type DataFolder, type Project, readDataFolder } from './data-folder.js';
import { FileFaults } from './file-faults.js';
import { OBJECT_SUFFIX, type TableReport } from './model/table.js';
import { CONFIGURATION_FILE } from './sources/places.js';
import type { SqlEngine } from './sql/engine.js';
import { sqliteDialect } from './sql/sqlite/sqlite-dialect.js';
import { nameKey } from './store/database.js';
import { type ProgressListener, type StagedChange, TableLoader } from './store/table-loader.js';
import type { ReadyTable } from './store/table-store.js';

/** How long a load waits to hear of rows that break a rule. */
const ROW_CHECK_MS = 200;

export interface FolderOptions extends DataChoice {
  readonly log: Log;
  /** Told how far each file has been read. */
  readonly onProgress?: ProgressListener;
}

/** Keeps the engine's tables and dialect, and the configuration, as the folder's files say. It knows no sandbox. */
export class FolderTables {
  defaults: JsonObject = {};
  fault: string | undefined;
  rowsChecked: Promise<void> = Promise.resolve();
  private readonly fileFaults: FileFaults;
  private readonly loader: TableLoader;
  private readonly listeners: ((tables: readonly string[]) => void)[] = [];
  private isOpening = true;
  private isClosed = false;
  /** The folder as last read, and as in service: its tables may still be loading. */
  private latest: DataFolder | undefined;
  private inService: { readonly folder: DataFolder; readonly turn: number } | undefined;
  private turns = 0;
  private reading: Promise<unknown> = Promise.resolve();
  private readonly reloads = new Set<Promise<boolean>>();

  constructor(
    private readonly engine: SqlEngine,
    private readonly options: FolderOptions,
    ready: readonly ReadyTable[],
    /** The day to which `asOf` moves dates. A change counts from the next reload. */
    public startDay: string,
  ) {
    this.fileFaults = new FileFaults(engine);
    this.loader = new TableLoader(engine.database, (table, fraction) => options.onProgress?.(table, fraction), ready);
  }

  get project(): Project | undefined {
    return this.inService?.folder.script?.project;
  }

  get configuration(): JsonObject {
    return this.inService?.folder.configuration.value?.written ?? {};
  }

  /** The first load, which logs nothing. */
  async open(folder: DataFolder): Promise<void> {
    await this.reloadChanged(folder);
    this.isOpening = false;
  }

  /** Its own changes enter service at once. It then waits for earlier reloads, whose files it has not read again. */
  async reload(): Promise<boolean> {
    if (this.isClosed) return false;
    const own = this.reloadChanged();
    this.reloads.add(own);
    try {
      const changes = await Promise.all(this.reloads);
      // A newer reload may have taken over a file from one of those.
      await Promise.all(this.reloads);
      return changes.includes(true);
    } finally {
      this.reloads.delete(own);
    }
  }

  onReplaced(listener: (tables: readonly string[]) => void): void {
    this.listeners.push(listener);
  }

  /** What reading each source gave. */
  loaded(): TableReport[] {
    return this.loader.reports();
  }

  reports(): TableReport[] {
    const tables = this.loaded().filter(({ name }) => !name.endsWith(OBJECT_SUFFIX));
    const reports = [
      ...tables.map((one) => ({ ...one, warnings: [...one.warnings, ...this.fileFaults.warningsOf(one.name)] })),
      ...(this.project?.unusable ?? []),
    ];
    return reports.sort((a, b) => (nameKey(a.name) < nameKey(b.name) ? -1 : 1));
  }

  problems(): readonly Problem[] {
    return [
      ...(this.inService?.folder.problems ?? []),
      ...this.loader.problems(),
      ...this.modelProblems(),
      ...this.fileFaults.problems(),
    ];
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.fileFaults.stop();
    await this.reading;
    this.loader.cancelAll();
    await Promise.allSettled(this.reloads);
    await Promise.all([this.loader.idle(), this.rowsChecked]);
  }

  private async reloadChanged(read?: DataFolder): Promise<boolean> {
    // Listing the folder takes turns; reading the tables does not, so a small edit need not wait for a large one.
    const listing = this.reading.then(async () => {
      const before = this.latest;
      const folder = read ?? (await readDataFolder(this.options, before, this.startDay));
      this.latest = folder;
      return {
        before,
        folder,
        turn: ++this.turns,
        ...(await this.loader.start(folder.sources, folder.skipped, this.isOpening)),
      };
    });
    this.reading = listing.catch(() => undefined);
    const { before, folder, turn, staged } = await listing;
    const change = await staged;
    // A script or configuration enters service with its tables, so only in the turn that found it and read them.
    const hasChanged = this.commit(
      change,
      folder,
      turn,
      !sameSettings(folder, before) || sameSettings(folder, this.inService?.folder),
    );
    if (hasChanged && !this.isClosed) await this.checkRows(folder);
    return hasChanged;
  }

  /** Large tables are checked while they are served. */
  private async checkRows({ sources }: DataFolder): Promise<void> {
    if (!this.engine.hasRules && this.fileFaults.problems().length === 0) return;
    this.rowsChecked = this.fileFaults.update(sources).then((warnings) => {
      // The start itself lists those that are known by then.
      if (!this.isOpening) for (const message of warnings) this.options.log.problem({ severity: 'warning', message });
    });
    await Promise.race([this.rowsChecked, sleep(ROW_CHECK_MS, undefined, { ref: false })]);
  }

  private commit(change: StagedChange, folder: DataFolder, turn: number, appliesFolder: boolean): boolean {
    const log = this.isOpening || this.isClosed ? SILENT_LOG : this.options.log;
    const tablesChanged = change.commit(log);
    const replaced = tablesChanged ? this.engine.tablesChanged() : [];
    const folderChanged = appliesFolder && turn >= (this.inService?.turn ?? 0) && this.apply(folder, turn, log);
    if (replaced.length > 0) for (const listener of this.listeners) listener(replaced);
    return tablesChanged || folderChanged;
  }

  private modelProblems(): Problem[] {
    if (!this.engine.hasRules) return [];
    const { problems, tables } = this.engine.model;
    const ofDefaults = tables.flatMap(({ name, rules }) =>
      [...rules].flatMap(([column, { defaultSql }]): Problem[] => {
        try {
          if (defaultSql !== undefined) this.engine.prepareAdHoc(`VALUES ((${defaultSql}\n))`);
          return [];
        } catch (error) {
          return [
            { severity: 'error', message: `tables.${name}.rules.${column.name}.defaultSql: ${messageOf(error)}` },
          ];
        }
      }),
    );
    return [...problems, ...ofDefaults].map((one) => ({ ...one, message: `${CONFIGURATION_FILE}: ${one.message}` }));
  }

  /** Returns whether anything changed. */
  private apply(folder: DataFolder, turn: number, log: Log): boolean {
    const last = this.inService?.folder;
    this.inService = { folder, turn };
    this.fault = folder.fault;
    this.defaults = folder.configuration.value?.defaults ?? this.defaults;
    const settings = folder.configuration.value?.tables ?? {};
    const knownProblems = this.modelProblems();
    if (!isDeepStrictEqual(settings, this.engine.tableSettings)) this.engine.useTableSettings(settings);
    const project = folder.script?.project;
    if (project !== last?.script?.project)
      this.engine.useDialect(project?.dialect ?? sqliteDialect(this.engine.database.sqlite));
    const known = new Set([...(last?.problems ?? []), ...knownProblems].map(({ message }) => message));
    const added = [...folder.problems, ...this.modelProblems()].filter(({ message }) => !known.has(message));
    for (const problem of added) log.problem(problem);
    if (folder.configuration.value !== last?.configuration.value) log.info('configuration: loaded');
    return !sameSettings(folder, last) || added.length > 0 || folder.problems.length !== last?.problems.length;
  }
}

function sameSettings(folder: DataFolder, other: DataFolder | undefined): boolean {
  return folder.configuration === other?.configuration && folder.script === other.script;
}
