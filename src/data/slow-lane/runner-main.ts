import { on } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { messageOf } from '../../base/errors/mock-error.js';
import { atTime } from '../../base/formats/dates/present.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { runAdHocQuery } from '../ad-hoc-query.js';
import { runPlannedWrite } from '../planned-write.js';
import { SqlEngine } from '../sql/engine.js';
import type { Session } from '../sql/session.js';
import { sqliteDialect } from '../sql/sqlite/sqlite-dialect.js';
import { ChangeSet } from '../store/changes/change-set.js';
import { TableDatabase } from '../store/database.js';
import { answer } from '../transformer/answer.js';
import type { RootKeys } from '../transformer/keys.js';
import { compilePlan, type Plan } from '../transformer/plan.js';
import { requestFromCopy } from '../transformer/request-copy.js';
import { Run } from '../transformer/run.js';
import {
  type FromRunner,
  type Job,
  type Reply,
  ROWS_PER_MESSAGE,
  type Snapshot,
  type TimedJob,
  type ToRunner,
} from './messages.js';
import { RunnerSession } from './runner-session.js';
import { Watchdog } from './watchdog.js';

const MOST_PLANS = 200;
const plans = new Map<string, Plan>();

async function readInput(size: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) filled += chunk.copy(bytes, filled);
  return bytes;
}

async function openCopy({ image, tables, project, limits }: Snapshot): Promise<SqlEngine> {
  const database = new TableDatabase(typeof image === 'string' ? image : await readInput(image), tables);
  // An open file needs no name, except on Windows. There the server removes it after this process.
  if (typeof image === 'string') fs.rm(path.dirname(image), { recursive: true }, () => {});
  if (!project) return new SqlEngine(database, sqliteDialect(database.sqlite), limits);
  const { openHsqldbProject } = await import('../sql/hsqldb/project.js');
  return new SqlEngine(database, openHsqldbProject(project.script, project.place).dialect, limits);
}

function planOf(keys: string, maxDepth: number): Plan {
  const plan = plans.get(keys) ?? compilePlan(parseJson(keys, Number.POSITIVE_INFINITY) as RootKeys, maxDepth);
  if (plans.size >= MOST_PLANS) plans.clear();
  plans.set(keys, plan);
  return plan;
}

function replyTo(job: Job, session: Session): Reply {
  const { maxDepth } = session.engine.limits;
  try {
    if (job.kind === 'planned') return runPlannedWrite(job.write, session);
    if (job.kind === 'query') return runAdHocQuery(job.sql, session);
    const run = new Run(requestFromCopy(job.request), session, maxDepth);
    const { trace, ...rest } = answer(planOf(job.keys, maxDepth), run, job.origin);
    return { kind: 'answer', answer: rest, report: trace.report() };
  } catch (error) {
    return { kind: 'failed', text: messageOf(error) };
  } finally {
    session.end(false);
  }
}

/** Resolves once the server has room for more. */
function send(message: FromRunner): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

async function runJob(job: TimedJob, session: RunnerSession): Promise<void> {
  const started = performance.now();
  const reply = atTime(job.now, () => replyTo(job, session));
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
      await runJob(message.job, new RunnerSession(engine, changes, watchdog));
    }
  }
}

void main();
