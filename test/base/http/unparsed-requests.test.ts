import net from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { csvStub, send, serveStubs } from '../../support/server.js';

/** Node's client writes each character of a path as one byte. */
const raw = (path) => Buffer.from(path).toString('latin1');
const ECHO = csvStub('/{name}', { query: 'SELECT ${name} || ${city} || length(@{$.text})', resultType: 'value' });

test('a URL in raw UTF-8, as curl sends it, is served, whatever the size of the body', async () => {
  const server = await serveStubs([ECHO], { httpsPort: 0 });
  for (const url of [server.url, server.httpsUrl]) {
    for (const size of [1, 3_000_000]) {
      const headers = { Connection: 'keep-alive' };
      const init = {
        body: Buffer.from(JSON.stringify({ text: 'é'.repeat(size) })),
        headers,
        rejectUnauthorized: false,
      };
      const answer = await send(url, raw('/Zoë?city=Zürich€'), init);
      expect([answer.json, answer.headers.connection]).toEqual([`ZoëZürich€${size}`, 'close']);
    }
  }
});

test.each([
  ['GET /a b HTTP/1.1\r\n\r\n', 400, 'the request is not valid HTTP: '],
  ['GET /é HTTP/1.1\r\nNo colon\r\n\r\n', 400, 'the request is not valid HTTP: '],
  [`GET / HTTP/1.1\r\nToken: ${'x'.repeat(65_536)}\r\n\r\n`, 431, 'headers are too long'],
  ['\x16\x03\x01', 400, '--https-port'],
])('a request that is not HTTP gets the cause (%#)', async (request, status, cause) => {
  const server = await serveStubs([]);
  const socket = net.connect(server.port, '127.0.0.1');
  socket.write(request);
  const [head, body] = (await text(socket)).split('\r\n\r\n');
  expect(head).toContain(`HTTP/1.1 ${status} `);
  expect(JSON.parse(body).error).toContain(cause);
  expect(await server.status('/__admin/health')).toBe(200);
});
