import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { serveFolder, serveStubs } from '../../support/server.js';

const JSON_TYPE = { 'Content-Type': 'application/json' };

/** Echoes each request, answers conditions and ranges, and redirects `/api/to?URL`, in which `~` is its own origin. */
async function serveTarget() {
  const server = http.createServer(async (request, response) => {
    const { url, method, headers } = request;
    const body = Buffer.concat(await request.toArray());
    const link = url.startsWith('/api/to?') && url.slice(8).replace('~', `http://${headers.host}`);
    if (link) response.writeHead(302, { Location: link, Link: `<${link}>; rel="next"` }).end();
    else if (headers['if-none-match']) response.writeHead(method === 'GET' ? 304 : 412).end();
    else response.writeHead(headers.range ? 206 : 200, { ETag: '"1"' }).end(`${url}|${headers.tenant ?? ''}|${body}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/api`;
}

async function record(spec = {}, prefix = '') {
  const mock = await serveFolder();
  const admin = (path, body) => mock.request(`${prefix}/__admin/recordings/${path}`, { method: 'POST', body });
  await admin('start', { targetBaseUrl: await serveTarget(), ...spec });
  return { mock, stop: async () => (await admin('stop')).json };
}

test.each(['first', 'last'])('a request with less, recorded %s, does not answer for one with more', async (when) => {
  const post = (body) => ['/p', { method: 'POST', headers: JSON_TYPE, body }];
  const requests = [
    ...[undefined, '{"a":1}', '{"a":1,"b":2}', '[1,2]', '[2,1]'].map(post),
    ...['/q', '/q?a=1', '/q?a=1&b=2'].map((url) => [url]),
    ['/h'],
    ['/h', { headers: { Tenant: 'x' } }],
  ];
  const { mock, stop } = await record({ captureHeaders: { Tenant: {} } });
  const answers = async () => {
    const texts = [];
    for (const request of when === 'first' ? requests : requests.toReversed()) texts.push(await mock.text(...request));
    return texts;
  };
  const real = await answers();
  await stop();
  expect(new Set(real).size).toBe(requests.length);
  expect(await answers()).toEqual(real);
  const restarted = await serveFolder({}, { rootDir: mock.root });
  for (const request of requests) expect(await restarted.text(...request)).toBe(await mock.text(...request));
});

test('a recording asks for whole answers, but leaves the conditions of a write', async () => {
  const { mock, stop } = await record();
  const headers = { 'If-None-Match': '"1"', Range: 'bytes=0-1' };
  expect([await mock.status('/a', { headers }), await mock.status('/a', { method: 'PUT', headers })]).toEqual([
    200, 412,
  ]);
  await stop();
  expect(await mock.text('/a')).toBe('/api/a||');
});

test('a snapshot makes no stub of a 304 or a part, and names a URL that had nothing else', async () => {
  const mock = await serveStubs([{ request: {}, response: { proxyBaseUrl: await serveTarget() } }]);
  await mock.request('/a');
  for (const url of ['/a', '/b']) await mock.request(url, { headers: { 'If-None-Match': '"1"' } });
  await mock.request('/c', { headers: { Range: 'bytes=0-1' } });
  await mock.request('/to?~/api/a');
  const { mappings, warning } = (await mock.admin('POST', '/recordings/snapshot', { persist: false })).json;
  expect(mappings.map(({ response }) => [response.status, response.headers.Location])).toEqual([
    [302, '/a'],
    [200, undefined],
  ]);
  expect(warning).toContain('No stub was made for /b, /c:');
});

test.each(['', '/__sandbox/t'])('behind "%s", links to the target lead to the mock', async (prefix) => {
  const { mock, stop } = await record({}, prefix);
  const links = { '~/api/new?x=1': '/new?x=1', '/api/api/x': '/api/x' };
  const others = ['https://elsewhere.test/api/x', 'sibling'];
  const linksOf = async (base, link) => {
    const { headers } = await mock.request(`${base}/to?${link}`);
    expect(headers.link).toBe(`<${headers.location}>; rel="next"`);
    return headers.location;
  };
  for (const [link, local] of Object.entries(links)) expect(await linksOf(prefix, link)).toBe(prefix + local);
  for (const link of others) expect(await linksOf(prefix, link)).toBe(link);
  await stop();
  for (const [link, local] of Object.entries(links)) expect(await linksOf('', link)).toBe(local);
  for (const link of others) expect(await linksOf('', link)).toBe(link);
});

test('a recording goes on through resets and deletions until it is stopped', async () => {
  const { mock, stop } = await record({ persist: false });
  const [proxy] = (await mock.admin('GET', '/mappings')).json.mappings;
  const calls = ['POST /reset', 'POST /mappings/reset', 'DELETE /mappings', `DELETE /mappings/${proxy.id}`];
  for (const [at, call] of calls.entries()) {
    expect((await mock.admin(...call.split(' '))).status, call).toBe(at < 3 ? 200 : 409);
    expect(await mock.status(`/${at}`), call).toBe(200);
  }
  expect((await stop()).mappings).toHaveLength(4);
  expect(await mock.status('/other')).toBe(404);
});
