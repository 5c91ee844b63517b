import { on } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { messageOf } from '../../base/errors/mock-error.js';
import { atTime } from '../../base/formats/dates/present.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { runAdHocQuery } from '../ad-hoc-query.js';
import type { TableSettings } from '../model/table.js';
import { runPlannedWrite } from '../planned-write.js';
import { answerByApi, type Protocol } from '../rows/protocol.js';
import { SqlEngine } from '../sql/engine.js';
import type { Session } from '../sql/session.js';
import { sqliteDialect } from '../sql/sqlite/sqlite-dialect.js';
import { ChangeSet } from '../store/changes/change-set.js';
import { TableDatabase } from '../store/database.js';
import { withCheckedRowNumbers } from '../store/row-numbers.js';
import { answer } from '../transformer/answer.js';
import type { CsvAnswer, RequestValues } from '../transformer/exchange.js';
import type { RootKeys } from '../transformer/keys.js';
import { compilePlan } from '../transformer/plan.js';
import { requestFromCopy } from '../transformer/request-copy.js';
import { Run } from '../transformer/run.js';
import { type FromRunner, type Job, type Reply, ROWS_PER_MESSAGE, type Snapshot, type ToRunner } from './messages.js';
import { RunnerSession } from './runner-session.js';
import { Watchdog } from './watchdog.js';

type Answerer = (request: RequestValues, session: Session) => CsvAnswer;

const MOST_ANSWERERS = 200;
const answerers = new Map<string, Answerer>();

async function readInput(size: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) filled += chunk.copy(bytes, filled);
  return bytes;
}

async function openCopy({ image, tables, project, limits, tableSettings }: Snapshot): Promise<SqlEngine> {
  const database = new TableDatabase(typeof image === 'string' ? image : await readInput(image), tables);
  for (const table of database.all())
    database.set({ name: table.name, table: withCheckedRowNumbers(database.sqlite, table) });
  // An open file needs no name, except on Windows. There the server removes it after this process.
  if (typeof image === 'string') fs.rm(path.dirname(image), { recursive: true }, () => {});
  const dialect = project
    ? (await import('../sql/hsqldb/project.js')).openHsqldbProject(project.script, project.place).dialect
    : sqliteDialect(database.sqlite);
  const engine = new SqlEngine(database, dialect, limits);
  engine.useTableSettings(parseKeys(tableSettings) as Record<string, TableSettings>);
  return engine;
}

const parseKeys = (text: string): JsonObject => parseJson(text, Number.POSITIVE_INFINITY) as JsonObject;

/** A stub's plan or protocol, which is kept for its next request. */
async function compiled(job: Extract<Job, { kind: 'answer' | 'api' }>, engine: SqlEngine): Promise<Answerer> {
  const { keys, origin } = job;
  const name = JSON.stringify([keys, origin, job.kind === 'api' && [job.route, job.schema]]);
  const { limits, database: catalog } = engine;
  let answerer = answerers.get(name);
  if (answerer) return answerer;
  if (job.kind === 'api') {
    const protocol = (await import(`../../${job.module}`)) as Protocol;
    const { route, schema } = job;
    const api = protocol.compileApi(parseKeys(keys), { model: engine.model, limits, route, catalog, schema });
    answerer = (request, session): CsvAnswer => answerByApi(api, request, session, origin);
  } else {
    const plan = compilePlan(parseKeys(keys) as RootKeys, limits.maxDepth);
    answerer = (request, session): CsvAnswer => answer(plan, new Run(request, session, limits.maxDepth), origin);
  }
  if (answerers.size >= MOST_ANSWERERS) answerers.clear();
  answerers.set(name, answerer);
  return answerer;
}

/** Does all that a job needs before its time starts. What it gives does not throw. */
async function prepare(job: Job, engine: SqlEngine): Promise<(session: Session) => Reply> {
  if (job.kind === 'query') return (session) => runAdHocQuery(job.sql, session);
  if (job.kind === 'planned') return (session) => runPlannedWrite(job.write, session);
  try {
    const answerer = await compiled(job, engine);
    return (session) => {
      const { trace, ...rest } = answerer(requestFromCopy(job.request), session);
      return { kind: 'answer', answer: rest, report: trace.report() };
    };
  } catch (error) {
    return () => ({ kind: 'failed', text: messageOf(error) });
  }
}

/** Resolves once the server has room for more. */
function send(message: FromRunner): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

async function runJob(replyTo: (session: Session) => Reply, now: number, session: RunnerSession): Promise<void> {
  const started = performance.now();
  const reply = atTime(now, () => replyTo(session));
  session.end(false);
  const ms = performance.now() - started;
  for (const [{ table }, rows] of session.written ?? []) {
    for (let at = 0; at < rows.length; at += ROWS_PER_MESSAGE) {
      await send({ kind: 'written', table: table.name, rows: rows.slice(at, at + ROWS_PER_MESSAGE) });
    }
  }
  await send({ kind: 'end', reply, used: [...session.used], counters: session.written && session.counters, ms });
}

/** The process that runs slow requests on a copy of the database. It ends when the server lets go of it. */
async function main(): Promise<void> {
  process.on('disconnect', () => process.exit());
  const watchdog = new Watchdog();
  const messages = on(process, 'message') as AsyncIterableIterator<[ToRunner]>;
  const engine = await openCopy((await messages.next()).value[0]);
  const changes = new ChangeSet(engine.switcher);
  for await (const [message] of messages) {
    if (message.kind === 'rows') changes.apply(message.updates);
    else if (message.kind === 'job') {
      changes.counters = message.counters;
      changes.pastKeys = message.pastKeys;
      await runJob(await prepare(message.job, engine), message.job.now, new RunnerSession(engine, changes, watchdog));
    }
  }
}

void main();
