import type { FastifyInstance } from 'fastify';
import { digestOf } from '../../sandbox/stub-record.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { compileAdded, stubInPath } from './mapping-routes.js';
import { jsonOf, queryValue, uuidOf } from './request-json.js';
import { checkStub } from './stub-check.js';

/** What an editor of stubs needs beyond WireMock's routes. */
export function stubRoutes(app: FastifyInstance, context: AdminContext): void {
  const { folder, settings } = context;
  app.get('/csv/stubs', async (request) => {
    const { stubs } = await sandboxOf(request);
    const files = folder.mappings.filesById();
    return {
      stubs: stubs.all().map((stub) => {
        const inFolder = folder.stubs.byId.get(stub.id)?.stub;
        const isKept = inFolder !== undefined && digestOf(inFolder) === digestOf(stub);
        return { mapping: stub.mapping, version: digestOf(stub), file: files.get(stub.id), isKept };
      }),
    };
  });
  app.get('/csv/stubs/:id/problems', async (request) => {
    const sandbox = await sandboxOf(request);
    return { problems: checkStub(stubInPath(sandbox, request), sandbox, folder) };
  });
  app.post('/csv/stubs/check', needs('viewer'), async (request) => {
    const id = queryValue(request, 'id');
    const stub = compileAdded(context, { ...jsonOf(request, settings.limits), ...(id && { id: uuidOf(id) }) });
    await folder.loadProtocols([stub]);
    return { mapping: stub.mapping, problems: checkStub(stub, await sandboxOf(request), folder) };
  });
}
