import type { IncomingMessage, OutgoingHttpHeaders, RequestListener, ServerResponse } from 'node:http';
import http2, { type Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Server } from 'node:https';
import type { TLSSocket } from 'node:tls';
import { CONNECTION_HEADERS, headerPairs, headerValue, headerValues, MAX_HEADER_BYTES } from './header-list.js';

/** Node refuses to send these twice over HTTP/2. One line with commas means the same (RFC 9110, section 5.3). */
const SENT_ONCE = new Set(
  `access-control-allow-credentials access-control-max-age access-control-request-method age authorization
  content-encoding content-language content-length content-location content-md5 content-range content-type date dnt
  etag expires from host if-match if-modified-since if-none-match if-range if-unmodified-since last-modified location
  max-forwards proxy-authorization range referer retry-after tk upgrade-insecure-requests user-agent
  x-content-type-options`.split(/\s+/),
);

/** Node ends the stream with the head of a 205, so a body or its length would be a protocol error. */
const RESET_CONTENT = 205;

const OPTIONS = {
  maxHeaderListPairs: 2000,
  maxSendHeaderBlockLength: 2 * MAX_HEADER_BYTES,
  // Megabytes. Past this much unsent output a connection refuses new requests, and the default is one large body.
  maxSessionMemory: 1024,
  settings: { maxHeaderListSize: MAX_HEADER_BYTES },
};

/** What Node's stand-in for a `ServerResponse` lacks. */
class Response extends Http2ServerResponse {
  override writeHead(status: number, message?: unknown, given?: unknown): this {
    const headers = (typeof message === 'object' ? message : given) as OutgoingHttpHeaders | undefined;
    for (const [written, value] of Object.entries(headers ?? {})) {
      const name = written.toLowerCase();
      if (value === undefined || CONNECTION_HEADERS.includes(name)) continue;
      const values = [value].flat().map((one) => String(one).trim());
      this.setHeader(name, SENT_ONCE.has(name) ? values.join(', ') : values);
    }
    if (status === RESET_CONTENT) this.removeHeader('content-length');
    return super.writeHead(status);
  }

  override write(...given: unknown[]): boolean {
    return this.statusCode === RESET_CONTENT || Reflect.apply(super.write, this, given);
  }
}

Object.defineProperties(Response.prototype, {
  destroyed: {
    get(this: Response): boolean {
      return this.stream.destroyed || this.stream.closed;
    },
  },
  // HTTP/2 has no reason phrase, and Node prints a warning when one is set.
  statusMessage: { value: '', writable: true },
});

/** Stubs and proxies see the headers that HTTP/1.1 would have carried (RFC 9113, sections 8.2.3 and 8.3.1). */
function respellHeaders({ headers, rawHeaders, authority }: Http2ServerRequest): void {
  const cookies = headerValues(rawHeaders, 'cookie');
  const ordinary = headerPairs(rawHeaders).filter(([name]) => !name.startsWith(':') && name !== 'cookie');
  const host = authority && headerValue(rawHeaders, 'host') === undefined ? ['host', authority] : [];
  rawHeaders.splice(
    0,
    rawHeaders.length,
    ...host,
    ...ordinary.flat(),
    ...(cookies ? ['cookie', cookies.join('; ')] : []),
  );
  headers.host ??= authority;
}

/**
 * Gives the connections that chose HTTP/2 by ALPN to a server of their own. Node's `allowHTTP1` would do so too, but its
 * HTTP/1.1 side takes none of the options of an ordinary server.
 */
export function serveHttp2(server: Server, handler: RequestListener): void {
  const second = http2.createServer({ ...OPTIONS, Http2ServerResponse: Response as typeof Http2ServerResponse });
  second.on('request', (request, response) => {
    respellHeaders(request);
    handler(request as unknown as IncomingMessage, response as unknown as ServerResponse);
  });
  const firsts = server.listeners('secureConnection');
  server.removeAllListeners('secureConnection').on('secureConnection', (socket: TLSSocket) => {
    if (socket.alpnProtocol === 'h2') second.emit('connection', socket);
    else for (const listener of firsts) listener.call(server, socket);
  });
}
