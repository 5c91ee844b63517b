import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { distinctProblems } from '../../base/errors/problem.js';
import type { JsonValue } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { csvText } from '../../data/sources/csv/write.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { stubInPath } from './mapping-routes.js';
import { jsonOf, queryChoice, sendCsv, sendJsonText } from './request-json.js';

export function statusOf(sandbox: Sandbox, { folder, capabilities }: AdminContext): object {
  const ofAdded = sandbox.stubs.changed().flatMap((stub) => folder.problemsOf(stub));
  return {
    revision: folder.revision + sandbox.revision,
    dataRevision: sandbox.rows.revision,
    problems: distinctProblems([
      ...folder.problems(),
      ...ofAdded,
      ...capabilities.problems(sandbox),
      ...sandbox.schedule.problems(),
    ]),
  };
}

export function csvRoutes(app: FastifyInstance, context: AdminContext): void {
  const { folder, settings } = context;
  const { data } = folder;
  const status = async (request: FastifyRequest): Promise<object> => statusOf(await sandboxOf(request), context);
  app.get('/csv/tables', async (request) => ({ tables: data.tables((await sandboxOf(request)).rows) }));
  app.get('/csv/status', status);
  app.get('/csv/inputs/:id', async (request) => ({
    inputs: stubInPath(await sandboxOf(request), request).csv?.inputs() ?? [],
  }));
  app.post('/csv/query', needs('viewer'), async (request, reply) => {
    const sandbox = await sandboxOf(request);
    try {
      const { sql } = jsonOf(request, settings.limits);
      if (typeof sql !== 'string') throw new MockError('The body must be like {"sql": "SELECT …"}.');
      const isCsv = queryChoice(request, 'format', ['json', 'csv']) === 'csv';
      const json = await sandbox.atOwnTime(() => data.query(sql, sandbox.rows));
      if (!isCsv) return sendJsonText(reply, json);
      const { columns, rows } = parseJson(json) as { columns: string[]; rows: JsonValue[][] };
      return sendCsv(
        reply,
        csvText(
          columns.map((name) => ({ name })),
          rows,
        ),
      );
    } catch (error) {
      throw new MockError(messageOf(error), 400);
    }
  });
  app.post('/csv/reload', needs('editor'), async (request) => {
    await folder.reload();
    return status(request);
  });
  app.post('/csv/reset', needs('editor'), async (request) => {
    await (await sandboxOf(request)).resetRows();
    return {};
  });
}
