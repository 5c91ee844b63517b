import type { FastifyInstance } from 'fastify';
import { needs } from './access/roles.js';
import type { AdminContext } from './admin-context.js';
import { bytesOf, pathValue } from './request-json.js';

export function fileRoutes(app: FastifyInstance, { folder: { files } }: AdminContext): void {
  app.get('/files', async () => files.names());
  app.get('/files/*', async (request) => files.read(pathValue(request, '*'), 404));
  app.put('/files/*', needs('editor'), async (request) => {
    await files.write(pathValue(request, '*'), bytesOf(request));
    return {};
  });
  app.delete('/files/*', needs('editor'), async (request) => {
    files.remove(pathValue(request, '*'));
    return {};
  });
}
