import fs from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { stringifyJson } from '../formats/json/json.js';
import { corsHeaders } from '../http/cors.js';
import { headerPairs } from '../http/header-list.js';
import { readBody } from '../http/read-body.js';
import { sendReply } from '../http/send-reply.js';
import type { Recorder } from '../outgoing/recorder.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import type { Mock } from '../server/mock.js';
import type { Connection } from '../stubs/mock-request.js';
import { consoleRoutes } from './console-routes.js';
import { csvRoutes } from './csv-routes.js';
import { errorJson } from './error-json.js';
import { type GuardedHost, guardReply, isAllowedOrigin } from './guard.js';
import { journalRoutes } from './journal-routes.js';
import { mappingRoutes } from './mapping-routes.js';
import { fileRoutes, recordingRoutes, scenarioRoutes, settingsRoutes } from './state-routes.js';

export interface AdminHost extends GuardedHost {
  /** Missing when the server is someone else's. */
  readonly shutDown?: () => Promise<void>;
}

export interface AdminApi {
  /** `url` starts with `/__admin`. */
  handle(incoming: IncomingMessage, response: ServerResponse, url: string, connection: Connection): void;
  close(): Promise<void>;
}

function serverRoutes(app: FastifyInstance, mock: Mock, { shutDown }: AdminHost): void {
  const { version } = JSON.parse(fs.readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const started = Date.now();
  app.get('/version', async () => ({ version }));
  app.get('/health', async () => {
    const uptimeInSeconds = Math.floor((Date.now() - started) / 1000);
    return {
      status: 'healthy',
      message: 'csvmock is ok',
      version,
      uptimeInSeconds,
      timestamp: new Date().toISOString(),
    };
  });
  app.post('/reset', async () => {
    await mock.reset();
    return {};
  });
  app.post('/shutdown', async (_request, reply) => {
    if (!shutDown) throw new MockError('This mock is mounted in another app, which it cannot shut down.', 403);
    reply.raw.once('close', () => shutDown().catch(() => undefined));
    return {};
  });
}

function sendError(error: unknown, _request: FastifyRequest, reply: FastifyReply): void {
  const status = error instanceof MockError ? error.status : ((error as { statusCode?: number }).statusCode ?? 500);
  reply
    .code(status)
    .type('application/json')
    .send(JSON.stringify(errorJson(messageOf(error))));
}

function createApp({ settings }: Mock): FastifyInstance {
  const app = Fastify({
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 2000 },
    frameworkErrors: sendError,
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (request: FastifyRequest) => readBody(request.raw, settings.maxBodySize));
  app.setReplySerializer((payload) => stringifyJson(payload, '  '));
  // WireMock sends no charset.
  app.addHook('onSend', async (_request, reply) => {
    if (String(reply.getHeader('content-type')).startsWith('application/json')) reply.type('application/json');
  });
  app.setErrorHandler(sendError);
  app.setNotFoundHandler(async ({ method, url }) => {
    throw new MockError(`There is no admin route ${method} /__admin${url}.`, 404);
  });
  return app;
}

/** Fastify routes the admin API, but has no port: the service hands it the requests. */
export async function openAdminApi(mock: Mock, recorder: Recorder, host: AdminHost): Promise<AdminApi> {
  const app = createApp(mock);
  serverRoutes(app, mock, host);
  mappingRoutes(app, mock, recorder);
  journalRoutes(app, mock);
  scenarioRoutes(app, mock);
  fileRoutes(app, mock);
  settingsRoutes(app, mock);
  recordingRoutes(app, mock, recorder);
  csvRoutes(app, mock);
  consoleRoutes(app);
  await app.ready();
  return {
    handle(incoming, response, url, { scheme }): void {
      const refusal = guardReply(incoming, scheme, mock.settings, host);
      const { origin } = incoming.headers;
      const cors = origin !== undefined && isAllowedOrigin(origin, mock.settings) ? corsHeaders(origin) : [];
      for (const [name, value] of headerPairs([
        ...cors,
        'X-Content-Type-Options',
        'nosniff',
        'Cache-Control',
        'no-store',
      ])) {
        response.setHeader(name, value);
      }
      if (refusal) return void sendReply(response, refusal);
      incoming.url = url.replace(/^\/__admin\/?/, '/');
      // Clients send JSON under any Content-Type or a malformed one, and Fastify would refuse some.
      incoming.headers['content-type'] = 'application/octet-stream';
      app.routing(incoming, response);
    },
    close: () => app.close(),
  };
}
