import type { Limits } from '../base/errors/limits.js';
import { MockError } from '../base/errors/mock-error.js';
import { atTime, presentTime } from '../base/formats/dates/present.js';
import type { JsonObject } from '../base/formats/json/json.js';
import { runToEnd } from '../base/workers/later.js';
import { runAdHocQuery } from './ad-hoc-query.js';
import { ApiEndpoint, ProtocolModule } from './api-endpoint.js';
import { readDataFolder } from './data-folder.js';
import type { CsvEndpoint, DataService } from './data-service.js';
import { Endpoint } from './endpoint.js';
import { type FolderOptions, FolderTables } from './folder-tables.js';
import type { Model } from './model/model.js';
import type { TableReport } from './model/table.js';
import { runPlannedWrite } from './planned-write.js';
import { inTransaction } from './rows/checked-session.js';
import { RowApi } from './rows/row-api.js';
import { changeSetOf, SandboxRows } from './rows/sandbox-rows.js';
import type { Job, Reply } from './slow-lane/messages.js';
import { SlowLane, type Work } from './slow-lane/slow-lane.js';
import { dayOf } from './sources/as-of.js';
import { SqlEngine } from './sql/engine.js';
import { sqliteDialect } from './sql/sqlite/sqlite-dialect.js';
import { ChangeSet } from './store/changes/change-set.js';
import { openStore, type StoreOptions } from './store/open-store.js';
import { StubFiles } from './stub-files.js';
import type { PlannedWrite, WriteResult } from './transformer/exchange.js';

const NO_ROUTE = { pathNames: [], status: 200 };

export interface DataOptions extends FolderOptions, StoreOptions {
  readonly limits: Limits;
  /** By the value of `api`. */
  readonly protocols?: Readonly<Record<string, ProtocolModule>>;
  /** The instant of `--now`. */
  readonly startTime?: number | undefined;
  /** How long a request's SQL may hold up the others before it moves to another process. */
  readonly budgetMs?: number;
}

export interface OpenData extends DataService {
  readonly engine: SqlEngine;
}

async function query(slowLane: SlowLane, sql: string, changes: ChangeSet): Promise<string> {
  const work: Work<Reply> = {
    owner: slowLane,
    changes,
    runIn: (session): Reply => runAdHocQuery(sql, session),
    job: (): Job => ({ kind: 'query', sql }),
    resultOf: (result): Reply => result,
  };
  const now = presentTime();
  const reply = await runToEnd(
    () => slowLane.attempt(work),
    (part) => atTime(now, part),
  );
  if (reply.kind === 'rows') return reply.text;
  throw new MockError(reply.kind === 'failed' ? reply.text : 'the query gave no rows.', 400);
}

function plannedWork(owner: object, write: PlannedWrite, changes: ChangeSet): Work<WriteResult> {
  const resultOf = (reply: Reply): WriteResult =>
    reply.kind === 'failed' ? { failure: `${write.place}: ${reply.text}` } : {};
  return {
    owner,
    changes,
    runIn: (session): WriteResult => resultOf(runPlannedWrite(write, session)),
    job: (): Job => ({ kind: 'planned', write }),
    resultOf,
  };
}

function withReferences(model: Model, report: TableReport): TableReport {
  const references = (model.table(report.name)?.references ?? []).map(({ columns, parent, as, inverse, onDelete }) => {
    const column = columns.map(({ name }) => name).join(',');
    return { column, table: parent.name, as, inverse, ...(onDelete && { onDelete }) };
  });
  return { ...report, references };
}

function countedIn(changes: ChangeSet, report: TableReport): TableReport {
  return { ...report, rows: report.rows + changes.rowsGained(report.name) };
}

/**
 * Loads a mock folder's configuration and tables. Their faults are in `problems()`, not thrown. `FolderTables` keeps
 * what the files say and each `SandboxRows` what requests changed; the slow lane runs a request's SQL on one of each.
 */
export async function openData(options: DataOptions): Promise<OpenData> {
  const startDay = dayOf(options.startTime ?? Date.now());
  const folder = await readDataFolder(options, undefined, startDay);
  const store = await openStore(folder.sources, options);
  const { database } = store;
  const engine = new SqlEngine(database, sqliteDialect(database.sqlite), options.limits);
  const tables = new FolderTables(engine, options, store.ready, startDay);
  const slowLane = new SlowLane(engine, () => tables.project, options.budgetMs);
  const unchanged = new ChangeSet(engine.switcher);
  // They share one record of slowness.
  const plannedWrites = {};
  const files = new StubFiles(options.rootDir);
  let hasRows = false;
  await tables.open(folder);
  return {
    engine,
    stubFiles: files,
    get configuration(): JsonObject {
      return tables.configuration;
    },
    get startDay(): string {
      return tables.startDay;
    },
    joinStartDay(day): void {
      if (options.startTime === undefined) tables.startDay = day;
    },
    get model(): Model {
      return engine.model;
    },
    endpoint(parameters, origin, route = NO_ROUTE): CsvEndpoint {
      const { table, api = table === undefined ? undefined : 'rest', query, conditionQuery } = parameters;
      const known = Object.entries(options.protocols ?? {});
      // For an unknown name any will do, since the schema refuses the stub.
      const [, module] = known.find(([name]) => name === api) ?? known[0] ?? [];
      if (api === undefined || !module || query || conditionQuery)
        return new Endpoint(engine, slowLane, tables, parameters, origin);
      return new ApiEndpoint(engine, slowLane, tables, { parameters, origin, route, module, files });
    },
    ownEndpoint(origin, importIt): CsvEndpoint {
      const module = new ProtocolModule(origin, importIt);
      return new ApiEndpoint(engine, slowLane, tables, { parameters: {}, origin, route: NO_ROUTE, module, files });
    },
    withRows: (rows, work) =>
      inTransaction(engine, rows ? changeSetOf(rows) : unchanged, (session) => work(new RowApi(session))),
    checkRows: () => tables.rowsChecked,
    reload: tables.reload.bind(tables),
    onTablesReplaced: tables.onReplaced.bind(tables),
    problems: tables.problems.bind(tables),
    versionOf: (name): string | undefined => database.peek(name)?.digest,
    openRows(listener): SandboxRows {
      hasRows = true;
      return new SandboxRows(engine, listener);
    },
    tables: (rows): TableReport[] =>
      tables.reports().map((one) => (rows ? withReferences(engine.model, countedIn(changeSetOf(rows), one)) : one)),
    keepTables(): void {
      if (!hasRows) store.keep(tables.loaded());
    },
    startServing(): void {
      engine.isServing = true;
    },
    async query(sql, rows): Promise<string> {
      if (tables.fault !== undefined) throw new MockError(tables.fault, 400);
      return query(slowLane, sql, rows ? changeSetOf(rows) : unchanged);
    },
    runPlanned: (write, rows) => slowLane.attempt(plannedWork(plannedWrites, write, changeSetOf(rows))),
    async close(): Promise<void> {
      await Promise.all([slowLane.close(), tables.close()]);
      await engine.switcher.close();
      await store.close();
    },
  };
}
