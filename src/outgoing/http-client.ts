import dns from 'node:dns';
import { setMaxListeners } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { type HeaderList, headerValue, headerValues, withoutHeaders } from '../http/header-list.js';
import { readBytes } from '../http/read-body.js';
import type { Reply } from '../http/reply.js';
import { codeOf, MockError, messageOf } from '../problems/mock-error.js';
import type { Settings } from '../settings/options.js';
import { LONGEST_DELAY_MS } from '../stubs/delays.js';
import { type TargetTest, targetTest } from './proxy-targets.js';

export interface OutgoingRequest {
  readonly method: string;
  /** Gives the scheme, host and port. */
  readonly server: URL;
  readonly path: string;
  readonly headers: HeaderList;
  readonly body: Buffer;
  /** The headers of the request that led to this one. */
  readonly cause: HeaderList;
}

/** They describe one connection, so they are never passed on. */
export const CONNECTION_HEADERS: readonly string[] = [
  'connection',
  'keep-alive',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
  'expect',
  'content-length',
];

const VIA = '1.1 csvmock';
const MAX_HOPS = 10;
const REFUSED_TARGET = 'it is ruled out by --allow-proxy-targets or --deny-proxy-targets';

export function httpUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new MockError(`"${text}" is not a URL that starts with http:// or https://.`);
}

function outgoingHeaders({ method, server, headers, body, cause }: OutgoingRequest): string[] {
  const via = headerValues(cause, 'via')?.join(', ');
  if (via && via.split(VIA).length > MAX_HOPS)
    throw new MockError(`it has passed through csvmock ${MAX_HOPS} times, which must be a loop`);
  const all = [...withoutHeaders(headers, [...CONNECTION_HEADERS, 'via']), 'Via', via ? `${via}, ${VIA}` : VIA];
  if (headerValue(all, 'host') === undefined) all.unshift('Host', server.host);
  if (body.length > 0 || !['GET', 'HEAD'].includes(method)) all.push('Content-Length', String(body.length));
  return all;
}

/** Makes the calls of proxies and webhooks. */
export class HttpClient {
  private readonly closing = new AbortController();
  private readonly permits: TargetTest;

  constructor(private readonly settings: Settings) {
    this.permits = targetTest(settings.allowProxyTargets, settings.denyProxyTargets);
    setMaxListeners(0, this.closing.signal);
  }

  /** Aborted by `close`. */
  get signal(): AbortSignal {
    return this.closing.signal;
  }

  /** The answer has its headers as they came. A failure is a `MockError` that names the server. */
  async send(request: OutgoingRequest): Promise<Reply> {
    try {
      return await this.exchange(request);
    } catch (error) {
      const hint = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(codeOf(error) ?? '')
        ? ' To accept its certificate, use --trust-all-proxy-targets.'
        : '';
      const cause = (messageOf(error) || (codeOf(error) ?? '')).replace(/\.$/, '');
      throw new MockError(`the request to ${request.server.origin} failed: ${cause}.${hint}`);
    }
  }

  close(): void {
    this.closing.abort();
  }

  private exchange(request: OutgoingRequest): Promise<Reply> {
    const { method, server, path, body } = request;
    const { proxyTimeout, maxBodySize, trustAllProxyTargets } = this.settings;
    const host = server.hostname.replace(/^\[|\]$/g, '');
    if (net.isIP(host) && !this.permits(host, host)) throw new MockError(REFUSED_TARGET);
    const options = {
      host,
      port: server.port,
      method,
      path,
      // Node takes this list as it is, though its types know only an object.
      headers: outgoingHeaders(request) as unknown as http.OutgoingHttpHeaders,
      // As in WireMock, a connection serves one request: a kept one may have been closed by the other side.
      agent: false,
      servername: net.isIP(host) ? '' : host,
      rejectUnauthorized: !trustAllProxyTargets,
      lookup: this.lookup,
      signal: this.signal,
    };
    return new Promise((resolve, reject) => {
      const call = (server.protocol === 'https:' ? https : http).request(options, (answer) => {
        const { statusCode: status = 502, statusMessage, rawHeaders: headers } = answer;
        readBytes(answer, 'its answer', maxBodySize).then(
          (content) => resolve({ status, statusMessage, headers, body: content }),
          fail,
        );
      });
      const fail = (error: Error): void => {
        reject(error);
        call.destroy();
      };
      const late = (): void =>
        fail(new MockError(`no answer within ${proxyTimeout} ms. Raise --proxy-timeout to wait longer`));
      const timer = setTimeout(late, Math.min(proxyTimeout, LONGEST_DELAY_MS));
      call
        .on('error', fail)
        .on('close', () => clearTimeout(timer))
        .end(body);
    });
  }

  /** The rules are applied to the very addresses that the connection uses. */
  private readonly lookup: net.LookupFunction = (host, options, done): void => {
    dns.lookup(host, { ...options, all: true }, (error, found) => {
      const [first] = found ?? [];
      if (error || !first) done(error, []);
      else if (!found.every(({ address }) => this.permits(host, address))) done(new MockError(REFUSED_TARGET), []);
      else done(null, options.all ? found : first.address, first.family);
    });
  };
}
