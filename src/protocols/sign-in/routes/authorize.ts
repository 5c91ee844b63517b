import type { Reply } from '../../../base/http/reply.js';
import type { Client } from '../directory/clients.js';
import type { User } from '../directory/users.js';
import { invalidRequest, OAuthError } from '../oauth-error.js';
import { postingPage, signInPage } from '../pages.js';
import { type Parameters, wordsOf } from '../parameters.js';
import type { Call } from '../provider.js';
import { type Fields, redirect } from '../replies.js';
import { randomText } from '../secrets.js';
import { type Challenge, codes, PKCE_TEXT } from '../tokens/codes.js';
import { keepSession, type Session, sessionOf, withSessionCookie } from '../tokens/sessions.js';
import { newGrant, revoked } from '../tokens/sign-ins.js';
import { checkAddress } from './redirects.js';
import { typedName } from './typed-name.js';

export const RESPONSE_MODES: readonly string[] = ['query', 'fragment', 'form_post'];
const FORM_FIELDS = ['username', 'password', 'deny'];

/** The code flow's first step: RFC 6749, section 4.1.1, and OpenID Connect Core, section 3.1.2. */
export async function authorize(call: Call): Promise<Reply> {
  const { parameters, clients, sandbox, issuer } = call;
  // Until the address is known to be the client's, an error is shown here and sent nowhere.
  const client = await clients.find(sandbox, parameters.required('client_id'), 400);
  const [only, another] = client.redirectUris ?? [];
  const address =
    only !== undefined && another === undefined
      ? (parameters.optional('redirect_uri') ?? only)
      : parameters.required('redirect_uri');
  checkAddress('redirect_uri', address, client.redirectUris);
  const [mode = 'query'] = parameters.all('response_mode');
  const sendBack = (fields: Fields): Reply => {
    const all = { ...fields, state: parameters.all('state')[0], iss: issuer };
    return mode === 'form_post' ? postingPage(address, all) : redirect(address, all, mode === 'fragment');
  };
  try {
    const result = await codeOrPage(call, client, address);
    return 'code' in result ? withSessionCookie(sendBack({ code: result.code }), call, result.sessionId) : result;
  } catch (error) {
    if (error instanceof OAuthError) return sendBack(error.fields);
    throw error;
  }
}

function checkRequest(parameters: Parameters): void {
  parameters.optional('state');
  for (const name of ['request', 'request_uri']) {
    if (parameters.optional(name) !== undefined)
      throw new OAuthError(`${name}_not_supported`, `The parameter ${name} is not supported.`);
  }
  if (parameters.required('response_type') !== 'code')
    throw new OAuthError('unsupported_response_type', 'The response_type must be code.');
  if (!RESPONSE_MODES.includes(parameters.optional('response_mode') ?? 'query')) {
    throw invalidRequest(`The response_mode must be one of ${RESPONSE_MODES.join(', ')}.`);
  }
}

function challengeOf(parameters: Parameters, client: Client): Challenge | undefined {
  const [text, method] = [parameters.optional('code_challenge'), parameters.optional('code_challenge_method')];
  if (text === undefined) {
    if (client.secret === '') throw invalidRequest('A public client must use PKCE, but the code_challenge is missing.');
    if (method !== undefined) throw invalidRequest('There is a code_challenge_method, but no code_challenge.');
    return undefined;
  }
  if (!PKCE_TEXT.test(text))
    throw invalidRequest('A code_challenge is 43 to 128 letters, digits and - . _ ~ with no padding.');
  if (method === undefined || method === 'plain' || method === 'S256') return { text, method: method ?? 'plain' };
  throw invalidRequest('The code_challenge_method must be S256 or plain.');
}

/** The `sub` of an ID token whose sign-in has not ended. */
async function subOfToken({ signer, sandbox }: Call, text: string): Promise<string | undefined> {
  const token = await signer.verify(text);
  if (token?.token_use !== 'id' || token.sandbox !== sandbox.name) return undefined;
  const hasEnded = await sandbox.atomically(() => revoked(sandbox).get(String(token.claims.sid)));
  return hasEnded ? undefined : String(token.claims.sub);
}

/** For `prompt=none`. A hint that names nobody is not made up for by the session, which may be another person's. */
async function silentUser(call: Call, session: Session | undefined): Promise<User> {
  const { parameters, sandbox, users } = call;
  const idToken = parameters.optional('id_token_hint');
  const unhinted = parameters.optional('login_hint') === undefined ? session?.sub : undefined;
  const sub = idToken === undefined ? unhinted : await subOfToken(call, idToken);
  const user = sub === undefined ? undefined : await users.withSub(sandbox, sub);
  if (user) return user;
  throw new OAuthError(
    'login_required',
    "With prompt=none, the browser's session cookie, a login_hint or an id_token_hint must name a user.",
  );
}

async function userOrPage(call: Call, client: Client, session: Session | undefined): Promise<User | Reply> {
  const { parameters, request, users, sandbox } = call;
  const isPosted = request.received.method === 'POST' && FORM_FIELDS.some((name) => parameters.has(name));
  if (isPosted && parameters.has('deny')) throw new OAuthError('access_denied', 'The user refused.');
  const prompts = wordsOf(parameters.optional('prompt') ?? '');
  if (prompts.includes('none') && prompts.length > 1)
    throw invalidRequest('prompt=none cannot stand beside another prompt.');
  const username = parameters.optional(isPosted ? 'username' : 'login_hint');
  let fault: string | undefined;
  try {
    if (isPosted)
      return await users.authenticate(
        sandbox,
        await typedName(call, username ?? ''),
        parameters.optional('password') ?? '',
      );
    const hinted = username === undefined ? undefined : await users.named(sandbox, await typedName(call, username));
    if (hinted) return hinted;
  } catch (error) {
    if (!(error instanceof OAuthError)) throw error;
    fault = error.message;
  }
  if (prompts.includes('none')) return silentUser(call, session);
  const asking = { client: client.id, scope: parameters.scope() };
  return signInPage({ users, username, fault, asking }, parameters.asQuery(FORM_FIELDS));
}

async function codeOrPage(
  call: Call,
  client: Client,
  redirectUri: string,
): Promise<{ code: string; sessionId: string } | Reply> {
  const { parameters, sandbox } = call;
  checkRequest(parameters);
  const asked = { client: client.id, scope: parameters.scope(), audience: parameters.audience() };
  const terms = {
    redirectUri,
    wasUriGiven: parameters.optional('redirect_uri') !== undefined,
    nonce: parameters.optional('nonce'),
    challenge: challengeOf(parameters, client),
  };
  const session = await sandbox.atomically(() => sessionOf(call));
  const user = await userOrPage(call, client, session);
  if (!('sub' in user)) return user;
  const code = randomText();
  const grant = newGrant(call.sandbox, user.sub, asked);
  const { sub, sid, signedInAt } = grant;
  const isRenewal = parameters.optional('prompt') === 'none' && session?.sub === sub;
  const start = isRenewal ? session : { id: randomText(), sub, signedInAt };
  await sandbox.atomically(() => {
    codes(sandbox).set(code, { ...terms, grant, isUsed: false });
    keepSession(sandbox, { ...start, sid, usedAt: signedInAt });
  });
  return { code, sessionId: start.id };
}
