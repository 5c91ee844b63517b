import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { atTime } from '../../src/base/formats/dates/present.js';
import { renderPacked } from '../../src/stubs/templating/template.js';
import { SCRIPT } from '../data/sql/hsqldb/shop.js';
import { onMessage, onOpen, say, select, serveMessages } from '../protocols/messages/clients.js';
import { openFolder } from '../support/data.js';
import { csvStub, serveFolder, serveStubs, stub } from '../support/server.js';

const AT = '2031-01-31T10:00:00.250Z';
const template = (urlPath, body, more = {}) => ({
  request: { urlPath },
  response: { body, transformers: ['response-template'] },
  ...more,
});

test('a clock is real until it is set, runs on unless it is frozen, and is put back by a reset', async () => {
  const server = await serveFolder();
  const { clock } = server;
  const lag = async (one = clock) => Math.abs(Date.parse((await one.get()).now) - Date.now());
  expect(await lag()).toBeLessThan(10_000);
  await clock.set(new Date(AT));
  await sleep(20);
  const running = await clock.get();
  expect([running.now > AT, running.now.slice(0, 13), running.frozen]).toEqual([true, '2031-01-31T10', false]);
  const stopped = await clock.freeze();
  await sleep(20);
  expect(await clock.get()).toEqual(stopped);
  expect(await clock.set('2031-01-31T12:00:00+02:00')).toEqual({ now: '2031-01-31T10:00:00.000Z', frozen: true });
  expect(await lag(server.sandbox().clock)).toBeLessThan(10_000);

  await server.admin('PUT', '/csv/sandboxes/copy', { from: 'default' });
  await server.reset();
  expect(await lag()).toBeLessThan(10_000);
  expect(await server.sandbox('copy').clock.get()).toEqual({ now: '2031-01-31T10:00:00.000Z', frozen: true });
});

test('with the option now, each sandbox starts there, and again after a reset', async () => {
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const server = await serveFolder({}, { now: '2030-06-10' });
  const hour = async (mock) => (await mock.clock.get()).now.slice(0, 13);
  expect(await hour(server)).toBe('2030-06-10T00');
  vi.setSystemTime(Date.now() + 5 * 3_600_000);
  expect([await hour(server), await hour(server.sandbox())]).toEqual(['2030-06-10T05', '2030-06-10T00']);
  await server.reset();
  expect(await hour(server)).toBe('2030-06-10T00');
  await expect(serveFolder({}, { now: 'soon' })).rejects.toThrow('--now: must be an instant');
});

test('durations follow the calendar, and advances at once add up', async () => {
  const { clock } = await serveFolder();
  const after = async (by) => (await clock.freeze('2032-01-31')) && (await clock.advance(by)).now.slice(0, 23);
  expect(await after('P1M')).toBe('2032-02-29T00:00:00.000');
  expect(await after('P1Y1M1W1DT1H1M1.5S')).toBe('2033-03-08T01:01:01.500');
  expect(await after('PT1,5H')).toBe('2032-01-31T01:30:00.000');
  expect(await after('PT0S')).toBe('2032-01-31T00:00:00.000');
  await Promise.all([clock.advance('PT1H'), clock.advance('PT1H')]);
  expect((await clock.get()).now).toBe('2032-01-31T02:00:00.000Z');
});

test('what is not understood is a 400 that names its key, and changes nothing', async () => {
  const server = await serveFolder();
  await server.clock.freeze(AT);
  const refusal = async (method, path, body) => {
    const { status, json } = await server.admin(method, `/csv/clock${path}`, body);
    return `${status} ${json.error}`;
  };
  for (const by of ['P', 'PT', 'P1H', '-P1D', 'P1.5M', '1 day', 5, undefined, 'P9000Y', `P${'9'.repeat(400)}M`])
    expect(await refusal('POST', '/advance', { by })).toMatch(/^400 by: /);
  for (const now of ['2031-02-30', '31.01.2031', 1900000000000, null, '0000-01-01'])
    expect(await refusal('PUT', '', { now, frozen: false })).toMatch(/^400 now: /);
  expect(await refusal('PUT', '', { frozen: 'yes' })).toMatch(/^400 frozen: /);
  expect(await refusal('PUT', '', { froze: true })).toContain('Did you mean "frozen"?');
  await expect(server.clock.set(new Date('x'))).rejects.toThrow('"Invalid Date"');
  expect(await server.clock.get()).toEqual({ now: AT, frozen: true });
});

test("each way in which SQLite's SQL says now is the sandbox's time", async () => {
  const ask = csvStub('/ask', { query: 'SELECT datetime(${at:-now}) AS at', resultType: 'value' });
  const server = await serveStubs([ask], {}, { 'db/time.csv': 'day,date\n2031-01-30,a\n2031-02-01,b\n' });
  await server.clock.freeze(AT);
  const answers = {
    "datetime('now')": '2031-01-31 10:00:00',
    "date('NOW', '+1 day')": '2031-02-01',
    "strftime('%H:%M:%f', 'now', 'utc')": '10:00:00.250',
    "strftime('%Y')": '2031',
    'date() || time()': '2031-01-3110:00:00',
    'CURRENT_TIMESTAMP || CURRENT_DATE || CURRENT_TIME': '2031-01-31 10:00:002031-01-3110:00:00',
    'unixepoch()': 1927620000,
    "unixepoch('subsec')": 1927620000.25,
    "round(julianday('now') - julianday('2031-01-01'))": 30,
    "timediff('now', '2031-01-30')": '+0000-00-01 10:00:00.250',
    "date(coalesce(NULL, 'now'))": '2031-01-31',
    "date(date('now'), '-1 day')": '2031-01-30',
    "(SELECT date(t) FROM (SELECT 'now' AS t))": '2031-01-31',
    "(WITH date (d) AS (VALUES ('now')) SELECT date(d) FROM date)": '2031-01-31',
    "(SELECT date FROM time WHERE day > date('now'))": 'b',
    "'now'": 'now',
  };
  for (const [sql, value] of Object.entries(answers))
    expect(await server.sql(`SELECT ${sql}`), sql).toEqual([{ [sql]: value }]);
  expect(await server.text('/ask')).toBe('"2031-01-31 10:00:00"');
  await server.clock.advance('P1D');
  expect(await server.text('/ask?at=now')).toBe('"2031-02-01 10:00:00"');
  expect(await server.text('/ask?at=2020-01-01')).toBe('"2020-01-01 00:00:00"');
});

test("and so in HSQLDB's, defaults included", async () => {
  const table = 'CREATE MEMORY TABLE PUBLIC.STAMPS(ID INTEGER,MADE TIMESTAMP DEFAULT CURRENT_TIMESTAMP)';
  const server = await serveFolder({
    'db/Database.script': SCRIPT.replace(/^CREATE (?:TEXT|MEMORY) TABLE/m, `${table}\n$&`),
  });
  await server.clock.freeze(AT);
  expect(await server.addRows('stamps', [{ id: 1 }])).toEqual([{ ID: 1, MADE: Date.parse(AT) }]);
  const columns =
    "CURRENT_DATE AS a, UNIX_MILLIS() AS b, YEAR(NOW()) AS c, YEAR(CAST(TIME '09:00:00' AS TIMESTAMP)) AS d";
  expect(await server.sql(`SELECT ${columns} FROM stamps`)).toEqual([
    { A: '2031-01-31', B: Date.parse(AT), C: 2031, D: 2031 },
  ]);
});

test("HSQLDB's time becomes a timestamp on the clock's day, however often the statement has run", async () => {
  const query = "VALUES DAY(CAST(TIME '09:00:00' AS TIMESTAMP))";
  const server = await serveStubs(
    [csvStub('/day', { query, resultType: 'value' })],
    {},
    { 'db/Database.script': SCRIPT },
  );
  for (const day of ['11', '12']) {
    await server.clock.freeze(`2031-01-${day}`);
    expect(await server.text('/day')).toBe(day);
  }
});

test('a child process and a side thread get the time with their work', async () => {
  const { data, rows } = await openFolder(undefined, {}, { budgetMs: -1 });
  const now = Date.parse(AT);
  expect(await atTime(now, () => data.query("SELECT date('now'), CURRENT_TIME", rows))).toContain(
    '["2031-01-31","10:00:00"]',
  );
  expect(renderPacked({ source: '{{now}}', escaping: 'none', model: '{}', now }).text).toBe('2031-01-31T10:00:00Z');
});

test('templates, matchers, searches, webhooks and messages agree on it, and the journal keeps real time', async () => {
  const webhook = { name: 'webhook', parameters: { url: "{{originalRequest.baseUrl}}/in/{{now format='yyyy'}}" } };
  const until = { queryParameters: { until: { after: 'now' } } };
  const mappings = [
    template('/year', "{{now format='yyyy'}}", { serveEventListeners: [webhook] }),
    stub('/valid', 'yes', { request: { urlPath: '/valid', ...until } }),
  ];
  const mock = await serveMessages(
    [onOpen('/feed', say('{{now}}')), onMessage({ after: 'now' }, select("SELECT date('now') AS day"))],
    { 'mappings/a.json': { mappings } },
  );
  await mock.clock.freeze(AT);
  expect(await mock.text('/year')).toBe('2031');
  await vi.waitFor(() => mock.verify({ url: '/in/2031' }), 10_000);
  expect([await mock.status('/valid?until=2031-01-30'), await mock.status('/valid?until=2031-02-02')]).toEqual([
    404, 200,
  ]);
  await mock.verify(until, { times: 1 });
  await expect(mock.verify(until, { times: 2 })).rejects.toThrow('  GET /valid?until=2031-01-30\n');
  const client = await mock.connect('/feed');
  expect(await client.take()).toEqual(['2031-01-31T10:00:00Z']);
  client.send('2031-01-30');
  expect(await client.ask('2031-02-02')).toBe('[{"day":"2031-01-31"}]');
  expect((await mock.admin('GET', '/messages')).json.messageServeEvents.map(({ wasMatched }) => wasMatched)).toEqual([
    false,
    true,
  ]);
  expect(Math.abs((await mock.requests())[0].loggedDate - Date.now())).toBeLessThan(60_000);
});

test('tokens are issued and expire by it', async () => {
  const server = await serveStubs(
    [csvStub('/me', { query: 'SELECT ${request.token.iat}', resultType: 'value' })],
    {},
    {
      'db/people.csv': 'id,username,password\n1,ann,secret\n',
      'WireMockCsv.json.conf': { signIn: { users: 'people', tokenSeconds: 60 } },
    },
  );
  await server.clock.freeze(AT);
  const headers = { Authorization: `Bearer ${await server.token('ann')}` };
  await server.clock.advance('PT59S');
  expect(await server.text('/me', { headers })).toBe('1927620000');
  await server.clock.advance('PT1S');
  expect(await server.status('/me', { headers })).toBe(401);
});

/** Where the real time is right. Any other code takes `presentTime()`, or the clock of its sandbox. */
const REAL_TIME = {
  'the clock itself': ['base/formats/dates/present.ts', 'sandbox/clock.ts'],
  'the day of the start, for asOf': ['data/open-data.ts'],
  'time limits': [
    'base/http/read-body.ts',
    'server/admin/message-routes.ts',
    'server/admin/conversation-routes.ts',
    'stubs/files/folder.ts',
  ],
  'idle sandboxes, and Redis': ['sandbox/memory/memory-backend.ts', 'sandbox/redis/'],
  'the journals': ['answering/stub-traffic.ts', 'protocols/messages/journal.ts', 'server/admin/near-miss-routes.ts'],
  "the console's sign-in": ['server/admin/access/'],
  'health and metrics': [
    'server/admin/admin-api.ts',
    'server/admin/health.ts',
    'server/admin/metrics-routes.ts',
    'server/admin/overview-routes.ts',
  ],
  'the age of files': [
    'stubs/files/list-files.ts',
    'stubs/files/mapping-folder.ts',
    'data/store/temporary-copies.ts',
    'stubs/files/watcher.ts',
    'data/sources/file-state.ts',
    'data/store/stage-file.ts',
    'data/store/cache/',
  ],
  'code that answers no request': ['cli/', 'console/', 'scaffold/'],
};

test('no other code reads the wall clock', () => {
  const reads = /\bDate\.now\b|\bnew Date\b(?!\([^)])|(?<!new )\bDate\(\)|timeOrigin|Temporal\.Now/;
  const readers = fs
    .readdirSync('src', { recursive: true })
    .map((name) => String(name).replaceAll('\\', '/'))
    .filter((name) => /\.[ct]sx?$/.test(name))
    .filter((name) => reads.test(fs.readFileSync(`src/${name}`, 'utf8').replace(/^\s*(?:\/\/|\/?\*).*/gm, '')));
  expect(readers).toContain('sandbox/clock.ts');
  const allowed = Object.values(REAL_TIME).flat();
  expect(readers.filter((name) => !allowed.some((start) => name.startsWith(start)))).toEqual([]);
});
