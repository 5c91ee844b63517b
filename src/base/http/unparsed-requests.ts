import { type Server, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';

interface ParseError extends NodeJS.ErrnoException {
  readonly reason?: string;
  readonly rawPacket?: Buffer;
}

const REQUEST_LINE = /^[A-Z-]+ [!-~\x80-\xff]+ HTTP\/1\.[01]\r\n/;
const TLS_HANDSHAKE = 0x16;

/** The packet with its URL percent-encoded, if that changes it. curl sends `?city=Zürich` as raw UTF-8. */
function withEncodedUrl({ rawPacket }: ParseError): Buffer | undefined {
  const packet = rawPacket?.toString('latin1') ?? '';
  const encode = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`;
  const encoded = packet.replace(REQUEST_LINE, (line) => line.replace(/[\x80-\xff]/g, encode));
  return encoded === packet ? undefined : Buffer.from(encoded, 'latin1');
}

/** A parser that has failed stays failed, so the socket gets a new one, for this one request. */
function parseAgain(server: Server, socket: Duplex, packet: Buffer): void {
  const closeAfter = (_request: unknown, response: ServerResponse): unknown =>
    response.setHeader('Connection', 'close');
  // The old parser reads past the stream until someone listens for data.
  socket.on('data', () => undefined);
  socket.removeAllListeners('data').removeAllListeners('end');
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket);
  server.prependListener('request', closeAfter);
  socket.emit('data', packet);
  server.off('request', closeAfter);
}

function refusal({ code, reason, message, rawPacket }: ParseError): [status: number, cause: string] {
  if (code === 'HPE_HEADER_OVERFLOW') return [431, "the request's URL and headers are too long."];
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return [408, 'the request took too long to arrive.'];
  if (rawPacket?.[0] === TLS_HANDSHAKE) return [400, 'this port speaks plain HTTP. For HTTPS, set --https-port.'];
  return [400, `the request is not valid HTTP: ${reason ?? message}.`];
}

/** Node answers a request that it cannot parse with a bare 400. This serves it where WireMock would, or says why not. */
export function handleUnparsedRequests(server: Server): void {
  server.on('clientError', (error: ParseError, socket: Duplex) => {
    const packet = error.code === 'HPE_INVALID_URL' && withEncodedUrl(error);
    if (packet) return parseAgain(server, socket, packet);
    const [status, cause] = refusal(error);
    const body = JSON.stringify({ error: cause });
    const headers = `Connection: close\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}`;
    if (socket.writable) socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
    socket.destroy();
  });
}
