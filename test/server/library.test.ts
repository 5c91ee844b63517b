import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect, startServer, startServices } from '../../src/index.js';
import { makeFolder } from '../support/folder.js';
import { csvStub, send, serveFolder } from '../support/server.js';

const SHOP = {
  'db/orders.csv': 'id,status,paid\n1,open,true\n9007199254740993,shipped,false\n',
  'mappings/a.json': csvStub('/orders', { query: 'SELECT count(*) FROM orders', resultType: 'value' }),
};
const MAIL = { request: { urlPath: '/mail' }, response: { status: 202 } };
const failureOf = (promise) =>
  promise.then(
    () => 'It passed.',
    ({ message }) => message,
  );

describe.for(['in this process', 'through connect'])('%s', (way) => {
  async function open(options = {}, files = SHOP) {
    const server = await serveFolder(files, { adminApiBasicAuth: 'qa:p@ss', ...options });
    return way === 'in this process' ? server : connect(`${server.url}/`, { credentials: 'qa:p@ss' });
  }

  test('a stub, its requests and its rows belong to one sandbox', async () => {
    const server = await open();
    const mock = server.sandbox();
    expect(await mock.stub(MAIL)).toMatchObject({ ...MAIL, id: expect.any(String) });
    await mock.addRows('orders', [{ id: 9007199254740995n, status: 'new' }]);
    expect((await fetch(`${mock.url}/mail?to=ann`, { method: 'POST', body: 'hi' })).status).toBe(202);
    expect((await send(server.url, '/orders', { headers: mock.headers })).text).toBe('3');
    expect((await send(server.url, '/mail')).status).toBe(404);

    expect((await mock.requests()).map(({ url }) => url)).toEqual(['/mail?to=ann', '/orders']);
    expect(await mock.requests({ method: 'POST' })).toMatchObject([{ body: 'hi' }]);
    expect(await mock.sql('SELECT id, paid FROM orders ORDER BY id')).toEqual([
      { id: 1, paid: true },
      { id: 9007199254740993n, paid: false },
      { id: 9007199254740995n, paid: null },
    ]);
    expect(await server.sql('SELECT count(*) AS n FROM orders')).toEqual([{ n: 2 }]);
    await mock.close();
    expect(await mock.changes()).toEqual({ tables: {} });
  });

  test('a failed verify shows the nearest requests and what differs', async () => {
    const mock = (await open()).sandbox();
    expect(await failureOf(mock.verify({ url: '/mail' }))).toContain('No request has come');
    await fetch(`${mock.url}/mail`, { method: 'PUT' });
    expect(await failureOf(mock.verify({ method: 'POST', url: '/mail' }, { times: 1 }))).toBe(
      [
        'Expected 1 request like {"method":"POST","url":"/mail"}, and found 0.',
        'The nearest that do not match:',
        '  PUT /mail',
        '    method does not match',
        '      expected: POST',
        '      actual:   PUT',
      ].join('\n'),
    );
    for (const counts of [undefined, { times: 1 }, { atMost: 1 }, { atLeast: 1, atMost: 2 }])
      await mock.verify({ url: '/mail' }, counts);
    for (const counts of [{ times: 0 }, { atMost: 0 }, { atLeast: 2 }])
      expect(await failureOf(mock.verify({ url: '/mail' }, counts))).toContain('and found 1.\n  PUT /mail');
  });

  test('nothing passes for want of evidence, or by a slip of the pen', async () => {
    const mock = await open({ maxRequestJournalEntries: 1 });
    for (const path of ['/mail', '/orders']) await fetch(mock.url + path);
    await mock.verify({ url: '/orders' });
    expect(await failureOf(mock.verify({ url: '/mail' }, { times: 0 }))).toContain('The journal has dropped');
    expect(await failureOf(mock.verify({ url: '/orders' }, { time: 2 }))).toContain('Did you mean "times"?');
    expect(await failureOf(mock.verify({ urlpath: '/x' }))).toContain('Did you mean "urlPath"?');
    expect(await failureOf(mock.sql('SELECT 1 AS a, 2 AS a'))).toContain('two columns called "a"');
    expect(await failureOf(mock.sql('SELECT * FROM order'))).toContain('order');
    const off = await open({ requestJournal: false });
    expect(await failureOf(off.verify({}, { times: 0 }))).toContain('The request journal is off');
  });

  test('violations lists what broke the contract', async () => {
    const parameters = [{ name: 'n', in: 'query', schema: { type: 'integer' } }];
    const paths = { '/orders': { get: { parameters, responses: { 200: { description: '' } } } } };
    const contract = { openapi: '3.0.0', info: { title: '', version: '' }, paths };
    const configuration = { openapi: { file: 'api.json', validation: 'soft' } };
    const mock = await open({}, { ...SHOP, 'api.json': contract, 'WireMockCsv.json.conf': configuration });
    await fetch(`${mock.url}/orders?n=x`);
    expect(await mock.violations()).toContainEqual(expect.objectContaining({ in: 'query', name: 'n' }));
  });

  test("it works under a test's fake timers and fake fetch", async () => {
    const mock = await open();
    vi.useFakeTimers();
    vi.stubGlobal('fetch', undefined);
    onTestFinished(() => void vi.useRealTimers().unstubAllGlobals());
    await mock.addRows('orders', 'id,status\n5,new\n');
    expect(await mock.sql('SELECT status FROM orders WHERE id = 5')).toEqual([{ status: 'new' }]);
    await mock.clock.advance('P1D');
    await mock.reset();
    expect(await mock.changes()).toEqual({ tables: {} });
  });
});

test("the server's own handle needs no credentials, port or room in the body limit, and outlives the server", async () => {
  const users = makeFolder({ 'users.json': { users: [] } });
  const options = { users: `${users}/users.json`, httpsPort: 0, disableHttp: true, maxBodySize: 5 };
  const server = await serveFolder(SHOP, options);
  const mock = server.sandbox();
  expect(await mock.addRows('orders', [{ id: 2 }])).toHaveLength(1);
  expect((await send(server.url, '/__admin/mappings', { rejectUnauthorized: false })).status).toBe(401);
  await server.close();
  await mock.close();
});

test('connect takes credentials from the URL, and says why it cannot work', async () => {
  const server = await serveFolder(SHOP, { adminApiBasicAuth: 'qa:p@ss' });
  const mock = connect(server.url.replace('//', '//qa:p%40ss@'));
  expect([mock.url, await mock.requests()]).toEqual([server.url, []]);
  expect(await failureOf(connect(server.url).reset())).toContain('needs the user and password');
  expect(await failureOf(connect(`${server.url}/api`).reset())).toContain('is no csvmock server');
  expect(() => connect('localhost:8080')).toThrow('must be like http://localhost:8080');
  await server.close();
  expect(await failureOf(mock.reset())).toContain(`${server.url} does not answer`);
});

test('an unknown option gets a warning with the nearest name', async () => {
  const { logged } = await serveFolder({}, { maxrows: 1 });
  expect(logged).toContain('warning: startServer: unknown option "maxrows". Did you mean "maxRows"?');

  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const dir = makeFolder({ 'wiremock.yaml': 'services:\n  one: {port: 0, path: .}' });
  await (await startServer({ rootDir: dir, wach: false })).close();
  await (await startServices({ dir, service: ['one'] })).close();
  expect(warn.mock.calls.map(([message]) => message)).toEqual([
    'startServer: unknown option "wach". Did you mean "watch"?',
    'startServices: unknown option "service". Did you mean "services"?',
  ]);
});
