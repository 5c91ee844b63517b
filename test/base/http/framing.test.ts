import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import zlib from 'node:zlib';
import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import csvmock from '../../../src/fastify.js';
import { makeFolder } from '../../support/folder.js';
import { serveStubs } from '../../support/server.js';

const DRIBBLE = { numberOfChunks: 3, totalDuration: 60 };
const STUBS = [
  { request: { url: '/late' }, response: { body: 'late', fixedDelayMilliseconds: 50 } },
  { request: { url: '/drip' }, response: { body: 'word '.repeat(50), chunkedDribbleDelay: DRIBBLE } },
  { request: { url: '/echo' }, response: { body: '{{request.body}}', transformers: ['response-template'] } },
  { request: { url: '/trailer' }, response: { body: 'x', headers: { Trailer: 'Expires' } } },
  { request: { url: '/trailer/204' }, response: { status: 204, headers: { Trailer: 'Expires' } } },
  { request: { url: '/cookies' }, response: { headers: { 'Set-Cookie': ['a=1', 'b=2'] } } },
];

/** Sends the request, closes its own side, and reads until the server closes too. */
const halfClosed = (socket, request) => text(socket.end(request));

test('a client that closes its side gets its answer, however late', async () => {
  const server = await serveStubs(STUBS, { httpsPort: 0 });
  const plain = () => net.connect(server.port, '127.0.0.1');
  const secure = () => tls.connect({ port: new URL(server.httpsUrl).port, rejectUnauthorized: false });
  for (const connect of [plain, secure]) {
    expect(await halfClosed(connect(), 'GET /late HTTP/1.1\r\n\r\n')).toMatch(/^HTTP\/1.1 200.*late$/s);
    expect(await halfClosed(connect(), 'GET /drip HTTP/1.1\r\n\r\n')).toMatch(/word \r\n0\r\n\r\n$/);
    expect(await halfClosed(connect(), 'PUT /echo HTTP/1.1\r\nContent-Length: 2\r\n\r\nhi')).toMatch(/\r\n\r\nhi$/);
    expect(await halfClosed(connect(), 'GET /__admin/mappings HTTP/1.1\r\n\r\n')).toContain('"/late"');
    expect(await halfClosed(connect(), '')).toBe('');
  }
});

test('an offer to upgrade to anything but a WebSocket is passed over, and the body is read', async () => {
  const server = await serveStubs(STUBS);
  const headers = { Connection: 'Upgrade, HTTP2-Settings', Upgrade: 'h2c', 'HTTP2-Settings': '' };
  expect(await server.text('/echo', { headers, body: 'x'.repeat(200_000) })).toHaveLength(200_000);
});

test('a stub may announce a trailer, also where there can be none', async () => {
  const server = await serveStubs(STUBS);
  expect(await server.request('/trailer')).toMatchObject({ text: 'x', headers: { trailer: 'Expires' } });
  expect([await server.status('/trailer', { method: 'HEAD' }), await server.status('/trailer/204')]).toEqual([
    200, 204,
  ]);
  expect(await halfClosed(net.connect(server.port, '127.0.0.1'), 'GET /trailer HTTP/1.0\r\n\r\n')).toMatch(
    / 200 .*x$/s,
  );
});

test('a dribbled answer is gzipped', async () => {
  const { bytes } = await (await serveStubs(STUBS)).request('/drip', { headers: { 'Accept-Encoding': 'gzip' } });
  expect(zlib.gunzipSync(bytes).toString()).toBe('word '.repeat(50));
});

test("app.inject() gets every Set-Cookie, the app's own too", async () => {
  const app = Fastify();
  onTestFinished(() => app.close());
  app.addHook('onRequest', async (request, reply) => {
    if (request.headers.own) reply.header('Set-Cookie', 'own=0');
  });
  await app.register(csvmock, { rootDir: makeFolder({ 'mappings/a.json': { mappings: STUBS } }), watch: false });
  expect((await app.inject('/cookies')).headers['set-cookie']).toEqual(['a=1', 'b=2']);
  const both = await app.inject({ url: '/cookies', headers: { own: '1' } });
  expect(both.cookies.map(({ name }) => name)).toEqual(['own', 'a', 'b']);
});

test.each([
  [{ Range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
  [{ Range: 'bytes=-3' }, 206, '789', 'bytes 7-9/10'],
  [{ Range: 'bytes=7-99', 'Accept-Encoding': 'gzip' }, 206, '789', 'bytes 7-9/10'],
  [{ Range: 'bytes=1-3, 0-1, 20-' }, 206, '0123', 'bytes 0-3/10'],
  [{ Range: 'bytes=10-' }, 416, '', 'bytes */10'],
  [{ Range: 'bytes=5-2' }, 416, '', 'bytes */10'],
  [{ Range: 'bytes=-0' }, 416, '', 'bytes */10'],
  [{ Range: 'lines=1-2' }, 200, '0123456789', undefined],
  [{ Range: 'bytes=2-4', 'If-Range': '"old"' }, 200, '0123456789', undefined],
])('a file asked for with %j is a %d', async (headers, ...expected) => {
  const answer = await (await serveStubs([], {}, { '__files/d.txt': '0123456789' })).request('/d.txt', { headers });
  expect([answer.status, answer.text, answer.headers['content-range']]).toEqual(expected);
});

test('several ranges of a file come as parts', async () => {
  const server = await serveStubs([], {}, { '__files/d.txt': '0123456789' });
  const answer = await server.request('/d.txt', { headers: { Range: 'bytes=0-1,8-' } });
  const [, mark] = /^multipart\/byteranges; boundary=(\w+)$/.exec(answer.headers['content-type']);
  const part = (range, body) =>
    `--${mark}\r\nContent-Type: text/plain\r\nContent-Range: bytes ${range}/10\r\n\r\n${body}\r\n`;
  expect(answer.text).toBe(`${part('0-1', '01')}${part('8-9', '89')}--${mark}--\r\n`);
});
