import { percentDecode } from '../../../stubs/url-encoding.js';
import type { Client } from '../directory/clients.js';
import { invalidRequest, OAuthError } from '../oauth-error.js';
import type { Call } from '../provider.js';
import { isSameSecret } from '../secrets.js';

interface Credentials {
  readonly id: string | undefined;
  /** The ways to read the secret that was sent. */
  readonly secrets: readonly string[];
}

const formDecoded = (text: string): string => percentDecode(text.replaceAll('+', ' '));
const invalidClient = (cause: string): OAuthError => new OAuthError('invalid_client', cause, 401);

/** RFC 6749, section 2.3.1, has both parts form-encoded first. `curl -u` and many libraries leave that out. */
function fromHeader(encoded: string, { parameters }: Call): Credentials {
  const [, id, secret] = /^([^:]{1,2000}):(.*)$/s.exec(Buffer.from(encoded, 'base64').toString()) ?? [];
  if (id === undefined || secret === undefined)
    throw invalidClient('The Authorization header holds no client_id and secret.');
  const named = parameters.optional('client_id') ?? id;
  if (parameters.optional('client_secret') !== undefined || (named !== id && named !== formDecoded(id))) {
    throw invalidRequest('The client is given both in the Authorization header and in the body.');
  }
  return { id: formDecoded(id), secrets: [formDecoded(secret), secret] };
}

async function check({ id, secrets }: Credentials, { clients, sandbox }: Call): Promise<Client | undefined> {
  if (id === undefined) {
    if (clients.isOpen) return undefined;
    throw invalidClient('The request names no client. Send client_id, or Authorization: Basic.');
  }
  const client = await clients.find(sandbox, id, 401);
  const { secret } = client;
  if (secret === undefined || secrets.some((one) => isSameSecret(one, secret))) return client;
  if (secret === '') throw invalidClient('The client is public, and has no secret to send.');
  throw invalidClient(`The client's secret is ${secrets[0] === '' ? 'missing' : 'wrong'}.`);
}

/** Undefined if the request names no client, and there is no table of them. */
export async function authenticateClient(call: Call): Promise<Client | undefined> {
  const { request, parameters } = call;
  const basic = /^basic +(.*)$/i.exec(request.header('authorization')?.[0] ?? '')?.[1];
  if (basic === undefined) {
    return check({ id: parameters.optional('client_id'), secrets: [parameters.optional('client_secret') ?? ''] }, call);
  }
  try {
    return await check(fromHeader(basic, call), call);
  } catch (error) {
    if (!(error instanceof OAuthError) || error.status !== 401) throw error;
    throw new OAuthError(error.code, error.message, 401, ['WWW-Authenticate', 'Basic realm="csvmock"']);
  }
}
