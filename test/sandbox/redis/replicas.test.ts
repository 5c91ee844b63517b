import { expect, test } from 'vitest';
import { startServer } from '../../../src/index.js';
import { freePort, startRedis } from '../../support/redis.mjs';
import { csvStub, serveFolder, serveStubs, stub } from '../../support/server.js';
import { HOURS_ID, inBox, SHOP } from '../shop.js';
import { ownRedis, redisTest } from './with-redis.js';

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const EDITED = { 'db/books.csv': 'id,title,stock\n1,Tides,40\n' };

/** Two replicas on one folder, which neither watches. */
async function replicas(options = {}, files = SHOP) {
  const redis = await ownRedis();
  const a = await serveFolder(files, { state: redis.url, ...options });
  const another = () => serveFolder({}, { rootDir: a.root, state: redis.url, ...options });
  return { redis, a, b: await another(), another };
}

redisTest('stubs, scenarios, settings and resets reach the other replica', async () => {
  const { a, b } = await replicas();
  expect((await a.admin('GET', '/mappings')).json).toEqual((await b.admin('GET', '/mappings')).json);
  await a.admin('POST', '/mappings', '{"request":{"url":"/n"},"response":{"jsonBody":{"n":12345678901234567890.10}}}');
  await a.admin('DELETE', `/mappings/${HOURS_ID}`);
  await a.admin('POST', '/settings', { extended: { a: 1 } });
  expect([await b.text('/n'), await b.status('/hours')]).toEqual(['{"n":12345678901234567890.10}', 404]);
  expect((await b.admin('GET', '/settings')).json.settings.extended).toEqual({ a: 1 });
  expect([await b.text('/door'), await a.text('/door')]).toEqual(['locked', 'open']);
  await b.admin('POST', '/reset');
  expect([await a.status('/n'), await a.text('/hours'), await a.text('/door')]).toEqual([404, '9-17', 'locked']);
});

redisTest('concurrent inserts get different keys, and a scenario steps once', async () => {
  const { a, b } = await replicas();
  const onBoth = (url) => Promise.all(Array.from({ length: 40 }, (_, at) => [a, b][at % 2].text(url)));
  expect(new Set(await onBoth('/lend/x')).size).toBe(40);
  expect((await onBoth('/door')).filter((text) => text === 'locked')).toHaveLength(1);
  await onBoth('/take/1');
  expect(await b.text('/books/1')).toBe('-37');
});

redisTest('the admin API shows no write that then loses its race', async () => {
  const { a, b } = await replicas();
  const [one, other] = [a.sandbox('t'), b.sandbox('t')];
  const inserted = async (box) => (await box.changes()).tables.loans?.inserted ?? [];
  const seen = [];
  for (let round = 0; round < 20; round++) {
    const race = (box, at) => [inserted(box), box.addRows('loans', [{ reader: `${round}/${at}` }])];
    seen.push(...(await Promise.all([one, other].flatMap(race))).flat());
  }
  const kept = new Map((await inserted(one)).map(({ id, reader }) => [id, reader]));
  expect(seen.filter(({ id, reader }) => kept.get(id) !== reader)).toEqual([]);
});

redisTest('any text survives Redis, in a stub and in the journal', async () => {
  const { a, b } = await replicas();
  const name = 'nul \0, half \ud83d, line \n\u2028, \u{1F600}';
  expect((await a.admin('POST', '/mappings', stub('/odd', 'ok', { name }))).status).toBe(201);
  expect(await b.text('/odd')).toBe('ok');
  expect((await b.admin('GET', '/mappings')).json.mappings[0].name).toBe(name);
  expect((await a.admin('GET', '/requests')).json.requests[0].stubMapping.name).toBe(name);
});

redisTest('changes travel as rows, with their types', async () => {
  const write = "UPDATE t SET r = random(), x = 1.0 / 3, s = '1' || char(0x1F600) || 'é\"', n = NULL";
  const mappings = [csvStub('/w', { query: write }), csvStub('/r', { query: 'SELECT *, typeof(s) AS type FROM t' })];
  const { a, b, another } = await replicas({}, { 'db/t.csv': 'r,x,s,n\n1,1.5,a,1\n', 'mappings/m.json': { mappings } });
  const before = await b.text('/r');
  await a.request('/w');
  const after = await a.text('/r');
  expect(after).not.toBe(before);
  expect([await b.text('/r'), await (await another()).text('/r')]).toEqual([after, after]);
});

redisTest('a replica catches up on more than the log holds, and what Redis keeps is bounded', async () => {
  const { redis, a, b } = await replicas({ maxRequestJournalEntries: 20 });
  await b.request('/books/1');
  for (let taken = 0; taken < 520; taken++) await fetch(`${a.url}/take/1`).then((answer) => answer.text());
  expect(await b.text('/books/1')).toBe('-517');
  expect([redis.cli('XLEN', 'csvmock/1/{default}/log'), redis.cli('LLEN', 'csvmock/1/{default}/journal')]).toEqual([
    '500',
    '20',
  ]);
  await a.sandbox('default').addRows(
    'loans',
    Array.from({ length: 3000 }, (_, at) => ({ reader: `reader ${at}` })),
  );
  expect((await b.request('/loans')).json).toHaveLength(3001);
  expect((await b.admin('POST', '/requests/count', {})).json).toMatchObject({ count: 20, requestsDropped: 503 });
});

redisTest('the journal is one, with its bodies, queries and removals', async () => {
  const { a, b } = await replicas();
  await a.request('/books/1');
  await b.request('/nothing', { body: Buffer.from([0, 255]) });
  const { requests } = (await a.admin('GET', '/requests')).json;
  expect(requests).toMatchObject([
    { wasMatched: false, request: { bodyAsBase64: 'AP8=' } },
    { response: { body: '3' }, queries: [{ rows: 1 }], stubMapping: { request: { urlPathTemplate: '/books/{id}' } } },
  ]);
  await b.admin('DELETE', `/requests/${requests[1].id}`);
  expect((await a.admin('GET', '/requests')).json.requests).toEqual([requests[0]]);
  await a.admin('DELETE', '/requests');
  expect((await b.admin('GET', '/requests')).json.requests).toEqual([]);
});

redisTest('a recording spans replicas, and a saved stub reaches every sandbox of each', async () => {
  const target = await serveStubs([stub('/a', 'one'), stub('/b', 'two')]);
  const { a, b } = await replicas();
  await a.admin('POST', '/recordings/start', { targetBaseUrl: target.url });
  expect([await a.text('/a'), await b.text('/b')]).toEqual(['one', 'two']);
  expect((await a.admin('POST', '/recordings/stop')).json.mappings).toHaveLength(2);
  await target.close();
  expect([await b.text('/a', inBox('t')), await b.text('/b')]).toEqual(['one', 'two']);
});

redisTest("an edit that one replica reads drops that table's changes on all", async () => {
  const { a, b } = await replicas();
  for (const url of ['/take/1', '/lend/Ola']) await b.request(url, inBox('t'));
  a.write(EDITED);
  await a.admin('POST', '/csv/reload');
  expect([await b.text('/books/1', inBox('t')), await b.text('/loans', inBox('t'))]).toEqual(['40', '["Mina","Ola"]']);
  expect([await b.text('/take/1', inBox('t')), await a.text('/books/1', inBox('t'))]).toEqual(['39', '39']);
});

redisTest('a replica with other files answers 503 until they are the same, or it is alone', async () => {
  const redis = await ownRedis();
  const a = await serveFolder(SHOP, { state: redis.url });
  await a.request('/take/1');
  const b = await serveFolder({ ...SHOP, ...EDITED }, { state: redis.url });
  const refused = await b.request('/books/1');
  expect([refused.status, refused.json.error]).toEqual([
    503,
    expect.stringContaining('another version of the table "books"'),
  ]);
  expect([await b.status('/__admin/health'), await a.text('/books/1')]).toEqual([503, '2']);
  b.write({ 'db/books.csv': SHOP['db/books.csv'] });
  await eventually(() => b.text('/books/1')).toBe('2');

  const c = await serveFolder({ ...SHOP, ...EDITED }, { state: redis.url });
  expect(await c.status('/books/1')).toBe(503);
  await Promise.all([a.close(), b.close()]);
  await eventually(() => c.text('/books/1')).toBe('40');
});

redisTest('while Redis is away all is a 503, and if it comes back empty the files hold', async () => {
  const { redis, a, b } = await replicas();
  await a.request('/take/1');
  const expectAway = async () => {
    for (const url of ['/books/1', '/hours', '/__admin/health', '/__admin/mappings']) {
      const { status, json } = await a.request(url);
      expect([url, status, json.error]).toEqual([url, 503, expect.stringContaining('--state')]);
    }
  };
  redis.pause();
  await expectAway();
  redis.resume();
  await eventually(() => a.text('/books/1')).toBe('2');
  await redis.stop();
  await expectAway();
  await redis.start();
  for (const server of [a, b]) await eventually(() => server.text('/books/1')).toBe('3');
  expect([await a.text('/take/1'), await b.text('/books/1')]).toEqual(['2', '2']);
  redis.cli('FLUSHALL');
  expect([await b.text('/take/1'), await a.text('/take/1')]).toEqual(['2', '1']);
});

redisTest("a sandbox's keys share a hash tag, and expire with it", async () => {
  const { redis, a, b } = await replicas({ sandboxIdle: 2, maxSandboxes: 1 });
  for (const url of ['/take/1', '/door']) await a.request(url, inBox('t1'));
  const keys = () => redis.cli('KEYS', '*t1*').split('\n').filter(Boolean);
  expect(keys().sort()).toEqual(['head', 'journal', 'log', 'records', 'rows'].map((part) => `csvmock/1/{t1}/${part}`));
  expect(await b.status('/hours', inBox('t2'))).toBe(503);
  await eventually(keys).toEqual([]);
  await eventually(() => a.text('/books/1', inBox('t2'))).toBe('3');
});

redisTest('a prefix keeps mocks apart', async () => {
  const { redis, a } = await replicas();
  const other = await serveFolder({ ...SHOP, ...EDITED }, { state: redis.url, statePrefix: 'other' });
  expect([await a.text('/take/1'), await other.text('/take/1')]).toEqual(['2', '39']);
});

redisTest('the password works, and a wrong one is in no log or answer', async () => {
  const redis = await ownRedis(() => startRedis(['--requirepass', 'right/one']));
  const serve = (password) => serveFolder(SHOP, { state: `redis://:${password}@127.0.0.1:${redis.port}/2` });
  expect(await (await serve('right%2Fone')).text('/take/1')).toBe('2');
  const refused = await serve('hunter2');
  const said = [await refused.text('/hours'), ...refused.logged].join('\n');
  expect(said).toContain('WRONGPASS');
  expect(said).not.toContain('hunter2');
});

test('it starts with no Redis there, and says what is missing', async () => {
  const port = await freePort();
  const { status, json } = await (await serveFolder(SHOP, { state: `redis://127.0.0.1:${port}` })).request('/hours');
  expect([status, json.error]).toEqual([
    503,
    expect.stringContaining(`Redis at 127.0.0.1:${port}, which --state names`),
  ]);
});

test('a --state that is no Redis URL stops the start, and is not repeated', async () => {
  const error = await startServer({ state: 'http://:hunter2@localhost' }).catch(({ message }) => message);
  expect(error).toMatch(/^--state must be a URL such as redis:/);
  expect(error).not.toContain('hunter2');
});
