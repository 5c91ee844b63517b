import type { IncomingMessage, ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { corsHeaders } from '../../base/http/cors.js';
import { headerPairs } from '../../base/http/header-list.js';
import { jsonReply } from '../../base/http/reply.js';
import { sendReply } from '../../base/http/send-reply.js';
import { DEFAULT_SANDBOX } from '../../sandbox/backend.js';
import { SANDBOX_PATH } from '../../sandbox/naming.js';
import type { Connection } from '../../stubs/mock-request.js';
import { SignOuts } from './access/sign-outs.js';
import type { AdminAnswer, AdminCall } from './admin-call.js';
import { type AdminContext, noteAddress } from './admin-context.js';
import { errorJson } from './error-json.js';
import { type GuardedHost, guardReply, isAllowedOrigin } from './guard.js';
import { healthReply } from './health.js';

export interface AdminHost extends GuardedHost {
  /** Undefined when csvmock is mounted in another app's server. */
  readonly shutDown?: () => Promise<void>;
  /** Under `csvmock run`, the answer of `GET /csv/services`. */
  readonly services?: (() => object) | undefined;
}

export interface AdminApi {
  /** `url` starts with `/__admin`. */
  handle(incoming: IncomingMessage, response: ServerResponse, url: string, connection: Connection): void;
  /** For the program that started the server. It needs no port and no credentials, and its body may have any size. */
  call(call: AdminCall, serverUrl: string): Promise<AdminAnswer>;
  close(): Promise<void>;
}

const HEALTH_URL = /^\/__admin\/health\/?(?:\?|$)/;
const OWN_HEADERS = ['X-Content-Type-Options', 'nosniff', 'Cache-Control', 'no-store'];

/** The entry to the admin routes. They are loaded at the first admin request that is not a health check. */
export function openAdminApi(context: AdminContext, host: AdminHost): AdminApi {
  const { settings, sandboxes } = context;
  const started = Date.now();
  const signOuts = context.users && new SignOuts(sandboxes);
  let opening: Promise<FastifyInstance> | undefined;

  /** Loading is synchronous and takes over 100 ms in all, so stub requests are answered between its parts. */
  const load = async (): Promise<FastifyInstance> => {
    await import('fastify');
    await nextTurn().then(() => nextTurn());
    const { adminRoutes } = await import('./routes.js');
    await nextTurn().then(() => nextTurn());
    return adminRoutes(context, signOuts, host.shutDown);
  };
  const route = async (incoming: IncomingMessage, response: ServerResponse, url: string): Promise<void> => {
    if (HEALTH_URL.test(url) && (incoming.method === 'GET' || incoming.method === 'HEAD')) {
      await sandboxes.checkHealth();
      return sendReply(response, healthReply(started));
    }
    opening ??= load();
    const app = await opening;
    incoming.url = url.replace(/^\/__admin\/?/, '/');
    // Clients send JSON under any Content-Type or a malformed one, and Fastify would refuse some.
    incoming.headers['content-type'] = 'application/octet-stream';
    app.routing(incoming, response);
  };
  const answer = (incoming: IncomingMessage, response: ServerResponse, url: string): void => {
    route(incoming, response, url).catch((error: unknown) => {
      sendReply(response, jsonReply(error instanceof MockError ? error.status : 500, errorJson(messageOf(error))));
    });
  };

  return {
    handle(incoming, response, url, connection): void {
      const refusal = guardReply(incoming, connection.scheme, settings, host);
      const { origin } = incoming.headers;
      const cors = origin !== undefined && isAllowedOrigin(origin, settings) ? corsHeaders(origin) : [];
      for (const [name, value] of headerPairs([...cors, ...OWN_HEADERS])) response.setHeader(name, value);
      if (refusal) return void sendReply(response, refusal);
      noteAddress(incoming, { connection, sandboxes });
      answer(incoming, response, url);
    },
    async call({ method, path, sandbox, body = '', type = 'application/json' }, serverUrl): Promise<AdminAnswer> {
      const { default: inject } = await import('light-my-request');
      const { protocol, host: authority } = new URL(serverUrl);
      const prefix = sandbox === undefined ? '' : SANDBOX_PATH + sandbox;
      const scheme = protocol.slice(0, -1);
      const connection = { scheme, authority, clientIp: '', prefix, sandbox: sandbox ?? DEFAULT_SANDBOX };
      const dispatch = (incoming: IncomingMessage, response: ServerResponse): void => {
        noteAddress(incoming, { connection, sandboxes, ownBody: Buffer.from(body) });
        answer(incoming, response, `/__admin${path}`);
      };
      const { statusCode, payload } = await inject(dispatch, {
        method,
        url: '/',
        authority,
        headers: { 'content-type': type },
      });
      return { status: statusCode, text: payload };
    },
    async close(): Promise<void> {
      signOuts?.close();
      await (await opening?.catch(() => undefined))?.close();
    },
  };
}
