import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { sampleDelay } from '../../src/stubs/delays.js';
import { serveFolder, serveStubs, stub } from '../support/server.js';

const answering = (response, options, files) => serveStubs([{ request: {}, response }], options, files);
const templated = (response, files) => answering({ transformers: ['response-template'], ...response }, {}, files);
const gzip = { headers: { 'Accept-Encoding': 'gzip, br' } };

describe('a fixed answer', () => {
  test('has its status, reason and repeated headers, and no type that the stub did not give', async () => {
    const id = '11111111-1111-4111-8111-111111111111';
    const response = {
      status: 470,
      statusMessage: 'Washed Out',
      headers: { 'Set-Cookie': ['a=1', 'b=2'] },
      body: 'é→',
    };
    const answer = await (await serveStubs([{ id, name: 'café\n', request: {}, response }])).request('/');
    expect(answer).toMatchObject({ status: 470, statusMessage: 'Washed Out', text: 'é→' });
    expect(answer.headers).toMatchObject({
      'set-cookie': ['a=1', 'b=2'],
      'matched-stub-id': id,
      'matched-stub-name': 'café',
    });
    expect(answer.headers['content-type']).toBeUndefined();
  });

  test('keeps large numbers exact, also through the admin API', async () => {
    const json = '{"id":9007199254740993,"price":1.50}';
    const server = await serveFolder();
    const created = await server.admin('POST', '/mappings', `{"request":{"url":"/"},"response":{"jsonBody":${json}}}`);
    expect(created.text).toContain('9007199254740993');
    expect(await server.text('/')).toBe(json);
  });

  test('may be bytes', async () => {
    expect([...(await (await answering({ base64Body: 'AP8=' })).request('/')).bytes]).toEqual([0, 255]);
  });

  test('is framed by its real length, whatever a recorded header says', async () => {
    expect(
      await (
        await answering({ body: 'whole', headers: { 'Content-Length': '2', 'Transfer-Encoding': 'chunked' } })
      ).text('/'),
    ).toBe('whole');
  });

  test('to HEAD may declare a length', async () => {
    const server = await serveStubs([
      { request: { method: 'HEAD' }, response: { headers: { 'Content-Length': '120' } } },
    ]);
    expect((await server.request('/', { method: 'HEAD' })).headers['content-length']).toBe('120');
  });

  test('is read as leniently as WireMock reads it', async () => {
    expect(await (await answering({ status: '201', body: 12, fault: null })).request('/')).toMatchObject({
      status: 201,
      text: '12',
    });
  });
});

describe('body files', () => {
  test('are read for each request', async () => {
    const server = await answering({ bodyFileName: 'sub/a.txt' }, {}, { '__files/sub/a.txt': 'one' });
    expect([await server.text('/'), await server.text('/')]).toEqual(['one', 'one']);
    server.write({ '__files/sub/a.txt': 'two' });
    expect(await server.text('/')).toBe('two');
  });

  test('that are missing are named, with the nearest', async () => {
    const answer = await (await answering({ bodyFileName: 'oders.json' }, {}, { '__files/orders.json': '' })).request(
      '/',
    );
    expect(answer.status).toBe(500);
    expect(answer.json.error).toBe(
      'mappings/stubs.json: response.bodyFileName: there is no file "oders.json" in __files. Did you mean "orders.json"?',
    );
  });

  test('answer a GET that no stub takes', async () => {
    const server = await serveFolder({ '__files/a b.json': '{}', '__files/guide/index.html': '<p>' });
    expect((await server.request('/a%20b.json')).headers['content-type']).toBe('application/json');
    expect([await server.text('/guide/'), await server.text('/__files/guide/')]).toEqual(['<p>', '<p>']);
    expect(await server.status('/guide/', { body: 'x' })).toBe(404);
  });
});

describe('templates', () => {
  test('render headers, file names and files', async () => {
    const response = { headers: { Location: '{{request.baseUrl}}/x' }, bodyFileName: '{{request.path.[0]}}.txt' };
    const server = await templated(response, { '__files/a.txt': '{{request.query.q}}' });
    expect(await server.request('/a?q=%3C')).toMatchObject({ text: '<', headers: { location: `${server.url}/x` } });
  });

  test('leave jsonBody valid whatever they print', async () => {
    const server = await templated({
      jsonBody: { '{{request.method}}': ['{{request.body}}', 1], a: '{{jsonPath request.body "$.a"}}' },
    });
    expect((await server.request('/', { body: '{"a":"\\""}' })).json).toEqual({ POST: ['{"a":"\\""}', 1], a: '"' });
  });

  test('keep a variable from one string of jsonBody to the next, for one request', async () => {
    const server = await templated({ jsonBody: ['{{v}}', "{{#assign 'v'}}{{request.query.q}}{{/assign}}", '{{v}}'] });
    for (const q of ['1', '2']) expect((await server.request(`/?q=${q}`)).json).toEqual(['', '', q]);
  });

  test('may open a block in one string of jsonBody and close it in another', async () => {
    const server = await templated({ jsonBody: ['{{#each request.query.q}}{{this}}', '{{/each}}'] });
    expect((await server.request('/?q=a&q=b')).json).toEqual(['a', 'b', '']);
  });

  test('cannot add a header', async () => {
    const answer = await (await templated({ headers: { 'X-Echo': '{{request.query.q}}' } })).request(
      '/?q=a%0D%0AX-Extra:%201%E2%86%92',
    );
    expect(answer.headers['x-echo']).toBe('a  X-Extra: 1%E2%86%92');
    expect(answer.headers['x-extra']).toBeUndefined();
  });

  test('follow the flags', async () => {
    const body = '{{request.method}}';
    expect(await (await answering({ body })).text('/')).toBe(body);
    expect(await (await answering({ body }, { globalResponseTemplating: true })).text('/')).toBe('GET');
    expect(
      await (await answering({ body, transformers: ['response-template'] }, { disableResponseTemplating: true })).text(
        '/',
      ),
    ).toBe(body);
  });
});

describe('gzip', () => {
  test.each([10, 200_000])('packs %i bytes for a client that accepts it', async (size) => {
    const server = await answering({ body: 'x'.repeat(size) });
    for (const _time of [1, 2]) expect(zlib.gunzipSync((await server.request('/', gzip)).bytes)).toHaveLength(size);
    expect(await server.text('/', { headers: { 'Accept-Encoding': 'gzip;q=0' } })).toHaveLength(size);
  });

  test('leaves images alone, and everything when disabled', async () => {
    expect(await (await answering({ body: 'x', headers: { 'Content-Type': 'image/png' } })).text('/', gzip)).toBe('x');
    expect(await (await answering({ body: 'x' }, { disableGzip: true })).text('/', gzip)).toBe('x');
  });
});

test('CORS is off unless enabled, and then answers preflights', async () => {
  const headers = { Origin: 'http://app.test' };
  expect(
    (await (await answering({})).request('/', { headers })).headers['access-control-allow-origin'],
  ).toBeUndefined();
  const server = await serveStubs([stub('/a')], { enableStubCors: true });
  expect((await server.request('/a', { headers })).headers['access-control-allow-origin']).toBe('http://app.test');
  const asking = { ...headers, 'Access-Control-Request-Method': 'PUT', 'Access-Control-Request-Headers': 'x-key' };
  expect(await server.request('/none', { method: 'OPTIONS', headers: asking })).toMatchObject({
    status: 200,
    headers: { 'access-control-allow-headers': 'x-key' },
  });
});

describe('delays', () => {
  test("add up, and a stub's own replace the global ones", async () => {
    const delayed = {
      request: { url: '/own' },
      response: { fixedDelayMilliseconds: 3, delayDistribution: { type: 'uniform', lower: 4, upper: 4 } },
    };
    const server = await serveStubs([stub('/global'), delayed]);
    await server.admin('POST', '/settings', { fixedDelay: 5 });
    for (const path of ['/global', '/own']) await server.text(path);
    expect((await server.admin('GET', '/requests')).json.requests.map(({ timing }) => timing.addedDelay)).toEqual([
      7, 5,
    ]);
  });

  test('hold the answer back, though not the journal entry, and end with the server', async () => {
    const server = await answering({ fixedDelayMilliseconds: 600_000 });
    const outcome = server.request('/').catch((error) => error.code);
    await expect.poll(async () => (await server.admin('GET', '/requests')).json.meta.total).toBe(1);
    await server.close();
    expect(await outcome).toBe('ECONNRESET');
  });

  test('are drawn within their bounds', () => {
    const draw = (delay) => Array.from({ length: 500 }, () => sampleDelay(delay));
    expect(new Set(draw({ type: 'uniform', lower: 1, upper: 3 }))).toEqual(new Set([1, 2, 3]));
    expect(Math.max(...draw({ type: 'lognormal', median: 100, sigma: 1, maxValue: 120 }))).toBe(120);
  });

  test('may send the body in pieces', async () => {
    const server = await answering({
      body: 'a slow stream',
      chunkedDribbleDelay: { numberOfChunks: 4, totalDuration: 20 },
    });
    expect(await server.request('/')).toMatchObject({ text: 'a slow stream', chunks: 4 });
  });
});

test.each([
  ['EMPTY_RESPONSE', 'socket hang up'],
  ['CONNECTION_RESET_BY_PEER', 'read ECONNRESET'],
  ['RANDOM_DATA_THEN_CLOSE', 'Expected HTTP'],
  ['MALFORMED_RESPONSE_CHUNK', 'chunk size'],
])('the fault %s breaks the exchange', async (fault, message) => {
  await expect((await answering({ fault })).request('/')).rejects.toThrow(message);
});
