import type { FastifyInstance } from 'fastify';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf, pathValue } from './request-json.js';

export function scenarioRoutes(app: FastifyInstance, { settings }: AdminContext): void {
  app.get('/scenarios', async (request) => ({ scenarios: (await sandboxOf(request)).scenarios.report() }));
  app.post('/scenarios/reset', needs('editor'), async (request) => {
    const sandbox = await sandboxOf(request);
    await sandbox.atomically(() => sandbox.scenarios.reset());
    return {};
  });
  app.put('/scenarios/:name/state', needs('editor'), async (request) => {
    const { state = null } = jsonOf(request, settings.limits, {});
    const sandbox = await sandboxOf(request);
    const name = pathValue(request, 'name');
    await sandbox.atomically(() => sandbox.scenarios.setState(name, state === null ? undefined : String(state)));
    return {};
  });
}
