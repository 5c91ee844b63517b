import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { send, serveFolder, serveStubs, stub } from '../support/server.js';

describe('a request body', () => {
  const large = Buffer.alloc(20_000_000);

  test.each([
    ['declared too large', '/a', { body: large }],
    ['too large, in chunks', '/a', { body: large, headers: { 'Transfer-Encoding': 'chunked' } }],
    [
      'too large once gunzipped',
      '/a',
      { body: zlib.gzipSync(Buffer.alloc(100_000)), headers: { 'Content-Encoding': 'gzip' } },
    ],
    ['too large for the admin API', '/__admin/mappings', { body: large }],
  ])('%s is a 413 that names the flag', async (_name, url, init) => {
    const server = await serveStubs([stub('/a')], { maxBodySize: 1000 });
    expect(await server.request(url, init)).toMatchObject({
      status: 413,
      json: { error: expect.stringContaining('--max-body-size') },
    });
    expect(await server.status('/a', { body: Buffer.alloc(1000) })).toBe(200);
  });

  test('that is not the gzip it claims to be is a 400', async () => {
    expect(await (await serveFolder()).status('/', { body: 'x', headers: { 'Content-Encoding': 'gzip' } })).toBe(400);
  });

  test('nested too deeply is refused where it is parsed, and spoils no verification', async () => {
    const bodyPatterns = [{ matchesJsonPath: '$.a' }];
    const server = await serveStubs([stub('/any'), { request: { url: '/json', bodyPatterns }, response: {} }], {
      maxDepth: 10,
    });
    const body = `${'['.repeat(11)}${']'.repeat(11)}`;
    expect(await server.request('/json', { body })).toMatchObject({
      status: 400,
      text: expect.stringMatching(/stubs.json: ANY \/json: request: .*--max-depth/),
    });
    expect(await server.status('/any', { body })).toBe(200);
    expect((await server.admin('POST', '/requests/count', { bodyPatterns })).json.count).toBe(0);
  });
});

test('clients that hang up or talk nonsense harm no one else', async () => {
  const dribbled = {
    request: { url: '/slow' },
    response: { body: 'abcdef', chunkedDribbleDelay: { numberOfChunks: 6, totalDuration: 60 } },
  };
  const server = await serveStubs([stub('/a'), dribbled]);
  const partial = (url) => `POST ${url} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\nhalf`;
  for (const text of [
    partial('/a'),
    partial('/__admin/mappings'),
    'GET /slow HTTP/1.1\r\n\r\n',
    '\0\0\0',
    'OPTIONS * HTTP/1.1\r\n\r\n',
  ]) {
    const socket = net.connect(server.port, '127.0.0.1').on('error', () => {});
    await new Promise((resolve) => socket.write(text, resolve));
    await server.text('/a');
    await once(socket.resetAndDestroy(), 'close');
  }
  expect(await server.text('/slow')).toBe('abcdef');
});

test('no name leads out of __files', async () => {
  const templated = {
    request: { urlPath: '/t' },
    response: { bodyFileName: '{{request.query.n}}', transformers: ['response-template'] },
  };
  const server = await serveStubs(
    [templated],
    {},
    { 'out/secret.txt': 'hidden words', '__files/a.txt': 'a', '__files2/secret.txt': 'hidden words' },
  );
  fs.symlinkSync(path.join(server.root, 'out'), path.join(server.root, '__files/link'));
  fs.symlinkSync(path.join(server.root, 'out/secret.txt'), path.join(server.root, '__files/file'));
  for (const name of [
    '../out/secret.txt',
    '..%2Fout%2Fsecret.txt',
    '../__files2/secret.txt',
    'link/secret.txt',
    'file',
    'a.txt%00',
  ]) {
    for (const url of [`/${name}`, `/t?n=${name}`, `/__admin/files/${name}`]) {
      const answer = await server.request(url);
      expect([url, answer.status >= 400, answer.text.includes('hidden words')]).toEqual([url, true, false]);
    }
    for (const method of ['PUT', 'DELETE'])
      expect((await server.admin(method, `/files/${name}`, 'changed')).status).toBe(400);
  }
  expect((await server.admin('PUT', '/files/link/new/b.txt', 'x')).status).toBe(400);
  expect((await server.admin('GET', '/files')).json).toEqual(['a.txt']);
  expect(fs.readdirSync(path.join(server.root, 'out'))).toEqual(['secret.txt']);
});

describe('the admin API', () => {
  const statusWith = (server, headers) => server.status('/__admin/mappings', { headers });

  test('refuses pages of other origins, and stubs do not', async () => {
    const server = await serveStubs([stub('/a')]);
    const foreign = [
      { Origin: 'https://other.test' },
      { Origin: 'null' },
      { Origin: 'http://localhost:1' },
      { 'Sec-Fetch-Site': 'cross-site' },
      { Host: 'other.test' },
      { Host: 'localhost.other.test' },
    ];
    for (const headers of foreign)
      expect([headers, await statusWith(server, headers), await server.status('/a', { headers })]).toEqual([
        headers,
        403,
        200,
      ]);
    const own = [
      { Origin: server.url },
      { Host: '[::1]:1' },
      { Host: '127.0.0.1' },
      { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': 'document' },
    ];
    for (const headers of own) expect([headers, await statusWith(server, headers)]).toEqual([headers, 200]);
  });

  test('lets in the origins that it is told to', async () => {
    const server = await serveFolder({}, { adminApiAllowOrigin: ['https://app.test/'], adminApiBasicAuth: 'u:p' });
    const preflight = {
      method: 'OPTIONS',
      headers: { Origin: 'https://app.test', 'Access-Control-Request-Method': 'DELETE' },
    };
    expect(await server.request('/__admin/mappings', preflight)).toMatchObject({
      status: 200,
      headers: { 'access-control-allow-origin': 'https://app.test' },
    });
    const answer = await server.request('/__admin/mappings', {
      auth: 'u:p',
      headers: { Origin: 'https://app.test', Host: 'app.test' },
    });
    expect(answer).toMatchObject({ status: 200, headers: { 'access-control-allow-origin': 'https://app.test' } });
    expect(await statusWith(server, { Origin: 'http://app.test' })).toBe(403);
  });

  test('needs its password however the path is spelt', async () => {
    const server = await serveStubs([stub('/a', 'private words')], { adminApiBasicAuth: 'u:p' });
    for (const url of [
      '/__admin',
      '/__admin?x',
      '/__admin/ui',
      '/__admin/health',
      '/__admin/%6Dappings',
      '/__admin//mappings',
      '/__admin/%',
      `${server.url}/__admin/mappings`,
    ]) {
      expect([url, await server.status(url), await server.status(url, { auth: 'u:x' })]).toEqual([url, 401, 401]);
    }
    for (const url of [
      '/%5F_admin/mappings',
      '//__admin/mappings',
      '/x/../__admin/mappings',
      '/__ADMIN/mappings',
      '/__admin;x/mappings',
      '/__admin%2Fmappings',
    ]) {
      expect(await server.request(url)).toMatchObject({
        status: 404,
        text: expect.not.stringContaining('private words'),
      });
    }
    expect(await server.text('/__admin/mappings', { auth: 'u:p' })).toContain('private words');
  });

  test('can be kept to HTTPS', async () => {
    const server = await serveFolder({}, { httpsPort: 0, adminApiRequireHttps: true });
    expect(await statusWith(server, {})).toBe(403);
    expect((await send(server.httpsUrl, '/__admin/mappings', { rejectUnauthorized: false })).status).toBe(200);
  });
});
