import type { Reply } from '../../../base/http/reply.js';
import { invalidRequest } from '../oauth-error.js';
import { messagePage } from '../pages.js';
import type { Call } from '../provider.js';
import { redirect } from '../replies.js';
import { withSessionCookie } from '../tokens/sessions.js';
import { endSignIn } from '../tokens/sign-ins.js';
import { checkAddress } from './redirects.js';

/** OpenID Connect RP-Initiated Logout. The ID token names the sign-in to end, and may have expired. */
export async function logout(call: Call): Promise<Reply> {
  const { parameters, signer, sandbox, clients } = call;
  const hint = parameters.optional('id_token_hint');
  const token = hint === undefined ? undefined : await signer.verify(hint);
  if (hint !== undefined && (token?.token_use !== 'id' || token.sandbox !== sandbox.name)) {
    throw invalidRequest('The id_token_hint is not an ID token of this server and sandbox.');
  }
  const client = parameters.optional('client_id') ?? token?.claims.aud;
  if (token && client !== token.claims.aud) throw invalidRequest('The id_token_hint belongs to another client.');
  const [address, state] = [parameters.optional('post_logout_redirect_uri'), parameters.optional('state')];
  if (address !== undefined) {
    if (client === undefined && !clients.isOpen)
      throw invalidRequest('A post_logout_redirect_uri needs an id_token_hint or a client_id.');
    checkAddress('post_logout_redirect_uri', address, (await clients.find(sandbox, String(client), 400)).logoutUris);
  }
  if (token) await sandbox.atomically(() => endSignIn(sandbox, String(token.claims.sid)));
  const reply =
    address === undefined ? messagePage(200, 'Signed out', 'You can close this page.') : redirect(address, { state });
  return withSessionCookie(reply, call, undefined);
}
