import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { MockError } from '../../../base/errors/mock-error.js';
import { type AdminContext, connectionOf, ownBodyOf } from '../admin-context.js';
import { jsonOf } from '../request-json.js';
import { Accounts } from './accounts.js';
import { TooManyFailures } from './failures.js';
import { includesRole, needs, roleNeededBy } from './roles.js';
import type { SignOuts } from './sign-outs.js';
import type { User } from './users.js';

/** One for the process, so that a token opens all the services of `csvmock run`. */
const SECRET = randomBytes(32).toString('base64');
const BEARER = 'Bearer realm="csvmock"';
const BASIC = 'Basic realm="csvmock", charset="UTF-8"';
const NO_SIGN_IN = 'This server has no sign-in, because it was started without --users.';
const WRONG_PASSWORD = 'The user name or the password is wrong.';

const tokenOf = ({ headers }: FastifyRequest): string | undefined =>
  /^bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];

async function callerOf(request: FastifyRequest, accounts: Accounts): Promise<User | undefined> {
  const token = tokenOf(request);
  if (token !== undefined) return accounts.byToken(token);
  const basic = /^basic +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (basic === undefined) return undefined;
  const bytes = Buffer.from(basic, 'base64');
  // Some clients, Python's requests among them, still send Latin-1.
  const [username = '', ...password] = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').split(':');
  return accounts.byPassword(username, password.join(':'), connectionOf(request).clientIp);
}

/** A browser opens its own dialogue for a Basic challenge, so a caller with a token is not given one. */
function unknownCaller(request: FastifyRequest, reply: FastifyReply): MockError {
  const hasToken = tokenOf(request) !== undefined;
  reply.header('WWW-Authenticate', hasToken ? `${BEARER}, error="invalid_token"` : [BASIC, BEARER]);
  if (hasToken) return new MockError('The token is not valid, or has ended. Sign in again.', 401);
  if (/^basic /i.test(request.headers.authorization ?? '')) return new MockError(WRONG_PASSWORD, 401);
  return new MockError('The admin API needs Basic credentials, or the Bearer token of POST /__admin/csv/login.', 401);
}

function enforceRoles(app: FastifyInstance, accounts: Accounts): void {
  app.addHook('onRequest', async (request, reply) => {
    const needed = roleNeededBy(request);
    if (needed === 'anyone' || ownBodyOf(request)) return;
    const user = await callerOf(request, accounts);
    if (!user) throw unknownCaller(request, reply);
    if (!includesRole(user.role, needed))
      throw new MockError(`This needs the role ${needed}, but ${user.username} has the role ${user.role}.`, 403);
  });
  app.addHook('onError', async (_request, reply, error: unknown) => {
    if (error instanceof TooManyFailures) reply.header('Retry-After', error.seconds);
  });
}

/** With `--users`, makes every route ask for its role. It must come before the others. */
export function accessRoutes(
  app: FastifyInstance,
  { settings, sandboxes, users }: AdminContext,
  signOuts: SignOuts | undefined,
): void {
  const secret = (): Promise<string> => sandboxes.shared('admin-token-secret', async () => SECRET);
  const accounts = users && signOuts && new Accounts(users, signOuts, secret);
  if (accounts) enforceRoles(app, accounts);

  app.post('/csv/login', needs('anyone'), async (request, reply) => {
    if (!accounts) throw new MockError(NO_SIGN_IN, 404);
    const { username, password } = jsonOf(request, settings.limits, {});
    if (typeof username !== 'string' || typeof password !== 'string')
      throw new MockError('The body must be like {"username": "…", "password": "…"}.', 400);
    const user = await accounts.byPassword(username, password, connectionOf(request).clientIp);
    if (user) return { token: await accounts.tokenFor(user), role: user.role };
    reply.header('WWW-Authenticate', BEARER);
    throw new MockError(WRONG_PASSWORD, 401);
  });

  app.post('/csv/logout', needs('anyone'), async (request) => {
    if (!accounts) throw new MockError(NO_SIGN_IN, 404);
    const token = tokenOf(request);
    if (token === undefined) throw new MockError('Send the token that is to end, as Authorization: Bearer.', 400);
    await accounts.signOut(token);
    return {};
  });

  app.get('/csv/session', needs('anyone'), async (request) => {
    if (!accounts) return { signIn: false, username: null, role: 'admin' };
    const user = await callerOf(request, accounts);
    return { signIn: true, username: user?.username ?? null, role: user?.role ?? null };
  });
}
