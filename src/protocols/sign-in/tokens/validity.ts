import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import type { Provider } from '../provider.js';
import { revoked } from './sign-ins.js';
import type { Signed } from './signer.js';

/** The tokens that have been found good in one version of a sandbox's rows, each with the second at which it expires. */
const found = new WeakMap<Sandbox, { readonly revision: number; readonly good: WeakMap<Signed, number> }>();

export function bearerOf(request: MockRequest): string | undefined {
  const header = request.header('authorization')?.[0];
  return header !== undefined && /^bearer /i.test(header) ? header.slice(7).trimStart() : undefined;
}

function goodIn(sandbox: Sandbox): WeakMap<Signed, number> {
  const { revision } = sandbox.rows;
  const known = found.get(sandbox);
  if (known?.revision === revision) return known.good;
  const good = new WeakMap<Signed, number>();
  found.set(sandbox, { revision, good });
  return good;
}

/**
 * Why the token is not a good access token in this sandbox, if it is not. Inside a transaction.
 * The issuer's host is not compared with the request's: a browser, a container and each replica know the server by another.
 */
export function faultOf(provider: Provider, sandbox: Sandbox, token: Signed | null): string | undefined {
  if (!token) return 'The token was not signed by this server, or has been changed.';
  const now = sandbox.clock.now() / 1000;
  const ended = revoked(sandbox).all;
  const good = goodIn(sandbox);
  const goodUntil = good.get(token);
  if (goodUntil !== undefined && now < goodUntil && ended.size === 0) return undefined;
  const { claims } = token;
  if (token.token_use !== 'access') return 'The token is not an access token.';
  if (token.iss !== claims.iss) return 'The token names another issuer.';
  if (token.sandbox !== sandbox.name)
    return `The token belongs to the sandbox ${token.sandbox}, not to ${sandbox.name}.`;
  if (!(now < Number(claims.exp))) return 'The token has expired.';
  if (now < Number(claims.nbf)) return 'The token is not valid yet.';
  if (ended.has(String(claims.jti))) return 'The token has been revoked.';
  if (typeof claims.sid === 'string') {
    if (ended.has(claims.sid)) return "The token's sign-in has ended.";
    if (goodUntil === undefined && provider.users.isGone(sandbox, String(claims.sub)))
      return "The token's user has been removed.";
  }
  good.set(token, Number(claims.exp));
  return undefined;
}
