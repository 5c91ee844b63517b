import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import { corsHeaders } from '../../../base/http/cors.js';
import { safeHeaderValue } from '../../../base/http/header-list.js';
import { makeReply, type Reply } from '../../../base/http/reply.js';
import { sandboxPrefix } from '../../../sandbox/naming.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import type { Outcome } from '../../../stubs/outcome.js';
import { stableId } from '../../../stubs/stable-id.js';
import { OAuthError } from '../oauth-error.js';
import { messagePage } from '../pages.js';
import { parametersOf } from '../parameters.js';
import type { Call, Realm } from '../provider.js';
import { errorAnswer } from '../replies.js';
import { authorize } from './authorize.js';
import { activate, deviceCode } from './device.js';
import { discovery, keySet } from './discovery.js';
import { logout } from './logout.js';
import { token } from './token.js';
import { introspect, revoke, userinfo } from './token-state.js';

interface Route {
  readonly methods: readonly string[];
  /** A person comes here in a browser, so an error is a page for one that asks for pages. */
  readonly isForPeople?: boolean;
  answer(call: Call): Promise<Reply>;
}

const [READS, POSTS, BOTH] = [['GET', 'HEAD'], ['POST'], ['GET', 'HEAD', 'POST']];

/** By the path after `signIn.path`. */
const ROUTES: ReadonlyMap<string, Route> = new Map<string, Route>([
  ['/.well-known/openid-configuration', { methods: READS, answer: discovery }],
  ['/.well-known/oauth-authorization-server', { methods: READS, answer: discovery }],
  ['/.well-known/jwks.json', { methods: READS, answer: keySet }],
  ['/authorize', { methods: BOTH, answer: authorize, isForPeople: true }],
  ['/activate', { methods: BOTH, answer: activate, isForPeople: true }],
  ['/logout', { methods: BOTH, answer: logout, isForPeople: true }],
  ['/userinfo', { methods: BOTH, answer: userinfo }],
  ['/oauth/token', { methods: POSTS, answer: token }],
  ['/oauth/device/code', { methods: POSTS, answer: deviceCode }],
  // MSAL does not discover this route, but derives it from that for tokens.
  ['/oauth/devicecode', { methods: POSTS, answer: deviceCode }],
  ['/oauth/revoke', { methods: POSTS, answer: revoke }],
  ['/oauth/introspect', { methods: POSTS, answer: introspect }],
]);

/** RFC 8414, sections 3 and 5, put the issuer's path after the well-known name, and so a sandbox's prefix too. */
const WELL_KNOWN_FIRST = /^(\/\.well-known\/(?:oauth-authorization-server|openid-configuration))(\/.+)$/;

/** `prefix` is `signIn.path`. `baseSuffix` is the part of the caller's base URL that stands later in the path. */
export function findRoute(path: string, prefix: string): { route: Route; baseSuffix: string } | undefined {
  const usual = path.startsWith(prefix) ? ROUTES.get(path.slice(prefix.length)) : undefined;
  if (usual) return { route: usual, baseSuffix: '' };
  const [, name = '', issuerPath = ''] = WELL_KNOWN_FIRST.exec(path) ?? [];
  const [route, baseSuffix] = [ROUTES.get(name), sandboxPrefix(issuerPath)];
  return route && issuerPath === baseSuffix + prefix ? { route, baseSuffix } : undefined;
}

async function replyTo(route: Route, request: MockRequest, realm: () => Realm): Promise<Reply> {
  const { method } = request.received;
  const allowed = [...route.methods, 'OPTIONS'].join(', ');
  if (method === 'OPTIONS') {
    const asked = safeHeaderValue(request.header('access-control-request-headers')?.join(', ') ?? '');
    return makeReply(
      204,
      ['Allow', allowed, 'Access-Control-Allow-Methods', allowed, 'Access-Control-Allow-Headers', asked],
      '',
    );
  }
  if (!route.methods.includes(method))
    throw new OAuthError('invalid_request', `The method must be ${route.methods.join(' or ')}.`, 405, [
      'Allow',
      allowed,
    ]);
  return route.answer({ ...realm(), request, parameters: parametersOf(request) });
}

function asOAuthError(error: unknown): OAuthError {
  if (error instanceof OAuthError) return error;
  const isAway = error instanceof MockError && error.status === 503;
  return new OAuthError(isAway ? 'temporarily_unavailable' : 'server_error', messageOf(error), isAway ? 503 : 500);
}

/** Never rejects. `realm` throws if the settings are wrong. */
export async function answerRoute(route: Route, request: MockRequest, realm: () => Realm): Promise<Outcome> {
  let failure: string | undefined;
  const reply = await replyTo(route, request, realm).catch((thrown: unknown) => {
    const error = asOAuthError(thrown);
    if (error.status >= 500) failure = error.message;
    const wantsPage = route.isForPeople && request.header('accept')?.[0]?.includes('text/html');
    return wantsPage
      ? messagePage(error.status, 'That did not work', `${error.message} (${error.code})`)
      : errorAnswer(error);
  });
  const origin = request.header('origin')?.[0];
  const cors = origin === undefined ? ['Access-Control-Allow-Origin', '*', 'Vary', 'Origin'] : corsHeaders(origin);
  const headers = [...reply.headers, ...cors, 'Access-Control-Expose-Headers', 'WWW-Authenticate'];
  const id = stableId(`signIn ${request.path}`);
  const mapping = {
    id,
    uuid: id,
    name: 'Sign-in',
    request: { urlPath: request.path },
    response: { status: reply.status },
  };
  return { reply: { ...reply, headers }, mapping, failure };
}
