import fs from 'node:fs/promises';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { needs } from './access/roles.js';
import { pathValue } from './request-json.js';

/** The same place from src/ and from dist/. */
const FOLDER = new URL('../../../dist/console/', import.meta.url);

const FILES = new Map([
  ['index.html', 'text/html; charset=utf-8'],
  ['app.js', 'text/javascript; charset=utf-8'],
  ['app.css', 'text/css; charset=utf-8'],
]);

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

async function send(reply: FastifyReply, name: string): Promise<Buffer> {
  const type = FILES.get(name);
  if (type === undefined) throw new MockError(`The console has no file "${name}".`, 404);
  const content = await fs.readFile(new URL(name, FOLDER)).catch(() => {
    throw new MockError('The console has not been built. Run "npm run build".', 404);
  });
  reply.type(type).header('Content-Security-Policy', POLICY);
  return content;
}

export function consoleRoutes(app: FastifyInstance): void {
  // The page's links are relative to /ui, so that it works under any prefix.
  app.get('/ui', needs('anyone'), (request, reply) =>
    request.url.startsWith('/ui/') ? reply.redirect('../ui') : send(reply, 'index.html'),
  );
  app.get('/ui/:name', needs('anyone'), (request, reply) => send(reply, pathValue(request, 'name')));
}
