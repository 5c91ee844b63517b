import { expect, test, vi } from 'vitest';
import { atTime } from '../../src/base/formats/dates/present.js';
import { runToEnd } from '../../src/base/workers/later.js';
import { onChange, onMessage, select, serveMessages } from '../protocols/messages/clients.js';
import { openFolder } from '../support/data.js';
import { csvStub, serveFolder } from '../support/server.js';
import { logOf, ORDERS, ringing } from './orders.js';

const START = '2031-01-01T00:00:00Z';
const note = (text, after = 'PT1S') => ({ after, query: `INSERT INTO notes VALUES (${text})` });
const notesOf = async (mock) => (await mock.sql('SELECT text FROM notes')).map(({ text }) => text).slice(1);

async function frozen(mappings = [], files = {}) {
  const server = await serveFolder({
    ...ORDERS,
    'db/notes.csv': 'text\n-\n',
    'mappings/a.json': { mappings },
    ...files,
  });
  await server.clock.freeze(START);
  return server;
}

test('writes run once, in the order of their times, each at its own', async () => {
  const server = await frozen();
  await server.text('/order');
  expect((await server.admin('GET', '/csv/clock/planned')).json).toMatchObject({
    total: 2,
    planned: [
      { at: '2031-01-01T01:00:00.000Z', place: expect.stringMatching(/orders.json.*later.1.query$/), values: ['2'] },
      { at: '2031-01-01T02:00:00.000Z', sql: expect.stringMatching(/WHERE id = \?1$/) },
    ],
  });
  await server.admin('PUT', '/csv/sandboxes/copy', { from: 'default' });
  await server.clock.advance('PT59M59.999S');
  expect(await logOf(server)).toBe('');
  await server.clock.advance('PT0.001S');
  expect(await logOf(server)).toBe('shipped 01:00:00;');
  await server.clock.set(START);
  expect(await server.clock.set('2032-01-01')).toEqual({ now: '2032-01-01T00:00:00.000Z', frozen: true });
  expect(await logOf(server)).toBe('shipped 01:00:00;delivered 02:00:00;');

  const copy = server.sandbox('copy');
  expect(await logOf(copy)).toBe('');
  await copy.clock.advance('P1D');
  expect(await logOf(copy)).toBe('shipped 01:00:00;delivered 02:00:00;');
});

test('those of one instant keep the order of their planning, and their values stay data', async () => {
  const later = [note("'${name}: ' || @{$.n} || ${mark} || ${request.headers.x-by}"), note("'${name}'")];
  const server = await frozen([csvStub('/note', { query: "SELECT '!' AS mark", mask: ['mark'], later })]);
  const names = ["'); DELETE FROM notes; --", '${mark}', ...'abcdefghij'];
  for (const [n, name] of names.entries())
    await server.request(`/note?name=${encodeURIComponent(name)}`, { body: { n }, headers: { 'X-By': 'Ann' } });
  await server.clock.advance('PT1S');
  expect(await notesOf(server)).toEqual(names.flatMap((name, n) => [`${name}: ${n}!Ann`, name]));
});

test('a branch has its own, after those of its condition', async () => {
  const conditions = { a: { query: "SELECT 'row' AS kind", later: [note('${kind}')] }, b: { query: 'SELECT 1' } };
  const server = await frozen([
    csvStub('/pick', { conditionQuery: "SELECT '${by}'", conditions, later: [note("'${by}'")] }),
  ]);
  for (const by of 'ba') await server.text(`/pick?by=${by}`);
  await server.clock.advance('PT1S');
  expect(await notesOf(server)).toEqual(['b', 'a', 'row']);
});

test('a request that fails, or finds no row, plans none', async () => {
  const later = [note("'planned'")];
  const broken = { body: '{{now offset="soon"}}', transformers: ['csv', 'response-template'] };
  const server = await frozen([
    csvStub('/conflict', { query: "INSERT INTO orders VALUES (1, '', '')", later }),
    csvStub('/template', { query: 'SELECT 1', later }, broken),
    csvStub('/none', { query: "UPDATE orders SET status = 'paid' WHERE id = 9", later }),
    csvStub('/refused', { query: 'SELECT 402 AS status', fromRow: { status: 'status' }, later }),
  ]);
  const statuses = await Promise.all(
    ['/conflict', '/template', '/none', '/refused'].map((path) => server.status(path)),
  );
  expect(statuses).toEqual([409, 500, 200, 402]);
  await server.clock.advance('P1D');
  expect(await notesOf(server)).toEqual([]);
});

test('one that fails is a problem of its sandbox until a reset, and the next still runs', async () => {
  const later = [
    { after: 'PT1S', query: "INSERT INTO orders VALUES (7, '', ''), (1, '', '')" },
    note("'next'", 'PT2S'),
  ];
  const server = await frozen([csvStub('/bad', { later })]);
  const problems = async () => (await server.admin('GET', '/csv/status')).json.problems.map(({ message }) => message);
  await server.text('/bad');
  await server.clock.advance('PT1M');
  const [message, ...others] = await problems();
  expect(message).toMatch(
    /^mappings\/a.json.*later.0.query: .* It was due at 2031-01-01T00:00:01.000Z in the sandbox "default".$/,
  );
  expect([others, server.logged]).toEqual([[], expect.arrayContaining([`error: ${message}`])]);
  expect(Object.keys((await server.changes()).tables)).toEqual(['notes']);
  await server.reset();
  expect(await problems()).toEqual([]);
});

test('its faults are found when the mapping loads', async () => {
  const server = await frozen([
    csvStub('/a', { later: [note("''", '30s')] }),
    csvStub('/b', { later: [{ after: 'PT1S', query: 'DELETE FROM note' }] }),
    csvStub('/c', { later: [{ after: 'PT1S', query: 'SELECT 1' }] }),
  ]);
  const { problems } = (await server.admin('GET', '/csv/status')).json;
  expect(problems.map(({ message }) => message.replace(/.*?later/, 'later')).sort()).toEqual([
    'later.0.after: must be an ISO 8601 duration such as PT90M, P2D or P1M, but is "30s".',
    'later.0.query: it only reads, so it does nothing. Write an INSERT, UPDATE or DELETE.',
    expect.stringContaining('Did you mean "notes"?'),
  ]);
});

test('open channels see each state, at its time, and a message can plan too', async () => {
  const status = select({ query: "SELECT status || ' ' || time() FROM orders WHERE id = 2", resultType: 'value' });
  const lose = select({
    query: 'SELECT 2 AS id',
    later: [{ after: 'PT0.05S', query: "UPDATE orders SET status = 'lost' WHERE id = ${id}" }],
  });
  const mock = await serveMessages([onChange('orders', '/feed', status), onMessage(undefined, lose)], ORDERS);
  await mock.clock.freeze(START);
  await mock.text('/order');
  const client = await mock.connect('/feed');
  await mock.clock.advance('P1D');
  expect(await client.json(2)).toEqual(['shipped 01:00:00', 'delivered 02:00:00']);
  await mock.clock.set({ frozen: false });
  await client.ask('lose it');
  // No request comes, so only the timer can have run it.
  expect(await client.json(1)).toEqual([expect.stringMatching(/^lost 00:00/)]);
});

test('beside table, it has the stored row, whose defaultSql has the time', async () => {
  const tables = { orders: { primaryKey: 'id', rules: { log: { defaultSql: "date('now')" } } } };
  const later = [{ after: 'P1M', query: "UPDATE orders SET log = ${log} || ' ' || date() WHERE id = ${id}" }];
  const server = await frozen([csvStub('/rest', { table: 'orders', later })], { 'WireMockCsv.json.conf': { tables } });
  expect(await server.status('/rest', { body: { status: 'new' } })).toBe(201);
  await server.clock.advance('P1Y');
  expect(await logOf(server)).toBe('2031-01-01 2031-02-01');
});

test('undoing the writes drops the planned ones too, and leaves the clock', async () => {
  const server = await frozen();
  await server.text('/soon');
  await server.admin('POST', '/csv/reset');
  expect([(await server.clock.advance('P1D')).now, await server.text('/count')]).toEqual([
    '2031-01-02T00:00:00.000Z',
    '0',
  ]);
});

test('a slow one runs in another process, at its own time', async () => {
  const { data, rows, value } = await openFolder({ 'db/notes.csv': 'text\n-\n' }, {}, { budgetMs: -1 });
  const holes = [{ name: 'a', values: [{ type: 'text', text: 'on ' }] }];
  const write = { place: 'here', pieces: ['UPDATE notes SET text = ', " || date('now')"], holes };
  const result = await runToEnd(
    () => data.runPlanned(write, rows),
    (part) => atTime(Date.parse(START), part),
  );
  expect([result, await value('SELECT text FROM notes')]).toEqual([{}, 'on 2031-01-01']);
});

test("a reset or the sandbox's end drops planned writes and delayed webhooks, and no other sandbox's", async () => {
  const server = await frozen([ringing(500)]);
  const [reset, ended, kept] = ['reset', 'ended', 'kept'].map((name) => server.sandbox(name));
  for (const [mock, end] of [[reset, reset.reset], [ended, ended.close], [kept]]) {
    await Promise.all(['/ring', '/soon'].map((path) => fetch(mock.url + path)));
    await end?.();
  }
  await vi.waitFor(() => kept.verify({ url: '/bell' }), 10_000);
  expect(await kept.sql('SELECT n FROM counter')).toEqual([{ n: 1 }]);
  for (const mock of [reset, ended])
    expect([await mock.requests(), await mock.changes()]).toEqual([[], { tables: {} }]);
  expect(server.logged.filter((line) => /^(?:warning|error)/.test(line))).toEqual([]);
});
