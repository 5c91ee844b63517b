import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { preflightReply } from '../../base/http/cors.js';
import { isLoopback } from '../../base/http/loopback.js';
import { jsonReply, type Reply } from '../../base/http/reply.js';
import type { Settings } from '../../base/settings/options.js';
import { errorJson } from './error-json.js';

/** What the guard needs to know of the server that the admin API runs in. */
export interface GuardedHost {
  /** A name that it was told to listen on. */
  readonly name?: string;
  isOnLoopback(): boolean;
}

const ALLOW_HINT = 'To allow it, start with --admin-api-allow-origin';

const urlOf = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);
const digest = (text: string | Buffer): Buffer => createHash('sha256').update(text).digest();
const refusal = (status: number, message: string): Reply => jsonReply(status, errorJson(message));

export function isAllowedOrigin(origin: string, { adminApiAllowOrigin = [] }: Settings): boolean {
  return adminApiAllowOrigin.some(
    (allowed) => allowed === '*' || allowed.replace(/\/$/, '').toLowerCase() === origin.toLowerCase(),
  );
}

/** A page can point its own name at 127.0.0.1, which makes the mock its own origin. Only the Host header shows that. */
function foreignHost({ headers }: IncomingMessage, settings: Settings, server: GuardedHost): Reply | undefined {
  if (headers.host === undefined || !server.isOnLoopback()) return undefined;
  const name = headers.host.replace(/:\d*$/, '').toLowerCase();
  const named = settings.adminApiAllowOrigin?.some((origin) => origin === '*' || urlOf(origin)?.hostname === name);
  if (named || isLoopback(name) || name === '0.0.0.0' || name === server.name?.toLowerCase()) return undefined;
  return refusal(
    403,
    `The admin API is on loopback and does not answer for the Host "${headers.host}". ${ALLOW_HINT} http://${headers.host}`,
  );
}

function foreignPage({ method, headers }: IncomingMessage, settings: Settings): Reply | undefined {
  const { origin, host, 'sec-fetch-site': site = 'none' } = headers;
  if (origin !== undefined) {
    const page = urlOf(origin);
    const isOwn = page !== undefined && page.host !== '' && page.host === urlOf(`${page.protocol}//${host}`)?.host;
    if (isOwn || isAllowedOrigin(origin, settings)) return undefined;
    return refusal(403, `The admin API does not answer a page from ${origin}. ${ALLOW_HINT} ${origin}`);
  }
  // A script or image tag sends no Origin. Following a link is harmless: the page it came from cannot read the answer.
  const followsLink = method === 'GET' && headers['sec-fetch-dest'] === 'document';
  return site === 'none' || site === 'same-origin' || followsLink
    ? undefined
    : refusal(403, 'The admin API does not answer a page from another origin.');
}

function unauthenticated({ headers }: IncomingMessage, { adminApiBasicAuth }: Settings): Reply | undefined {
  if (adminApiBasicAuth === undefined) return undefined;
  const token = /^basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
  if (timingSafeEqual(digest(Buffer.from(token, 'base64')), digest(adminApiBasicAuth))) return undefined;
  const reply = refusal(401, 'The admin API needs the user and password of --admin-api-basic-auth.');
  return { ...reply, headers: [...reply.headers, 'WWW-Authenticate', 'Basic realm="csvmock", charset="UTF-8"'] };
}

/** The answer to an admin request that must not reach its route, if this is one. */
export function guardReply(
  incoming: IncomingMessage,
  scheme: string,
  settings: Settings,
  server: GuardedHost,
): Reply | undefined {
  if (settings.adminApiRequireHttps && scheme !== 'https')
    return refusal(403, 'The admin API answers over HTTPS only.');
  // A preflight never carries credentials.
  return (
    foreignHost(incoming, settings, server) ??
    foreignPage(incoming, settings) ??
    preflightReply(incoming) ??
    unauthenticated(incoming, settings)
  );
}
