import type { ServerResponse } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isLoopback } from './base/http/loopback.js';
import { type MockOptions, resolveSettings } from './base/settings/options.js';
import { MOCK_OPTIONS, warnOfUnknownOptions } from './server/library/known-options.js';
import { openService } from './server/service.js';

const FASTIFY_OPTIONS = ['prefix', 'logLevel', 'logSerializers'];

/** Mounts a mock folder: `app.register(csvmock, { prefix: '/mock', rootDir: 'mocks' })`. */
export default async function csvmock(app: FastifyInstance, options: MockOptions): Promise<void> {
  warnOfUnknownOptions('csvmock/fastify', options, [...MOCK_OPTIONS, ...FASTIFY_OPTIONS], options.log);
  const isOnLoopback = (): boolean => {
    const address = app.server.address();
    return typeof address === 'object' && address !== null && isLoopback(address.address);
  };
  const service = await openService(resolveSettings(options), { isOnLoopback });
  const open = new Set<ServerResponse>();
  // The app waits for every answer to end, which an event stream never does by itself.
  app.addHook('preClose', async () => {
    await service.capabilities.closing();
    for (const response of open) if (response.headersSent && !response.writableEnded) response.destroy();
  });
  app.addHook('onClose', () => service.close());

  // The prefix may have parameters, so it is measured on each request's own URL.
  const segments = app.prefix.split('/').filter((segment) => segment !== '').length;
  const prefixPattern = new RegExp(`^(?:/+[^/?]+){${segments}}`);
  const takeOver = async ({ raw }: FastifyRequest, reply: FastifyReply): Promise<void> => {
    for (const [name, value] of Object.entries(reply.getHeaders()))
      if (value !== undefined) reply.raw.setHeader(name, value);
    reply.hijack();
    open.add(reply.raw.once('close', () => open.delete(reply.raw)));
    service.handle(raw, reply.raw, prefixPattern.exec(raw.url ?? '')?.[0]);
  };
  // Taking over before the body is parsed leaves the app's own hooks, such as authentication, to run first.
  const urls = segments > 0 ? ['', '/*'] : ['/*'];
  for (const url of urls) app.route({ method: app.supportedMethods, url, onRequest: takeOver, handler: takeOver });
}
