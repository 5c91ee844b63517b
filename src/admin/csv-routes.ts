import type { FastifyInstance } from 'fastify';
import { MockError, messageOf } from '../problems/mock-error.js';
import type { Mock } from '../server/mock.js';
import { stubInPath } from './mapping-routes.js';
import { jsonOf } from './request-json.js';

export function csvRoutes(app: FastifyInstance, mock: Mock): void {
  const { data, settings } = mock;
  const status = (): object => ({ revision: mock.revision, dataRevision: data.revision, problems: mock.problems() });
  app.get('/csv/tables', async () => ({ tables: data.tables() }));
  app.get('/csv/status', async () => status());
  app.get('/csv/inputs/:id', async (request) => ({ inputs: stubInPath(mock, request).csv?.inputs() ?? [] }));
  app.post('/csv/query', async (request, reply) => {
    try {
      const { sql } = jsonOf(request, settings.limits);
      if (typeof sql !== 'string') throw new MockError('The body must be like {"sql": "SELECT …"}.');
      return reply.type('application/json').send(Buffer.from(await data.query(sql)));
    } catch (error) {
      throw new MockError(messageOf(error), 400);
    }
  });
  app.post('/csv/reload', async () => {
    await mock.reload();
    return status();
  });
  app.post('/csv/reset', async () => {
    mock.resetData();
    return {};
  });
}
