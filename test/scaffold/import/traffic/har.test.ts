import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runImport } from '../../../../src/scaffold/import/run-import.js';
import { makeFolder } from '../../../support/folder.js';
import { entry, harOf, importedHar, ORIGIN } from './recordings.js';

const ANN = { id: 1, name: 'Ann Berg', email: 'ann@real.example' };
const TOM = { id: 2, name: 'Tom Lie', email: 'tom@real.example' };
const CY = { id: 3, name: 'Cy Ek', email: 'cy@real.example' };
const ids = (rows) => rows.map(({ id }) => id);

test('tables hold the rows as they were before the writes, which are then made again', async () => {
  const [made, changed] = ['2024-05-01T10:00:00.000Z', '2024-05-02T10:00:00.000Z'];
  const task = { id: 7, title: 'Old', state: 'open', updatedAt: '2024-01-01T00:00:00.000Z' };
  const added = { id: 901, title: 'New', state: 'open', updatedAt: made };
  const edited = { ...task, state: 'done', note: 'ok', updatedAt: changed };
  const { report, json, read, status } = await importedHar([
    entry('/tasks', { tasks: [task, { ...task, id: 8 }] }),
    entry('POST /tasks', { task: added }, { sent: { task: { title: 'New' } }, status: 201 }),
    entry('/tasks/901', { task: added }),
    entry('PATCH /tasks/7', { task: edited }, { sent: { task: { state: 'done', note: 'ok' } } }),
    entry('DELETE /tasks/8', { ok: true }),
    entry('/tasks', { tasks: [edited, added] }),
  ]);
  expect(report).toBe('Replayed 6 requests: tables answer 6, and fixed stubs 0.');
  expect(read('db/tasks.csv').split('\n')[1]).toBe('7,Old,open,2024-01-01T00:00:00.000Z,');
  expect(await json('/tasks', { body: { task: { title: 'Mine' } } })).toMatchObject({ task: { id: 9, state: 'open' } });
  expect(await json('/tasks/7', { method: 'DELETE' })).toEqual({ ok: true });
  expect(await status('/tasks/7')).toBe(404);
});

test('a list shows fewer fields than an item, in its recorded order, with links to pages', async () => {
  const brief = ({ id, name }) => ({ id, name });
  const page = (rows, next, previous) => ({ count: 3, next, previous, results: rows.map(brief) });
  const { report, json, url } = await importedHar([
    entry('/people/', page([TOM, CY], `${ORIGIN}/people/?page=2`, null)),
    entry('/people/?page=2', page([ANN], null, `${ORIGIN}/people/`)),
    entry('/people/1/', ANN),
    entry('/people/9/', { detail: 'Not found.' }, { status: 404 }),
  ]);
  expect(report).toContain('tables answer 4,');
  await json('/people/', { body: { name: 'Di', email: 'di@example.com' } });
  expect(await json('/people/?page=2')).toEqual({
    ...page([ANN, { id: 4, name: 'Di' }], null, `${url}/people/?page=1`),
    count: 4,
  });
  expect(await json('/people/4/')).toEqual({ id: 4, name: 'Di', email: 'di@example.com' });
  expect(await json('/people/8/')).toEqual({ detail: 'Not found.' });
  expect((await json('/people/?nmae=x')).detail).toContain('Did you mean "name"');
});

test('filters in other spellings work for other values, and a parameter that is not understood is never ignored', async () => {
  const rows = [10, 20, 30].map((price, at) => ({ id: at + 1, price, shopId: at % 2 }));
  const { report, json, status } = await importedHar([
    entry('/goods?lang=en&_=1700000000000', rows, { headers: { 'X-Total-Count': '3' } }),
    entry('/goods?lang=en&min_price=20&shop_id=0', [rows[2]]),
    entry('/goods?lang=en&hot=1', [rows[1]]),
  ]);
  expect(report).toContain('1 because a parameter is not understood:\n    GET /goods?lang=en&hot=1 (hot)');
  expect(ids(await json('/goods?min_price=15'))).toEqual([2, 3]);
  expect(ids(await json('/goods?lang=en&shop_id=0'))).toEqual([1, 3]);
  expect(ids(await json('/goods?lang=en&hot=1'))).toEqual([2]);
  expect([await status('/goods?hot=0'), await status('/goods?lang=de')]).toEqual([400, 404]);
});

test('lists under a parent stay apart, also where their rows do not name it or repeat a key', async () => {
  const { report, json } = await importedHar([
    entry('/orders/5/lines', [
      { no: 1, sku: 'A' },
      { no: 2, sku: 'B' },
    ]),
    entry('/orders/6/lines', [{ no: 1, sku: 'C' }]),
    entry('/rates', [
      { from: 'EUR', rate: 1.5 },
      { from: 'EUR', rate: 1.5 },
    ]),
  ]);
  expect(report).toContain('tables answer 3,');
  expect(await json('/orders/5/lines/2')).toEqual({ no: 2, sku: 'B' });
  expect(await json('/orders/6/lines/1')).toEqual({ no: 1, sku: 'C' });
});

test('children are written with their parent, and shared ones stay in its cell', async () => {
  const tags = [{ id: 1, label: 'new' }];
  const order = (id, lines) => ({ id, tags, lines });
  const made = order(50, [{ id: 700, sku: 'Z', note: null }]);
  const { report, summary, json } = await importedHar([
    entry('/orders', [order(1, [{ id: 10, sku: 'A', note: null }]), order(2, [])]),
    entry('POST /orders', made, { status: 201, sent: { tags, lines: [{ sku: 'Z' }] } }),
    entry('/orders/50', made),
  ]);
  expect(report).toContain('tables answer 3,');
  expect(summary.tables.map(({ name, rowCount }) => [name, rowCount])).toEqual([
    ['orders', 2],
    ['lines', 1],
  ]);
  expect(await json('/orders/2')).toEqual(order(2, []));
});

test('awkward values are served as they were recorded', async () => {
  const rows =
    '[{"id":9007199254740993,"zip":"0150","a":"","b":null,"mixed":1,"f":"=1+1","t":"${x} {{y}}\\n","o":{"k":[1]},"n":0.10},' +
    '{"id":9007199254740995,"zip":"NULL","a":"x","b":true,"mixed":"1","f":"-","t":" ","o":null,"n":2}]';
  const { report, text } = await importedHar([entry('/things', rows)]);
  expect(report).toContain('tables answer 1,');
  expect(await text('/things/9007199254740995')).toBe(rows.slice(rows.indexOf('},{"id') + 2, -1));
});

test('a list with rows that were not recorded stays fixed, with links to the mock, and its rows answer by id', async () => {
  const { report, json, url } = await importedHar([
    entry('/users?page=1', { total: 40, next: `${ORIGIN}/users?page=2`, data: [ANN, TOM] }),
  ]);
  expect(report).toContain('1 because the list has rows that were not recorded');
  expect(await json('/users?page=1')).toMatchObject({ total: 40, next: `${url}/users?page=2` });
  expect(await json('/users/2')).toEqual(TOM);
});

test('a request whose answer changed for no recorded cause gets its answers in turn', async () => {
  const { report, json } = await importedHar([
    entry('/jobs/1', { id: 1, state: 'running' }),
    entry('/jobs/1', { id: 1, state: 'done' }),
    entry('POST /jobs/1/retry', { ok: true }),
  ]);
  expect(report).toContain('2 because the tables would answer otherwise:\n    GET /jobs/1 (state)');
  const states = [await json('/jobs/1'), await json('/jobs/1'), await json('/jobs/1')].map(({ state }) => state);
  expect(states).toEqual(['running', 'done', 'done']);
});

test('an OData service becomes one stub', async () => {
  const context = (end) => ({ '@odata.context': `${ORIGIN}/svc/$metadata#${end}` });
  const rows = [
    { ID: 1, Name: 'Tea', Price: 2.5 },
    { ID: 2, Name: 'Mug', Price: null },
  ];
  const { report, json, read } = await importedHar([
    entry('/svc/Products?$count=true', { ...context('Products'), '@odata.count': 2, value: rows }),
    entry('/svc/Products(1)', { ...context('Products/$entity'), '@odata.etag': 'W/"1"', ...rows[0] }),
    entry(
      'POST /svc/Products',
      { ...context('Products/$entity'), ID: 77, Name: 'Tin', Price: 1 },
      { status: 201, sent: { Name: 'Tin', Price: 1 } },
    ),
    entry('/svc/Products(77)', { ...context('Products/$entity'), ID: 77, Name: 'Tin', Price: 1 }),
  ]);
  expect(report).toContain('tables answer 4,');
  expect(read('mappings/odata.json')).toContain('"api": "odata"');
  expect((await json('/svc/Products?$filter=Price%20gt%202')).value).toEqual([rows[0]]);
});

test('no secret is written, and a client with the real ones is still answered', async () => {
  const jwt = 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJzM2NyZXQifQ.c2lnbmF0dXJl';
  const form = { sent: 'grant_type=password&client_secret=s3cret%2F4', sentType: 'application/x-www-form-urlencoded' };
  const { everything, json, status, report } = await importedHar([
    entry('POST /login', { error: 'No' }, { status: 401, sent: { user: 'ann', password: 's3cret-0' } }),
    entry(
      'POST /login',
      { jwt, say: `Use ${jwt}` },
      { sent: { user: 'ann', password: 's3cret-1' }, headers: { 'Set-Cookie': 'sid=s3cret-cookie; Path=/' } },
    ),
    entry('POST /oauth', { access_token: 's3cret-5', back: 'https://a.example/#id_token=s3cret-6' }, form),
    entry(
      '/me?api_key=s3cret-2',
      { echo: 'is s3cret-bearer, s3cret-cookie' },
      { requestHeaders: { Authorization: 'Bearer s3cret-bearer' } },
    ),
    entry('/users?api_key=s3cret-2', [{ ...ANN, apiToken: 's3cret-3', passwordHash: 's3cret-7', tokens: 12 }]),
    entry('/reset/s3cret-5', { ok: true }),
  ]);
  expect(everything + report).not.toMatch(/s3cret|eyJzdWIiOiJzM2Ny/);
  const given = (await json('/login', { body: { user: 'ann', password: 's3cret-1' } })).jwt;
  expect(JSON.parse(Buffer.from(given.split('.')[1], 'base64url').toString()).sub).toContain('stand-in');
  expect(await status('/oauth', { body: form.sent })).toBe(200);
  expect(await status('/me?api_key=other')).toBe(200);
  expect(await json('/users?api_key=other')).toMatchObject([{ tokens: 12 }]);
});

test('--mask replaces a value wherever it stands', async () => {
  const entries = [
    entry('/users', [ANN, TOM]),
    entry('/users?email=ann%40real.example', [ANN]),
    entry('/greeting', { text: 'Hello Ann Berg', to: ANN.email }),
  ];
  const { everything, report, json } = await importedHar(entries, { mask: ['users.email', 'users.name'] });
  expect(everything + report).not.toMatch(/real\.example|Ann Berg|Tom Lie/);
  expect(report).toContain('tables answer 2,');
  const { name, email } = await json('/users/1');
  expect(await json('/greeting')).toEqual({ text: `Hello ${name}`, to: email });
  await expect(importedHar(entries, { mask: ['users.emial'] })).rejects.toThrow('Did you mean "users.email"?');
});

test('the host with most JSON is taken, unless another is named', async () => {
  const entries = [
    entry('/', '<html>', { type: 'text/html' }),
    entry('/users', [ANN]),
    entry('/users/1', ANN),
    entry('POST /__admin/shutdown', {}),
    entry('https://other.example:8443/pets', [{ id: 1 }]),
  ];
  const first = await importedHar(entries);
  expect(first.summary.notes[0]).toBe(
    'Took api.shop.example. For another, give --host: other.example:8443 (1 JSON answer).',
  );
  expect(first.everything).not.toMatch(/pets|html|__admin/);
  expect(await (await importedHar(entries, { host: 'other.example' })).json('/pets/1')).toEqual({ id: 1 });
});

test.each([
  ['{"log": {"entries": [', {}, 'it is not whole JSON'],
  [{ users: [] }, {}, 'it has no log.entries'],
  [{ info: { _postman_id: '1' }, item: [] }, {}, 'this is a Postman collection'],
  [{ openapi: '3.0.0' }, {}, 'csvmock init --openapi'],
  [harOf([]), {}, 'the recording is empty'],
  [harOf([entry('/users', undefined)]), {}, 'saved without the bodies'],
  [harOf([entry('/', '<html>', { type: 'text/html' })]), {}, 'no answer is JSON'],
  [harOf([entry('/users', [ANN])]), { host: 'shop' }, 'It has api.shop.example (1 JSON answer)'],
  [harOf([entry('/users', [ANN])]), { tables: ['users'] }, '--tables is for a database'],
])(
  'a source that cannot be used gets its cause, and leaves the folder as it was: %#',
  async (content, options, cause) => {
    const root = makeFolder({ 'a.har': content });
    await expect(runImport(root, path.join(root, 'a.har'), options)).rejects.toThrow(cause);
    expect(fs.readdirSync(root)).toEqual(['a.har']);
  },
);

test('a dry run writes nothing, and an import neither overwrites nor restyles what is there', async () => {
  const root = makeFolder({
    'a.har': harOf([entry('/users', [ANN]), entry('/up', { ok: true })]),
    'mappings/fixed.json': { mappings: [] },
  });
  const run = (options) => runImport(root, path.join(root, 'a.har'), options);
  expect((await run({ dryRun: true })).tables).toEqual([
    { name: 'users', columns: ['id', 'name', 'email'], rowCount: 1 },
  ]);
  expect(fs.readdirSync(root)).toEqual(['a.har', 'mappings']);
  expect((await run({})).written.mappings.map(({ file }) => file)).toEqual([
    'mappings/users.json',
    'mappings/fixed-2.json',
  ]);
  const read = (name) => JSON.parse(fs.readFileSync(path.join(root, name), 'utf8'));
  expect(read('WireMockCsv.json.conf').style).toBeUndefined();
  expect(read('mappings/users.json').mappings[0].response.transformerParameters.style.list).toBe('${rows}');
  await expect(run({})).rejects.toThrow('db/users.csv is already the table "users"');
});

test('pages that go on after a key, and times in seconds', async () => {
  const rows = ['k_b1', 'k_c2', 'k_a3'].map((id, at) => ({ id, tags: [at ? 'x' : 'y'], created: 1_700_000_000 - at }));
  const made = { id: 'k_new9', tags: [], created: 1_700_000_500 };
  const { report, json } = await importedHar([
    entry('/v1/keys?limit=2', { has_more: true, data: rows.slice(0, 2) }),
    entry('/v1/keys?limit=2&starting_after=k_c2', { has_more: false, data: rows.slice(2) }),
    entry('/v1/keys?label=x', { has_more: false, data: rows.slice(1) }),
    entry('POST /v1/keys', made, { sent: { tags: [] } }),
    entry('/v1/keys/k_new9', made),
  ]);
  expect(report).toContain('tables answer 5,');
  expect(await json('/v1/keys?limit=1&starting_after=k_b1')).toEqual({ has_more: true, data: [rows[1]] });
  expect((await json('/v1/keys?label=y')).data).toEqual([rows[0]]);
});

test("an envelope's row numbers follow the page, and a write may answer with only a Location", async () => {
  const page = (data, from, to, total = 3) => ({ data, meta: { from, to, total, empty: data.length === 0 } });
  const { report, json } = await importedHar([
    entry('/users?page=1', page([ANN, TOM], 1, 2)),
    entry('/users?page=2', page([CY], 3, 3)),
    entry('POST /users', '', { status: 201, sent: { name: 'Di', email: 'd' }, headers: { Location: '/users/70' } }),
    entry('/users/70', { id: 70, name: 'Di', email: 'd' }),
  ]);
  expect(report).toContain('tables answer 4,');
  expect(await json('/users?page=3')).toEqual(page([], null, null));
  expect(await json('/users?page=2&limit=1')).toEqual(page([TOM], 2, 2));
});
