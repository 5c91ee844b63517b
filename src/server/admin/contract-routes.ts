import type { FastifyInstance } from 'fastify';
import { CONTRACT } from '../../protocols/openapi/capability.js';
import { type AdminContext, sandboxOf } from './admin-context.js';

export function contractRoutes(app: FastifyInstance, { folder, settings, capabilities }: AdminContext): void {
  app.get('/csv/violations', async (request) => {
    const { entries, dropped } = await (await sandboxOf(request)).notes('violations').read();
    return { violations: entries, ...(dropped > 0 ? { dropped } : {}) };
  });
  app.get('/csv/operations', async (request) => {
    const sandbox = await sandboxOf(request);
    return capabilities.peek(CONTRACT)?.operations(sandbox) ?? { contract: null, operations: [] };
  });
  app.get('/csv/openapi', async (request) => {
    const { exportContract } = await import('../../protocols/openapi/export/export-contract.js');
    return (await exportContract(folder, await sandboxOf(request), settings)).document;
  });
}
