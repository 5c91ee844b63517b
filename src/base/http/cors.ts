import type { IncomingMessage } from 'node:http';
import { headerValue, safeHeaderValue } from './header-list.js';
import { makeReply, type Reply } from './reply.js';

export function corsHeaders(origin: string): string[] {
  return [
    'Access-Control-Allow-Origin',
    safeHeaderValue(origin),
    'Access-Control-Allow-Credentials',
    'true',
    'Vary',
    'Origin',
  ];
}

/** The answer to a browser's preflight, which allows what it asks for. Undefined for any other request. */
export function preflightReply({ method, headers }: IncomingMessage): Reply | undefined {
  const { origin, 'access-control-request-method': wanted, 'access-control-request-headers': names = '' } = headers;
  if (method !== 'OPTIONS' || origin === undefined || wanted === undefined) return undefined;
  const methods = new Set(['OPTIONS', 'GET', 'POST', 'PUT', 'PATCH', 'DELETE', safeHeaderValue(wanted)]);
  const allowed = [
    'Access-Control-Allow-Methods',
    [...methods].join(','),
    'Access-Control-Allow-Headers',
    safeHeaderValue(names),
  ];
  return makeReply(200, [...corsHeaders(origin), ...allowed, 'Access-Control-Max-Age', '1800'], '');
}

/** A stub's own CORS headers win. */
export function withCors(reply: Reply, origin: string | undefined): Reply {
  if (origin === undefined || headerValue(reply.headers, 'access-control-allow-origin') !== undefined) return reply;
  return { ...reply, headers: [...reply.headers, ...corsHeaders(origin)], shared: false };
}
