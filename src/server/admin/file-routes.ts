import type { FastifyInstance } from 'fastify';
import { needs } from './access/roles.js';
import type { AdminContext } from './admin-context.js';
import { demandVersion, entityTag, isConditional, versionOf } from './preconditions.js';
import { bytesOf, pathValue } from './request-json.js';

export function fileRoutes(app: FastifyInstance, { folder: { files } }: AdminContext): void {
  app.get('/files', async () => files.names());
  app.get('/files/*', async (request, reply) => {
    const content = files.read(pathValue(request, '*'), 404);
    reply.header('ETag', entityTag(versionOf(content)));
    return content;
  });
  app.put('/files/*', needs('editor'), async (request) => {
    const name = pathValue(request, '*');
    const present = isConditional(request) ? files.find(name) : undefined;
    demandVersion(request, `__files/${name}`, present && versionOf(present));
    await files.write(name, bytesOf(request));
    return {};
  });
  app.delete('/files/*', needs('editor'), async (request) => {
    files.remove(pathValue(request, '*'));
    return {};
  });
}
