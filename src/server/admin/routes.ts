import { setImmediate as nextTurn } from 'node:timers/promises';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { stringifyJson } from '../../base/formats/json/json.js';
import { forJavaClient, isJavaClient } from '../../base/http/java-client.js';
import { readBody } from '../../base/http/read-body.js';
import type { Settings } from '../../base/settings/options.js';
import { accessRoutes } from './access/access-routes.js';
import type { SignOuts } from './access/sign-outs.js';
import { type AdminContext, ownBodyOf } from './admin-context.js';
import { channelRoutes } from './channel-routes.js';
import { clockRoutes } from './clock-routes.js';
import { consoleRoutes } from './console-routes.js';
import { contractRoutes } from './contract-routes.js';
import { conversationRoutes } from './conversation-routes.js';
import { csvRoutes } from './csv-routes.js';
import { errorJson } from './error-json.js';
import { fileRoutes } from './file-routes.js';
import { FolderWrites } from './folder-writes.js';
import { gridRoutes } from './grid/routes.js';
import { journalRoutes } from './journal-routes.js';
import { mappingRoutes } from './mapping-routes.js';
import { messageMappingRoutes } from './message-mapping-routes.js';
import { messageRoutes } from './message-routes.js';
import { metricsRoutes } from './metrics-routes.js';
import { modelRoutes } from './model/routes.js';
import { nearMissRoutes } from './near-miss-routes.js';
import { overviewRoutes } from './overview-routes.js';
import { recordingRoutes } from './recording-routes.js';
import { rowRoutes } from './row-routes.js';
import { sandboxRoutes } from './sandbox-routes.js';
import { scenarioRoutes } from './scenario-routes.js';
import { serverRoutes } from './server-routes.js';
import { settingsRoutes } from './settings-routes.js';
import { signInRoutes } from './sign-in-routes.js';
import { stubRoutes } from './stub-routes.js';
import { taskRoutes } from './tasks/routes.js';

const ROUTES: readonly ((app: FastifyInstance, context: AdminContext, writes: FolderWrites) => void)[] = [
  mappingRoutes,
  stubRoutes,
  journalRoutes,
  nearMissRoutes,
  scenarioRoutes,
  fileRoutes,
  settingsRoutes,
  recordingRoutes,
  csvRoutes,
  sandboxRoutes,
  clockRoutes,
  rowRoutes,
  gridRoutes,
  modelRoutes,
  taskRoutes,
  metricsRoutes,
  contractRoutes,
  signInRoutes,
  channelRoutes,
  messageMappingRoutes,
  messageRoutes,
  conversationRoutes,
  overviewRoutes,
  consoleRoutes,
];

function shown(json: unknown, { headers }: FastifyRequest, status: number): unknown {
  return isJavaClient(headers) ? forJavaClient(json, status) : json;
}

function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const status = error instanceof MockError ? error.status : ((error as { statusCode?: number }).statusCode ?? 500);
  reply
    .code(status)
    .type('application/json')
    .send(JSON.stringify(shown(errorJson(messageOf(error)), request, status)));
}

function createApp(settings: Settings): FastifyInstance {
  const app = Fastify({
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 2000 },
    frameworkErrors: sendError,
    // A test may delete its sandbox after the server has closed, and that call must not get a 503.
    return503OnClosing: false,
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    '*',
    async (request: FastifyRequest) => ownBodyOf(request) ?? readBody(request.raw, settings.maxBodySize),
  );
  app.addHook('preSerialization', async (request, reply, json) => shown(json, request, reply.statusCode));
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

/** Fastify routes the admin API, but has no port: it is handed the requests. */
export async function adminRoutes(
  context: AdminContext,
  signOuts: SignOuts | undefined,
  shutDown?: () => Promise<void>,
): Promise<FastifyInstance> {
  const app = createApp(context.settings);
  // Making the app and adding its routes each take tens of milliseconds, so stub requests get a turn between them.
  await nextTurn().then(() => nextTurn());
  accessRoutes(app, context, signOuts);
  serverRoutes(app, context, shutDown);
  const writes = new FolderWrites();
  for (const register of ROUTES) register(app, context, writes);
  await app.ready();
  return app;
}
