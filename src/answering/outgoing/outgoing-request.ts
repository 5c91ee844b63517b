import { MockError } from '../../base/errors/mock-error.js';
import {
  CONNECTION_HEADERS,
  type HeaderList,
  headerTokens,
  headerValue,
  headerValues,
  withoutHeaders,
} from '../../base/http/header-list.js';
import { percentDecode } from '../../stubs/url-encoding.js';

export interface OutgoingRequest {
  readonly method: string;
  /** Gives the scheme, host and port. */
  readonly server: URL;
  readonly path: string;
  readonly headers: HeaderList;
  readonly body: Buffer;
  /** The headers of the request that led to this one. */
  readonly cause: HeaderList;
  /** Asks for the connection to become a WebSocket. */
  readonly isWebSocket?: boolean;
}

const VIA = '1.1 csvmock';
const MAX_HOPS = 10;
/** We have the whole body, and frame it ourselves. */
const FRAMING_HEADERS = ['content-length', 'expect', 'trailer'];
const PROXY_HEADERS = ['proxy-authorization', 'proxy-authenticate', 'proxy-authentication-info'];
const USUALLY_EMPTY = ['GET', 'HEAD', 'DELETE', 'OPTIONS', 'TRACE'];

export function httpUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new MockError(`"${text}" is not a URL that starts with http:// or https://.`);
}

/** The header for a URL's `user:password@`, or none. */
export function urlCredentials({ username, password }: URL): string[] {
  if (username === '' && password === '') return [];
  return ['Authorization', `Basic ${Buffer.from(percentDecode(`${username}:${password}`)).toString('base64')}`];
}

/** The headers that are meant for the other end, and not for this connection or this proxy (RFC 9110, section 7.6.1). */
export function endToEnd(headers: HeaderList): string[] {
  return withoutHeaders(headers, [...CONNECTION_HEADERS, ...PROXY_HEADERS, ...headerTokens(headers, 'connection')]);
}

export function outgoingHeaders({ method, server, headers, body, cause, isWebSocket }: OutgoingRequest): string[] {
  const via = headerValues(cause, 'via')?.join(', ');
  if (via && via.split(VIA).length > MAX_HOPS)
    throw new MockError(`it has passed through csvmock ${MAX_HOPS} times, which must be a loop`);
  const all = withoutHeaders(headers, [...CONNECTION_HEADERS, ...FRAMING_HEADERS, 'via']);
  all.push('Via', via ? `${via}, ${VIA}` : VIA);
  if (headerValue(all, 'host') === undefined) all.unshift('Host', server.host);
  if (body.length > 0 || !USUALLY_EMPTY.includes(method) || headerValue(headers, 'content-length') !== undefined)
    all.push('Content-Length', String(body.length));
  // As in WireMock, a connection serves one request: a kept one may have been closed by the other side.
  return [...all, ...(isWebSocket ? ['Connection', 'Upgrade', 'Upgrade', 'websocket'] : ['Connection', 'close'])];
}
