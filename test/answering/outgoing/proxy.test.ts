import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { serveFolder, serveStubs, stub } from '../../support/server.js';

const ECHO =
  '{{request.method}} {{request.url}} key={{request.headers.X-Key}} drop={{request.headers.X-Drop}} {{request.body}}';

/** Another mock stands for the real back end. */
const serveOrigin = (options) =>
  serveStubs(
    [
      {
        request: {},
        response: {
          status: 202,
          headers: { 'Content-Type': 'text/plain', 'X-Host': '{{request.headers.Host}}' },
          body: ECHO,
          transformers: ['response-template'],
        },
      },
      { request: { url: '/image' }, response: { headers: { 'Content-Type': 'image/png' }, base64Body: 'AP8=' } },
      { request: { url: '/broken' }, response: { fault: 'MALFORMED_RESPONSE_CHUNK' } },
      { request: { url: '/stuck' }, response: { fixedDelayMilliseconds: 600_000 } },
    ],
    options,
  );
const proxyTo = (proxyBaseUrl, response, options) =>
  serveStubs([{ request: {}, response: { proxyBaseUrl, ...response } }], options);
const received = async (server) => (await server.admin('GET', '/requests')).json.requests.map(({ request }) => request);

describe('a proxy', () => {
  test('passes the request on as the stub edits it', async () => {
    const origin = await serveOrigin();
    const edits = {
      proxyUrlPrefixToRemove: '/cut',
      additionalProxyRequestHeaders: { 'X-Key': 'new' },
      removeProxyRequestHeaders: ['X-DROP'],
      headers: { 'X-Via': 'mock' },
    };
    const server = await proxyTo(`${origin.url}/base/`, edits);
    const headers = { 'X-Key': 'old', 'X-Drop': '1', 'Content-Encoding': 'gzip' };
    expect(
      await server.request('/cut/a%20b?n=1', { method: 'PUT', headers, body: zlib.gzipSync('planks') }),
    ).toMatchObject({
      status: 202,
      text: 'PUT /base/a%20b?n=1 key=new drop= planks',
      headers: { 'x-via': 'mock', 'x-host': `localhost:${origin.port}` },
    });
  });

  test("sends the stub's Content-Type in place of the target's", async () => {
    const origin = await serveStubs([{ request: {}, response: { headers: { 'Content-Type': 'a/b', 'X-A': '1' } } }]);
    const server = await proxyTo(origin.url, { headers: { 'content-type': 'c/d', 'X-A': '2' } });
    expect((await server.request('/')).headers).toMatchObject({ 'content-type': 'c/d', 'x-a': '1, 2' });
  });

  test('keeps what is left after a prefix in the path', async () => {
    const server = await proxyTo((await serveOrigin()).url, { proxyUrlPrefixToRemove: '/cut' });
    expect(await server.text('/cutlery')).toContain('GET /lery ');
  });

  test('for everything yields to stubs, outlasts a reset and may keep the Host', async () => {
    const server = await serveStubs([stub('/own')], { proxyAll: (await serveOrigin()).url, preserveHostHeader: true });
    await server.reset();
    expect(await server.text('/own')).toBe('/own');
    expect((await server.request('/other')).headers['x-host']).toBe(`localhost:${server.port}`);
  });

  test('that fails costs one request a clear error', async () => {
    const origin = await serveOrigin();
    const server = await proxyTo(origin.url);
    expect(await server.request('/broken')).toMatchObject({
      status: 500,
      json: { error: expect.stringContaining(`the request to ${origin.url} failed`) },
    });
    expect(await server.status('/fine')).toBe(202);
    expect(await (await proxyTo(origin.url, {}, { proxyTimeout: 20 })).text('/stuck')).toContain('--proxy-timeout');
  });

  test('to itself ends as a loop', async () => {
    const server = await serveFolder();
    await server.admin('POST', '/mappings', { response: { proxyBaseUrl: server.url } });
    expect(await server.text('/')).toContain('must be a loop');
  });

  test('checks certificates unless told not to', async () => {
    const { httpsUrl } = await serveOrigin({ httpsPort: 0 });
    expect(await (await proxyTo(httpsUrl)).text('/')).toContain('--trust-all-proxy-targets');
    expect(await (await proxyTo(httpsUrl, {}, { trustAllProxyTargets: true })).status('/')).toBe(202);
  });

  test.each([
    ['localhost', { denyProxyTargets: ['127.0.0.1-127.0.0.9'] }, 500],
    ['127.0.0.1', { allowProxyTargets: ['*.shop.test'] }, 500],
    ['localhost', { allowProxyTargets: ['local*'] }, 202],
  ])('to %s obeys %j', async (host, options, status) => {
    const origin = await serveOrigin();
    expect(await (await proxyTo(`http://${host}:${origin.port}`, {}, options)).status('/')).toBe(status);
    expect(await received(origin)).toHaveLength(status === 202 ? 1 : 0);
  });
});

describe('recording', () => {
  test('replays what passed, in order, once the back end is gone', async () => {
    const origin = await serveOrigin();
    const server = await serveFolder();
    await server.admin('POST', '/recordings/start', {
      targetBaseUrl: origin.url,
      extractBodyCriteria: { binarySizeThreshold: '1' },
    });
    for (const key of ['1', '2'])
      await server.request('/a?x=1&y=2', { headers: { 'X-Key': key, 'Accept-Encoding': 'gzip' } });
    await server.request('/image');
    for (const body of ['{"n":1}', '{broken'])
      await server.request('/json', { body, headers: { 'Content-Type': 'application/json' } });
    await server.admin('DELETE', '/requests');
    const { mappings } = (await server.admin('POST', '/recordings/stop')).json;
    await origin.close();
    await server.reset();
    expect(mappings.map(({ name }) => name)).toEqual(['json', 'json', 'image', 'a', 'a']);
    expect(mappings[2].response.bodyFileName).toMatch(/^image-.*\.png$/);
    expect([await server.text('/a?y=2&x=1'), await server.text('/a?x=1&y=2')]).toEqual([
      expect.stringContaining('key=1'),
      expect.stringContaining('key=2'),
    ]);
    expect([...(await server.request('/image')).bytes]).toEqual([0, 255]);
    expect(await server.status('/json', { body: '{"n": 1, "more": 2}' })).toBe(202);
    expect(await server.status('/other')).toBe(404);
    expect((await server.admin('POST', '/recordings/stop')).status).toBe(400);
  });

  test('a snapshot takes the proxied requests that pass its filter', async () => {
    const server = await serveStubs([stub('/a/own')], { proxyAll: (await serveOrigin()).url });
    for (const url of ['/a/own', '/a/1', '/a/1', '/b']) await server.request(url, { headers: { 'X-Key': 'k' } });
    const spec = {
      persist: false,
      repeatsAsScenarios: false,
      captureHeaders: { 'X-Key': {} },
      filters: { urlPathPattern: '/a/.*' },
    };
    expect(
      (await server.admin('POST', '/recordings/snapshot', spec)).json.mappings.map(({ request }) => request),
    ).toEqual([{ method: 'GET', url: '/a/1', headers: { 'X-Key': { equalTo: 'k' } } }]);
    expect(fs.readdirSync(path.join(server.root, 'mappings'))).toEqual(['stubs.json']);
  });

  test('recordMappings writes each request once, and serves it only after a reset', async () => {
    const origin = await serveOrigin();
    const server = await serveFolder({ 'mappings/.keep': '' }, { proxyAll: origin.url, recordMappings: true });
    const recorded = () => fs.readdirSync(path.join(server.root, 'mappings')).filter((name) => name.endsWith('.json'));
    await server.text('/a');
    await expect.poll(recorded).toHaveLength(1);
    await server.reload();
    const text = await server.text('/a');
    await server.reset();
    expect([await server.text('/a'), recorded().length, (await received(origin)).length]).toEqual([text, 1, 2]);
  });
});

describe('a webhook', () => {
  const hooked = (parameters, key = 'serveEventListeners') =>
    serveStubs([stub('/loan', 'ok', { [key]: [{ name: 'webhook', parameters }] })]);

  test.each(['serveEventListeners', 'postServeActions'])('in %s is rendered from the original request', async (key) => {
    const origin = await serveOrigin();
    const parameters = {
      method: 'PUT',
      url: `${origin.url}/{{originalRequest.query.b}}`,
      headers: { 'X-Key': '{{parameters.own}}' },
      own: 'k',
      body: '{{originalRequest.body}}',
    };
    await (await hooked(parameters, key)).request('/loan?b=7', { body: 'é' });
    await expect
      .poll(() => received(origin))
      .toMatchObject([{ method: 'PUT', url: '/7', headers: { 'X-Key': 'k' }, body: 'é' }]);
  });

  test('that fails is a warning', async () => {
    const server = await hooked({ url: `${(await serveOrigin()).url}/broken` });
    expect(await server.text('/loan')).toBe('ok');
    await expect
      .poll(() => server.logged)
      .toEqual([expect.stringMatching(/^warning: mappings\/stubs.json: webhook: the request to .* failed/)]);
  });
});

test("a recording's transformers are named in a warning, and recorded text stays text", async () => {
  const server = await proxyTo((await serveStubs([stub('/a', '{{request.method}}')])).url);
  await server.text('/a');
  await server.admin('POST', '/recordings/snapshot', { persist: false, transformers: ['response-template'] });
  expect(await server.text('/a')).toBe('{{request.method}}');
  expect(server.logged).toContainEqual(expect.stringContaining('transformer "response-template" is a Java extension'));
});

test("a proxy sends the user, password and query of its base URL, and a webhook its URL's user and password", async () => {
  const origin = await serveOrigin();
  const base = `${origin.url.replace('//', '//ann:p%40ss@')}/v1/?key=1`;
  const last = async () => {
    const { url, headers } = (await origin.admin('GET', '/requests')).json.requests[0].request;
    return [url, headers.Authorization];
  };
  const basic = `Basic ${btoa('ann:p@ss')}`;
  await (await proxyTo(base)).request('/a?b=2?', { headers: { Authorization: 'Bearer mine' } });
  expect(await last()).toEqual(['/v1/a?key=1&b=2?', basic]);
  await (await proxyTo(base, { additionalProxyRequestHeaders: { Authorization: 'Own' } })).request('/a');
  expect(await last()).toEqual(['/v1/a?key=1', 'Own']);
  const serveEventListeners = [{ name: 'webhook', parameters: { url: base } }];
  await (await serveStubs([stub('/a', '', { serveEventListeners })])).request('/a');
  await expect.poll(last).toEqual(['/v1/?key=1', basic]);
});
