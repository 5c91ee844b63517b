import path from 'node:path';
import type { JsonObject } from '../formats/json/json.js';
import type { Limits } from '../problems/limits.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import { type Log, type Problem, SILENT_LOG } from '../problems/problem.js';
import { SqlEngine } from '../sql/engine.js';
import { Session } from '../sql/session.js';
import { sqliteDialect } from '../sql/sqlite/sqlite-dialect.js';
import type { Rows } from '../tables/changes/rows.js';
import { nameKey, TableDatabase } from '../tables/database.js';
import type { TableReport } from '../tables/table.js';
import { type ProgressListener, type StagedChange, TableLoader } from '../tables/table-loader.js';
import { undoWrites } from '../tables/writes.js';
import { runAdHocQuery } from './ad-hoc-query.js';
import { type DataFolder, readDataFolder } from './data-folder.js';
import type { CsvEndpoint, DataService } from './data-service.js';
import { Endpoint, type EndpointHost } from './endpoint.js';
import { SlowLane } from './slow-lane/slow-lane.js';

export interface DataOptions {
  readonly rootDir: string;
  readonly limits: Limits;
  readonly log: Log;
  /** Told how far each file of the first load has been read. */
  readonly onProgress?: ProgressListener;
}

/** Loads a mock folder's configuration and tables. Their faults are in `problems()`, not thrown. */
export async function openData(options: DataOptions): Promise<DataService> {
  const data = new FolderData(options);
  await data.reload();
  data.finishOpening();
  return data;
}

class FolderData implements DataService, EndpointHost {
  readonly engine: SqlEngine;
  readonly slowLane: SlowLane;
  defaults: JsonObject = {};
  fault: string | undefined;
  private readonly database = new TableDatabase();
  private readonly loader: TableLoader;
  private isOpening = true;
  private isClosed = false;
  /** The folder as last read, and as in service: its tables may still be loading. */
  private latest: DataFolder | undefined;
  private inService: { readonly folder: DataFolder; readonly turn: number } | undefined;
  private turns = 0;
  private reading: Promise<unknown> = Promise.resolve();
  private readonly reloads = new Set<Promise<boolean>>();

  constructor(private readonly options: DataOptions) {
    this.engine = new SqlEngine(this.database, sqliteDialect(this.database.sqlite), options.limits);
    this.slowLane = new SlowLane(this.engine, () => this.inService?.folder.script?.project);
    this.loader = new TableLoader(this.database, (file, fraction) => {
      if (this.isOpening) options.onProgress?.(file, fraction);
    });
  }

  get configuration(): JsonObject {
    return this.defaults;
  }

  finishOpening(): void {
    this.isOpening = false;
  }

  endpoint(parameters: JsonObject, origin: string): CsvEndpoint {
    return new Endpoint(this, parameters, origin);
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

  openRows(): Rows {
    const { engine, database } = this;
    const undo = (): void => {
      for (const table of database.all()) if (undoWrites(database.sqlite, table)) engine.version++;
    };
    const missing = (): never => {
      throw new MockError('sandboxes share their rows so far.', 501);
    };
    return {
      changedRows: 0,
      get revision(): number {
        return engine.version;
      },
      entries: () => [],
      apply: undo,
      add: missing,
      changesJson: missing,
      close: (): void => {},
    };
  }

  reset(): void {
    this.openRows().apply([]);
  }

  onTablesReplaced(): void {}

  versionOf(): string | undefined {
    return undefined;
  }

  tables(): readonly TableReport[] {
    const reports = [...this.loader.reports(), ...(this.inService?.folder.script?.project?.unusable ?? [])];
    return reports.sort((a, b) => (nameKey(a.name) < nameKey(b.name) ? -1 : 1));
  }

  problems(): readonly Problem[] {
    return [...(this.inService?.folder.problems ?? []), ...this.loader.problems()];
  }

  async query(sql: string): Promise<string> {
    const { engine, slowLane } = this;
    const { queryTimeout } = engine.limits;
    const patience = slowLane.patienceFor(this);
    const session = new Session(engine, patience);
    try {
      if (this.fault !== undefined) throw new MockError(this.fault);
      return runAdHocQuery(sql, engine, session);
    } catch (error) {
      if (!session.timedOut || patience >= queryTimeout) throw new MockError(messageOf(error), 400);
      return slowLane.query(this, sql, () => runAdHocQuery(sql, engine, new Session(engine, queryTimeout)));
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.reading;
    this.loader.cancelAll();
    await Promise.allSettled([this.slowLane.close(), ...this.reloads]);
    await this.loader.idle();
    this.database.sqlite.close();
  }

  private async reloadChanged(): Promise<boolean> {
    // Listing the folder takes turns; reading the tables does not, so a small edit need not wait for a large one.
    const listing = this.reading.then(async () => {
      const before = this.latest;
      const folder = await readDataFolder(path.resolve(this.options.rootDir), before);
      this.latest = folder;
      return { before, folder, turn: ++this.turns, ...(await this.loader.start(folder.sources)) };
    });
    this.reading = listing.catch(() => undefined);
    const { before, folder, turn, staged } = await listing;
    const change = await staged;
    // A script or configuration enters service with its tables, so only in the turn that found it and read them.
    return this.commit(
      change,
      folder,
      turn,
      !sameSettings(folder, before) || sameSettings(folder, this.inService?.folder),
    );
  }

  private commit(change: StagedChange, folder: DataFolder, turn: number, appliesFolder: boolean): boolean {
    const log = this.isOpening || this.isClosed ? SILENT_LOG : this.options.log;
    const tablesChanged = change.commit(log);
    if (tablesChanged) this.engine.tablesChanged();
    const last = this.inService?.folder;
    if (!appliesFolder || turn < (this.inService?.turn ?? 0)) return tablesChanged;
    this.inService = { folder, turn };
    this.fault = folder.fault;
    this.defaults = folder.configuration.value?.defaults ?? this.defaults;
    const project = folder.script?.project;
    if (project !== last?.script?.project)
      this.engine.useDialect(project?.dialect ?? sqliteDialect(this.database.sqlite));
    const added = folder.problems.filter(({ message }) => !last?.problems.some((known) => known.message === message));
    for (const problem of added) log.problem(problem);
    if (folder.configuration.value !== last?.configuration.value) log.info('configuration: loaded');
    return (
      tablesChanged ||
      !sameSettings(folder, last) ||
      added.length > 0 ||
      folder.problems.length !== last?.problems.length
    );
  }
}

function sameSettings(folder: DataFolder, other: DataFolder | undefined): boolean {
  return folder.configuration === other?.configuration && folder.script === other.script;
}
