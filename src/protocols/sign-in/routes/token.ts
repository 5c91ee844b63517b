import type { Reply } from '../../../base/http/reply.js';
import type { Client } from '../directory/clients.js';
import type { User } from '../directory/users.js';
import { invalidGrant, OAuthError } from '../oauth-error.js';
import type { Call } from '../provider.js';
import { jsonAnswer } from '../replies.js';
import { randomText } from '../secrets.js';
import { redeem } from '../tokens/codes.js';
import { poll } from '../tokens/devices.js';
import { issueAccess, issueForUser, NO_CLIENT, type TokenAnswer } from '../tokens/issue.js';
import { endSignIn, type Grant, keepSignIn, newGrant, revoked, rotate } from '../tokens/sign-ins.js';
import { authenticateClient } from './client-authentication.js';
import { typedName } from './typed-name.js';

const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';

type GrantType = (call: Call, client: Client | undefined) => Promise<TokenAnswer>;

/** Keeps what the transaction changed, and only then throws the error that it gave. */
async function kept<T>({ sandbox }: Call, work: () => T | OAuthError): Promise<T> {
  const result = await sandbox.atomically(work);
  if (result instanceof OAuthError) throw result;
  return result;
}

async function userOf({ users, sandbox }: Call, { sub, sid }: Grant): Promise<User> {
  const user = await users.withSub(sandbox, sub);
  if (user) return user;
  await sandbox.atomically(() => endSignIn(sandbox, sid));
  throw invalidGrant('The user has been removed, so the sign-in has ended.');
}

async function firstTokens(call: Call, grant: Grant, nonce?: string): Promise<TokenAnswer> {
  const { sandbox } = call;
  const answer = await issueForUser(call, grant, await userOf(call, grant), nonce);
  if (!grant.scope.includes('offline_access')) return answer;
  const signIn = { ...grant, secret: randomText(), turn: 0, usedAt: sandbox.clock.now() };
  const refreshToken = await kept(call, () =>
    // The same code may have come a second time while the tokens were signed.
    revoked(sandbox).get(grant.sid) ? invalidGrant('The sign-in has ended.') : keepSignIn(sandbox, signIn),
  );
  return { ...answer, refresh_token: refreshToken };
}

export const GRANT_TYPES: Readonly<Record<string, GrantType>> = {
  async authorization_code(call, client): Promise<TokenAnswer> {
    const { parameters, sandbox } = call;
    const redemption = {
      code: parameters.required('code'),
      client: client?.id ?? parameters.required('client_id'),
      redirectUri: parameters.optional('redirect_uri'),
      verifier: parameters.optional('code_verifier'),
    };
    const { grant, nonce } = await kept(call, () => redeem(sandbox, redemption));
    return firstTokens(call, grant, nonce);
  },

  async refresh_token(call, client): Promise<TokenAnswer> {
    const { parameters, sandbox, settings } = call;
    // MSAL marks its requests with client_info, and gets a token for each further API by a refresh.
    const mayWiden = parameters.has('client_info');
    const refresh = {
      token: parameters.required('refresh_token'),
      client: client?.id,
      scope: parameters.scope(),
      mayWiden,
    };
    const { grant, next } = await kept(call, () => rotate(sandbox, refresh, settings));
    return { ...(await issueForUser(call, grant, await userOf(call, grant))), refresh_token: next };
  },

  async client_credentials(call, client): Promise<TokenAnswer> {
    const { parameters } = call;
    if (!client) throw new OAuthError('invalid_client', 'The request names no client.', 401);
    if (client.secret === '')
      throw new OAuthError(
        'unauthorized_client',
        'A public client cannot use client_credentials. Give it a client_secret.',
      );
    // With no user there is nobody to identify, and no sign-in to refresh.
    const scope = parameters.scope().filter((word) => word !== 'openid' && word !== 'offline_access');
    return issueAccess(call, {
      client: client.id,
      scope,
      audience: parameters.audience(),
      subject: { sub: client.id },
    });
  },

  async password(call, client): Promise<TokenAnswer> {
    const { parameters, users, sandbox } = call;
    const asked = { client: client?.id ?? NO_CLIENT, scope: parameters.scope(), audience: parameters.audience() };
    const user = await users.authenticate(
      sandbox,
      await typedName(call, parameters.required('username')),
      parameters.optional('password') ?? '',
    );
    return firstTokens(call, newGrant(call.sandbox, user.sub, asked));
  },

  async [DEVICE_GRANT](call, client): Promise<TokenAnswer> {
    const { parameters, sandbox, settings } = call;
    const code = parameters.required('device_code');
    return firstTokens(
      call,
      await kept(call, () => poll(sandbox, code, client?.id ?? NO_CLIENT, settings.pendingStatus)),
    );
  },
};

/** RFC 6749, section 3.2. */
export async function token(call: Call): Promise<Reply> {
  const given = call.parameters.required('grant_type');
  // MSAL for Node.js leaves out the URN's prefix.
  const name = given === 'device_code' ? DEVICE_GRANT : given;
  const grantType = Object.hasOwn(GRANT_TYPES, name) ? GRANT_TYPES[name] : undefined;
  if (!grantType)
    throw new OAuthError(
      'unsupported_grant_type',
      `The grant_type must be one of ${Object.keys(GRANT_TYPES).join(', ')}.`,
    );
  return jsonAnswer(await grantType(call, await authenticateClient(call)));
}
