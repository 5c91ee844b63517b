import type { FastifyInstance } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { DEFAULT_SANDBOX } from '../../sandbox/backend.js';
import { resetSandbox } from '../../sandbox/edit-stubs.js';
import { needs } from './access/roles.js';
import type { AdminContext } from './admin-context.js';
import { jsonOf, pathValue, refuseOtherKeys } from './request-json.js';

export function sandboxRoutes(app: FastifyInstance, { folder, sandboxes, settings }: AdminContext): void {
  app.get('/csv/sandboxes', async () => ({
    sandboxes: (await sandboxes.list()).map((one) => ({ ...one, lastUsed: new Date(one.lastUsed).toISOString() })),
  }));
  app.put('/csv/sandboxes/:name', needs('editor'), async (request, reply) => {
    const { from = null } = refuseOtherKeys(jsonOf(request, settings.limits, {}), ['from']);
    if (from !== null && typeof from !== 'string') throw new MockError('from: must be the name of a sandbox.', 400);
    const name = pathValue(request, 'name');
    await sandboxes.create(name, from ?? undefined);
    reply.code(201);
    return { name };
  });
  const ender = needs((request) => (pathValue(request, 'name') === DEFAULT_SANDBOX ? 'admin' : 'editor'));
  app.delete('/csv/sandboxes/:name', ender, async (request) => {
    const name = pathValue(request, 'name');
    await (name === DEFAULT_SANDBOX ? resetSandbox(folder, await sandboxes.current(name)) : sandboxes.end(name));
    return {};
  });
}
