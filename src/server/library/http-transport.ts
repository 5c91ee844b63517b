import http from 'node:http';
import https from 'node:https';
import { text as readText } from 'node:stream/consumers';
import { URL } from 'node:url';
import { codeOf, MockError } from '../../base/errors/mock-error.js';
import { SANDBOX_PATH } from '../../sandbox/naming.js';
import { percentDecode } from '../../stubs/url-encoding.js';
import type { AdminAnswer } from '../admin/admin-call.js';
import type { Transport } from './admin-client.js';
import type { ConnectOptions } from './types.js';

function authorization(credentials: NonNullable<ConnectOptions['credentials']>): string {
  if (typeof credentials === 'string') return `Basic ${Buffer.from(credentials).toString('base64')}`;
  if ('token' in credentials) return `Bearer ${credentials.token}`;
  return authorization(`${credentials.username}:${credentials.password}`);
}

/** A server's address, and apart from it the credentials that it had. No message repeats them. */
export function parseServerUrl(text: string): { readonly url: string; readonly credentials: string | undefined } {
  const parsed = URL.canParse(text) ? new URL(text) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.search !== '' || parsed.pathname.includes(SANDBOX_PATH))
    throw new MockError("The server's URL must be like http://localhost:8080, with no sandbox and no query.");
  const { origin, pathname, username, password } = parsed;
  const credentials = username === '' ? undefined : `${percentDecode(username)}:${percentDecode(password)}`;
  return { url: origin + pathname.replace(/(?:\/__admin)?\/*$/, ''), credentials };
}

/** Not through `fetch`, which a test may have replaced, or which its DOM library holds to a browser's rules. */
export function httpTransport(url: string, credentials: ConnectOptions['credentials']): Transport {
  const { request } = url.startsWith('https:') ? https : http;
  const signedIn = credentials === undefined ? {} : { Authorization: authorization(credentials) };
  return async ({ method, path, sandbox, body, type }): Promise<AdminAnswer> => {
    const target = `${url}${sandbox === undefined ? '' : SANDBOX_PATH + sandbox}/__admin${path}`;
    const content = body === undefined ? {} : { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) };
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      request(target, { method, headers: { ...signedIn, ...content } }, resolve)
        .on('error', (error) =>
          reject(new MockError(`${url} does not answer (${codeOf(error) ?? error.message}).`, 503)),
        )
        .end(body);
    });
    const answer = { status: response.statusCode ?? 0, text: await readText(response) };
    if (response.headers['content-type']?.includes('json')) return answer;
    throw new MockError(`${url} is no csvmock server: ${method} ${target} answers ${answer.status}, not in JSON.`);
  };
}
