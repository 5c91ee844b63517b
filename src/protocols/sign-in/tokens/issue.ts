import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../../base/formats/json/json.js';
import type { User } from '../directory/users.js';
import type { Realm } from '../provider.js';
import type { Grant } from './sign-ins.js';

/** The client of a token that no client asked for. */
export const NO_CLIENT = 'csvmock';

export interface Access extends Pick<Grant, 'client' | 'scope' | 'audience'> {
  readonly sid?: string;
  /** The claims of the user, or a client's `sub`. */
  readonly subject: JsonObject;
  readonly seconds?: number | undefined;
  /** These win over all others. */
  readonly claims?: JsonObject | undefined;
}

/** RFC 6749, section 5.1. */
export interface TokenAnswer {
  readonly access_token: string;
  readonly token_type: 'Bearer';
  readonly expires_in: number;
  readonly scope: string | undefined;
  readonly id_token?: string | undefined;
  readonly refresh_token?: string | undefined;
}

export const inSeconds = (time: number): number => Math.floor(time / 1000);

/** A token that has expired was issued no later than that. */
function lifetime(sandbox: Realm['sandbox'], seconds: number): { readonly iat: number; readonly exp: number } {
  const now = inSeconds(sandbox.clock.now());
  return { iat: now + Math.min(0, seconds), exp: now + seconds };
}

export async function issueAccess(
  { signer, sandbox, issuer: iss, settings }: Realm,
  access: Access,
): Promise<TokenAnswer> {
  const { client, audience, sid, seconds = settings.tokenSeconds } = access;
  const scope = access.scope.join(' ') || undefined;
  const aud = audience.length > 1 ? audience : (audience[0] ?? client);
  const claims = {
    ...access.subject,
    iss,
    aud,
    ...lifetime(sandbox, seconds),
    jti: randomUUID(),
    sid,
    client_id: client,
    scope,
  };
  const token = await signer.sign({ token_use: 'access', sandbox: sandbox.name, iss }, { ...claims, ...access.claims });
  return { access_token: token, token_type: 'Bearer', expires_in: seconds, scope };
}

/** An access token, and an ID token if the scope has `openid`. */
export async function issueForUser(realm: Realm, grant: Grant, user: User, nonce?: string): Promise<TokenAnswer> {
  const { signer, sandbox, issuer: iss, settings } = realm;
  const { client, scope, audience, sid, signedInAt } = grant;
  const identity = {
    iss,
    aud: client,
    ...lifetime(sandbox, settings.tokenSeconds),
    auth_time: inSeconds(signedInAt),
    sid,
    nonce,
  };
  const [answer, idToken] = await Promise.all([
    issueAccess(realm, { client, scope, audience, sid, subject: user.claims }),
    scope.includes('openid')
      ? signer.sign({ token_use: 'id', sandbox: sandbox.name, iss }, { ...user.claims, ...identity })
      : undefined,
  ]);
  return { ...answer, id_token: idToken };
}
