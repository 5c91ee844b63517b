import type { FastifyInstance } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { VERSION } from '../../base/settings/version.js';
import { DEFAULT_SANDBOX } from '../../sandbox/backend.js';
import { resetSandbox } from '../../sandbox/edit-stubs.js';
import { needs } from './access/roles.js';
import { type AdminContext, connectionOf, sandboxOf } from './admin-context.js';

export function serverRoutes(
  app: FastifyInstance,
  { folder, services }: AdminContext,
  shutDown?: () => Promise<void>,
): void {
  const resetter = needs((request) => (connectionOf(request).sandbox === DEFAULT_SANDBOX ? 'admin' : 'editor'));
  app.get('/version', async () => ({ version: VERSION }));
  app.get('/csv/services', async () => services?.() ?? { services: [] });
  app.post('/reset', resetter, async (request) => {
    await resetSandbox(folder, await sandboxOf(request));
    return {};
  });
  app.post('/shutdown', needs('admin'), async (_request, reply) => {
    if (!shutDown) throw new MockError('This mock is mounted in another app, which it cannot shut down.', 403);
    reply.raw.once('close', () => shutDown().catch(() => undefined));
    return {};
  });
}
