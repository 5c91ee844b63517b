import type { Sandbox } from '../../sandbox/sandbox.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import type { Provider } from '../provider.js';
import { revoked } from './sign-ins.js';
import type { Signed } from './signer.js';

/** The tokens whose users have been found in one version of a sandbox's rows. */
const usersSeen = new WeakMap<Sandbox, { readonly revision: number; readonly tokens: WeakSet<Signed> }>();

export function bearerOf(request: MockRequest): string | undefined {
  const header = request.header('authorization')?.[0];
  return header !== undefined && /^bearer /i.test(header) ? header.slice(7).trimStart() : undefined;
}

function hasLostUser({ users }: Provider, sandbox: Sandbox, token: Signed): boolean {
  const { revision } = sandbox.rows;
  let seen = usersSeen.get(sandbox);
  if (seen?.revision !== revision) {
    seen = { revision, tokens: new WeakSet() };
    usersSeen.set(sandbox, seen);
  }
  if (seen.tokens.has(token)) return false;
  if (users.isGone(sandbox, String(token.claims.sub))) return true;
  seen.tokens.add(token);
  return false;
}

/**
 * Why the token is not a good access token in this sandbox, if it is not. Inside a step.
 * The issuer's host is not compared with the request's: a browser, a container and each replica know the server by another.
 */
export function faultOf(provider: Provider, sandbox: Sandbox, token: Signed | null): string | undefined {
  if (!token) return 'The token was not signed by this server, or has been changed.';
  const { claims } = token;
  if (token.token_use !== 'access') return 'The token is not an access token.';
  if (token.iss !== claims.iss) return 'The token names another issuer.';
  if (token.sandbox !== sandbox.name)
    return `The token belongs to the sandbox ${token.sandbox}, not to ${sandbox.name}.`;
  const now = Date.now() / 1000;
  if (!(now < Number(claims.exp))) return 'The token has expired.';
  if (now < Number(claims.nbf)) return 'The token is not valid yet.';
  const ended = revoked(sandbox).all;
  if (ended.size > 0 && ended.has(String(claims.jti))) return 'The token has been revoked.';
  if (typeof claims.sid !== 'string') return undefined;
  if (ended.size > 0 && ended.has(claims.sid)) return "The token's sign-in has ended.";
  return hasLostUser(provider, sandbox, token) ? "The token's user has been removed." : undefined;
}
