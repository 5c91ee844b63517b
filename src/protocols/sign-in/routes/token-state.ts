import { makeReply, type Reply } from '../../../base/http/reply.js';
import { bearerError, invalidGrant, invalidRequest } from '../oauth-error.js';
import type { Call } from '../provider.js';
import { jsonAnswer, NOT_STORED } from '../replies.js';
import { inSeconds, NO_CLIENT } from '../tokens/issue.js';
import { endOf, endSignIn, revoked, signInOf } from '../tokens/sign-ins.js';
import { bearerOf, faultOf } from '../tokens/validity.js';
import { authenticateClient } from './client-authentication.js';

const INACTIVE = { active: false };

/** RFC 7009. A refresh token takes its whole sign-in with it. A token that is not known is no error. */
export async function revoke(call: Call): Promise<Reply> {
  const { parameters, signer, sandbox } = call;
  const client = await authenticateClient(call);
  const text = parameters.required('token');
  const signed = await signer.verify(text);
  const requireOwner = (owner: unknown): void => {
    if (client && owner !== client.id && owner !== NO_CLIENT)
      throw invalidGrant('The token belongs to another client.');
  };
  await sandbox.atomically(() => {
    const signIn = signInOf(sandbox, text)?.signIn;
    if (signIn) {
      requireOwner(signIn.client);
      endSignIn(sandbox, signIn.sid);
    } else if (signed && faultOf(call, sandbox, signed) === undefined) {
      requireOwner(signed.claims.client_id);
      revoked(sandbox).set(String(signed.claims.jti), true);
    }
  });
  return makeReply(200, NOT_STORED, '');
}

/** RFC 7662. Any client may ask about any token, as an API does about those of its callers. */
export async function introspect(call: Call): Promise<Reply> {
  const { parameters, signer, sandbox, users, settings } = call;
  await authenticateClient(call);
  const text = parameters.required('token');
  const signed = await signer.verify(text);
  if (signed) {
    const fault = await sandbox.atomically(() => faultOf(call, sandbox, signed));
    return jsonAnswer(fault === undefined ? { ...signed.claims, active: true, token_type: 'Bearer' } : INACTIVE);
  }
  const found = await sandbox.atomically(() => signInOf(sandbox, text));
  if (!found || found.isSpent) return jsonAnswer(INACTIVE);
  const { sub, client, scope, usedAt } = found.signIn;
  const { at } = endOf(found.signIn, settings);
  if (sandbox.clock.now() >= at || !(await users.withSub(sandbox, sub))) return jsonAnswer(INACTIVE);
  const times = { iat: inSeconds(usedAt), exp: Number.isFinite(at) ? inSeconds(at) : undefined };
  return jsonAnswer({ active: true, iss: call.issuer, sub, client_id: client, scope: scope.join(' '), ...times });
}

/** OpenID Connect Core, section 5.3. It gives the user's row as it is now. */
export async function userinfo(call: Call): Promise<Reply> {
  const { request, signer, sandbox, users } = call;
  const [inHeader, inForm] = [bearerOf(request), request.form.get('access_token')?.[0]];
  if (inHeader !== undefined && inForm !== undefined)
    throw invalidRequest('The token is given both in the header and in the body.');
  const text = inHeader ?? inForm;
  if (text === undefined) throw bearerError(undefined, 'The request has no bearer token.');
  const signed = await signer.verify(text);
  const fault = await sandbox.atomically(() => faultOf(call, sandbox, signed));
  if (!signed || fault !== undefined) throw bearerError('invalid_token', fault ?? '');
  const { sub, sid, client_id: client } = signed.claims;
  if (sid === undefined && sub === client)
    throw bearerError('insufficient_scope', "The token is a client's own, and has no user.", 'openid');
  const user = await users.withSub(sandbox, String(sub));
  if (!user) throw bearerError('invalid_token', "The token's user has been removed.");
  return jsonAnswer(user.claims);
}
