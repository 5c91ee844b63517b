import { on } from 'node:events';
import { parseJson } from '../../formats/json/parse-json.js';
import { openHsqldbProject } from '../../hsqldb/project.js';
import { messageOf } from '../../problems/mock-error.js';
import { SqlEngine } from '../../sql/engine.js';
import { Session } from '../../sql/session.js';
import { sqliteDialect } from '../../sql/sqlite/sqlite-dialect.js';
import { TableDatabase } from '../../tables/database.js';
import { answer } from '../../transformer/answer.js';
import type { RootKeys } from '../../transformer/keys.js';
import { compilePlan } from '../../transformer/plan.js';
import { Run } from '../../transformer/run.js';
import { runAdHocQuery } from '../ad-hoc-query.js';
import { type Job, type Reply, requestFromCopy, type Snapshot } from './messages.js';

async function openCopy({ imageSize, tables, project, limits }: Snapshot): Promise<SqlEngine> {
  const image = Buffer.allocUnsafe(imageSize);
  let filled = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) filled += chunk.copy(image, filled);
  const database = new TableDatabase(image, tables);
  const dialect = project ? openHsqldbProject(project.script, project.place).dialect : sqliteDialect(database.sqlite);
  return new SqlEngine(database, dialect, limits);
}

function runJob(job: Job, engine: SqlEngine): Reply {
  const { queryTimeout, maxDepth } = engine.limits;
  try {
    const session = new Session(engine, queryTimeout);
    if (job.kind === 'query') return { kind: 'rows', json: runAdHocQuery(job.sql, engine, session) };
    const plan = compilePlan(parseJson(job.keys, Number.POSITIVE_INFINITY) as RootKeys, maxDepth);
    const { trace, ...rest } = answer(plan, new Run(requestFromCopy(job.request), session, maxDepth), job.origin);
    if (session.hasCommitted) return { kind: 'writes' };
    return { kind: 'answer', answer: rest, report: trace.report() };
  } catch (error) {
    return { kind: 'failed', message: messageOf(error) };
  }
}

/** The process that runs slow requests on a copy of the database. It ends when the server lets go of it. */
async function main(): Promise<void> {
  process.on('disconnect', () => process.exit());
  let engine: SqlEngine | undefined;
  for await (const [message] of on(process, 'message')) {
    if (engine) process.send?.(runJob(message as Job, engine));
    else {
      engine = await openCopy(message as Snapshot);
      process.send?.({ kind: 'ready' } satisfies Reply);
    }
  }
}

void main();
