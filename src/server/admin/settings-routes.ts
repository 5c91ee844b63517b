import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject } from '../../base/formats/json/json.js';
import type { GlobalSettings } from '../../sandbox/sandbox.js';
import { checked } from '../../stubs/matching/search-pattern.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf } from './request-json.js';

async function change(request: FastifyRequest, next: (old: GlobalSettings) => GlobalSettings): Promise<object> {
  const sandbox = await sandboxOf(request);
  await sandbox.atomically(() => {
    sandbox.settings = next(sandbox.settings);
  });
  return {};
}

export function settingsRoutes(app: FastifyInstance, { settings: { limits } }: AdminContext): void {
  app.get('/settings', async (request) => ({
    settings: { proxyPassThrough: true, ...(await sandboxOf(request)).settings },
  }));
  app.route({
    method: ['POST', 'PUT'],
    url: '/settings',
    ...needs('admin'),
    handler: async (request) => {
      const settings = checked<GlobalSettings>('globalSettings', jsonOf(request, limits));
      return change(request, () => settings);
    },
  });
  app.patch('/settings/extended', needs('admin'), async (request) => {
    const { extended } = jsonOf(request, limits);
    if (!isJsonObject(extended)) throw new MockError('extended: must be an object.', 422);
    return change(request, (old) => ({ ...old, extended: { ...old.extended, ...extended } }));
  });
}
