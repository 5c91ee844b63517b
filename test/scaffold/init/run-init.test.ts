import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startServer } from '../../../src/index.js';
import { runInit } from '../../../src/scaffold/init/run-init.js';
import { makeFolder } from '../../support/folder.js';

const SHOP = {
  'customers.csv': "id,name,zip,vip\r\n1,Ada Berg,01234,true\r\n2,Sam O'Neil,75001,false\r\n3,Zoë,01234,false\r\n",
  'orders.csv': 'id;customer_id;total\n10;1;49,90\n11;2;5,00\n12;1;12,50\n',
};

function contents(root) {
  const names = fs.readdirSync(root, { recursive: true, encoding: 'utf8' }).sort();
  const files = names.filter((name) => fs.statSync(path.join(root, name)).isFile());
  return Object.fromEntries(
    files.map((name) => [name.replaceAll(path.sep, '/'), fs.readFileSync(path.join(root, name), 'utf8')]),
  );
}

/** Runs init in a folder of these files, and serves it. */
async function initAndServe(files, options = {}) {
  const rootDir = makeFolder(files);
  const printed = await runInit({ rootDir, files: [], ...options });
  const server = await startServer({ rootDir, port: 0 });
  onTestFinished(() => server.close());
  const send = async (method, url, body) => {
    const response = await fetch(server.url + url, { method, body: body && JSON.stringify(body) });
    const text = await response.text();
    return [response.status, text ? JSON.parse(text) : undefined];
  };
  const get = async (url) => (await send('GET', url))[1];
  const ids = async (url) => (await get(url)).items.map(({ id }) => id);
  return { rootDir, printed, server, send, get, ids };
}

describe('two CSV files in a folder', () => {
  test('are listed with filters, sorting, paging and a total', async () => {
    const { get, ids, send } = await initAndServe(SHOP);
    expect(await get('/customers?zip=01234&sort=name&order=desc&limit=1')).toEqual({
      total: 2,
      items: [{ id: 3, name: 'Zoë', zip: '01234', vip: false }],
    });
    expect(await ids('/customers')).toEqual([1, 2, 3]);
    expect(await ids('/customers?vip=false&zip=01234')).toEqual([3]);
    expect(await ids("/customers?name=Sam O'Neil")).toEqual([2]);
    expect(await ids('/orders?total=12.50')).toEqual([12]);
    expect(await ids('/orders?sort=total&offset=1')).toEqual([12, 10]);
    expect(await get('/orders?offset=50')).toEqual({ total: 3, items: [] });
    expect((await send('GET', '/orders?sort=nothing'))[0]).toBe(400);
  });

  test('take ranges, searches and pages, and refuse a parameter that means nothing', async () => {
    const { get, ids, send } = await initAndServe(SHOP);
    expect(await ids('/orders?total_gte=12.5')).toEqual([10, 12]);
    expect(await ids('/customers?q=neil')).toEqual([2]);
    expect(await get('/orders?limit=2&page=2')).toMatchObject({ total: 3, items: [{ id: 12 }] });
    expect(await ids('/orders?limit=1&page=2&offset=1')).toEqual([12]);
    expect(await ids('/customers/1/orders?limit=1&page=2')).toEqual([12]);
    for (const query of ['page=0', 'page=-1', 'page=x', `page=${'9'.repeat(18)}`, 'pgae=2']) {
      for (const list of ['/orders', '/customers/1/orders']) {
        expect(await send('GET', `${list}?${query}`)).toEqual([400, { error: expect.stringContaining('"page"') }]);
      }
    }
  });

  test('get mappings in YAML when asked, which a second run keeps', async () => {
    const { rootDir, ids, send } = await initAndServe(SHOP, { yaml: true });
    expect(contents(rootDir)['mappings/orders.yaml']).toContain('table: orders');
    expect(await ids('/customers/1/orders?total_lt=20')).toEqual([12]);
    expect(await send('POST', '/customers', { name: 'Bo' })).toEqual([201, { id: 4, name: 'Bo' }]);
    expect(await runInit({ rootDir, files: [] })).toContain('mappings/orders.yaml. Delete');
  });

  test('pass csvmock check after csvmock init', async () => {
    const cwd = makeFolder(SHOP);
    const main = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
    const csvmock = async (command) => (await promisify(execFile)(process.execPath, [main, command], { cwd })).stdout;
    expect(await csvmock('init')).toContain('orders.csv to db/orders.csv');
    expect(await csvmock('check')).toContain('0 errors, 0 warnings');
  });

  test('get child lists', async () => {
    const { get, ids, send } = await initAndServe(SHOP);
    expect(await ids('/customers/1/orders')).toEqual([10, 12]);
    expect(await ids('/customers/1/orders?id=12')).toEqual([12]);
    expect(await get('/customers/3/orders')).toEqual({ total: 0, items: [] });
    expect((await send('GET', '/customers/9/orders'))[0]).toBe(404);
  });

  test('refuse a body that is no row, and store nothing', async () => {
    const { send, get } = await initAndServe(SHOP);
    const before = await get('/customers');
    for (const [method, url] of [
      ['POST', '/customers'],
      ['PUT', '/customers/1'],
      ['PATCH', '/customers/1'],
    ]) {
      for (const body of [['Bo'], 'Bo', 7]) {
        expect(await send(method, url, body)).toMatchObject([400, { error: expect.stringContaining('JSON object') }]);
      }
    }
    expect(await get('/customers')).toEqual(before);
  });

  test('take writes, which leave every file as it was', async () => {
    const { rootDir, send, get, ids } = await initAndServe(SHOP);
    const before = contents(rootDir);
    expect(before).toMatchObject({ ...SHOP, 'db/customers.csv': SHOP['customers.csv'] });
    expect(await send('POST', '/customers', { name: 'Bo', vip: true })).toEqual([
      201,
      { id: 4, name: 'Bo', vip: true },
    ]);
    expect((await send('POST', '/customers', { id: 4 }))[0]).toBe(409);
    expect(await send('PUT', '/customers/1', { id: 7, name: 'Ada' })).toEqual([200, { id: 1, name: 'Ada' }]);
    expect(await send('PATCH', '/customers/3', { vip: true, zip: null })).toEqual([
      200,
      { id: 3, name: 'Zoë', vip: true },
    ]);
    expect(await send('DELETE', '/customers/2')).toEqual([204, undefined]);
    expect(await get('/customers/4')).toEqual({ id: 4, name: 'Bo', vip: true });
    expect(await ids('/customers')).toEqual([1, 3, 4]);
    expect((await send('GET', '/customers/2'))[0]).toBe(404);
    for (const method of ['PUT', 'PATCH', 'DELETE']) expect((await send(method, '/customers/2', {}))[0]).toBe(404);
    expect(contents(rootDir)).toEqual(before);
  });
});

test('awkward names work in filters, sorting and bodies', async () => {
  const header = 'Line ID,first name,order,limit,Größe (cm),it\'s,"say ""hi""",a.b,home__city,rowid,x}';
  const { send, get } = await initAndServe({ 'Price List.csv': `${header}\n1,Ada,2,5,170,a,b,c,Oslo,8,z\n` });
  const fields = {
    'first name': 'Bo',
    order: 1,
    limit: 6,
    'Größe (cm)': 180,
    "it's": 'd',
    'say "hi"': 'e',
    'a.b': 'f',
    rowid: 9,
    'x}': 'y',
  };
  const row = { 'Line ID': 2, ...fields, home: { city: 'Rome' } };
  expect(await send('POST', '/price-list', { ...row, 'Line ID': undefined })).toEqual([201, row]);
  expect(await send('PATCH', '/price-list/2', {})).toEqual([200, row]);
  for (const [name, value] of Object.entries({ ...fields, home__city: 'Rome' })) {
    expect(await get(`/price-list?${new URLSearchParams({ [name]: value })}`)).toEqual({ total: 1, items: [row] });
  }
  expect(await get('/price-list?sort=first name&_order=desc&_limit=1')).toEqual({ total: 2, items: [row] });
  const nulls = Object.fromEntries(Object.keys(fields).map((name) => [name, null]));
  expect(await send('PATCH', '/price-list/2', { ...nulls, home: { city: null } })).toEqual([
    200,
    { 'Line ID': 2, home: {} },
  ]);
});

test('a table of 1,500 columns gets the same mappings as one of two, and they work', async () => {
  const table = (width) => {
    const line = (cell) => Array.from({ length: width }, (_, at) => cell(at)).join();
    return { 'wide.csv': `id,${line((at) => `c${at}`)}\n1,${line((at) => (at % 2 ? at : `t${at}`))}\n` };
  };
  const narrow = makeFolder(table(1));
  await runInit({ rootDir: narrow, files: [] });
  const { rootDir, send, get, ids } = await initAndServe(table(1500));
  const text = contents(rootDir)['mappings/wide.json'];
  expect(text).toBe(contents(narrow)['mappings/wide.json']);
  expect(text.split('\n').length).toBeLessThan(15);
  const row = await get('/wide/1');
  expect(await send('POST', '/wide', { ...row, id: null })).toEqual([201, { ...row, id: 2 }]);
  expect(await send('PUT', '/wide/1', { c1499: 5 })).toEqual([200, { id: 1, c1499: 5 }]);
  expect(await ids('/wide?c1499_gt=5&q=T1498')).toEqual([2]);
});

test('a plain file name is its own route, and an awkward one is tidied', async () => {
  const names = ['Order_Lines', 'größe', 'v1.2', 'Report (2)', 'Report (10)', "Ann's Q&A", 'sales', 'Sales (1)', '(!)'];
  const { rootDir } = await initAndServe(Object.fromEntries(names.map((name) => [`${name}.csv`, 'id\n1\n'])));
  const routes = names.map(
    (name) => JSON.parse(contents(rootDir)[`mappings/${name}.json`]).mappings[0].request.urlPath,
  );
  expect(routes).toEqual([
    '/Order_Lines',
    '/gr%C3%B6%C3%9Fe',
    '/v1.2',
    '/report',
    '/report-10',
    '/anns-q-a',
    '/sales',
    '/sales-1',
    '/table',
  ]);
});

test("a column with the name of another table's key is a relation", async () => {
  const { printed, get } = await initAndServe({
    'Customer Export (1).csv': 'Name,Customer ID\nAnn,7\nTom,8\n',
    'orders.csv': 'Order No,customer_id,id\n1,7,1\n2,7,1\n',
    'lines.csv': 'id,Order No\n5,2\n6,2\n',
    'profiles.csv': 'Customer ID,bio\n8,tall\n',
  });
  expect((await get('/customer-export/7/orders')).total).toBe(2);
  expect((await get('/orders/2/lines?id_gt=5')).items).toEqual([{ id: 6, 'Order No': 2 }]);
  expect((await get('/customer-export/8/profiles')).total).toBe(1);
  expect(printed.match(/->/g)).toHaveLength(3);
});

test('a column called page keeps its filter', async () => {
  const { ids } = await initAndServe({ 'notes.csv': 'id,page\n1,0\n2,2\n3,2\n' });
  expect(await ids('/notes?page=0')).toEqual([1]);
  expect(await ids('/notes?page=2&limit=1&_page=2')).toEqual([3]);
});

test('the stubs that a folder has answer as they did', async () => {
  const response = { transformers: ['csv'], transformerParameters: { query: 'SELECT 1 < 2 AS less' } };
  const files = { 'logs.csv': 'id\n1\n2\n' };
  const { get } = await initAndServe({ ...files, 'mappings/a.json': { request: { url: '/logs/1' }, response } });
  expect([await get('/logs/1'), await get('/logs/2')]).toEqual([[{ less: 1 }], { id: 2 }]);
  const { rootDir } = await initAndServe(files);
  expect(JSON.parse(contents(rootDir)['WireMockCsv.json.conf'])).toMatchObject({ computedBooleans: true });
});

test('samples are written only in a folder with nothing else', async () => {
  const stub = JSON.stringify({ request: { url: '/orders' }, response: { body: 'recorded' } });
  for (const [files, hint] of [
    [{ 'mappings/get-orders.json': stub }, 'csvmock import'],
    [{ '__files/a.txt': 'a' }, '--root-dir'],
  ]) {
    const rootDir = makeFolder(files);
    expect(await runInit({ rootDir, files: [] })).toContain(hint);
    expect(contents(rootDir)).toEqual(files);
  }
  const { ids } = await initAndServe({ 'package.json': {}, 'README.md': '', 'node_modules/a/index.js': '' });
  expect(await ids('/customers/1/orders')).toEqual([1, 2]);
});

test('two saved answers with one key are two tables', async () => {
  const { get } = await initAndServe({
    'Customers.json': { '@odata.context': 'x', value: [{ id: 1 }] },
    'Orders.json': { '@odata.context': 'x', value: [{ id: 5, customerId: 1 }] },
  });
  expect((await get('/Customers/1/Orders')).items).toEqual([{ id: 5, customerId: 1 }]);
  expect((await get('/__admin/csv/tables')).tables.map(({ name }) => name)).toEqual(['Customers', 'Orders']);
});

test('--strict enforces the references, and nothing else does', async () => {
  for (const [strict, statuses] of [
    [true, [400, 400, 409, 201]],
    [false, [201, 201, 204, 201]],
  ]) {
    const { send } = await initAndServe(SHOP, { strict });
    const answers = [
      await send('POST', '/orders', { customer_id: 9 }),
      await send('POST', '/orders', { total: 1 }),
      await send('DELETE', '/customers/1'),
      await send('POST', '/orders', { customer_id: 2 }),
    ];
    expect(answers.map(([status]) => status)).toEqual(statuses);
  }
});

describe.each([
  ['a new configuration', {}],
  [
    'a configuration of the user',
    { 'WireMockCsv.json.conf': '// mine\n{"tables": {"posts": {"columns": {"tags": "json"}}}}' },
  ],
])('keys, with %s', (_, configuration) => {
  const serve = (files) => initAndServe({ 'db/posts.csv': 'id,tags\n5,[]\n', ...files, ...configuration });

  test('an integer key numbers new rows, and cannot repeat', async () => {
    const { send, rootDir } = await serve({});
    expect(await send('POST', '/posts', {})).toEqual([201, { id: 6 }]);
    expect((await send('POST', '/posts', { id: 5 }))[0]).toBe(409);
    expect(contents(rootDir)).toMatchObject(configuration);
  });

  test('a text id is made up, and other text keys must be given', async () => {
    const { send, get } = await serve({ 'users.csv': 'name,id\nAda,u-1\n', 'lands.csv': 'code,name\n007,Norway\n' });
    const [, user] = await send('POST', '/users', { name: 'Bo' });
    expect(await get(`/users/${user.id}`)).toEqual({ name: 'Bo', id: expect.stringMatching(/^[0-9a-f]{16}$/) });
    expect(await get('/lands/007')).toEqual({ code: '007', name: 'Norway' });
    expect(await send('POST', '/lands', { code: 'a/b c' })).toEqual([201, { code: 'a/b c' }]);
    expect(await get('/lands/a%2Fb%20c')).toEqual({ code: 'a/b c' });
    expect((await send('POST', '/lands', { name: 'x' }))[1]).toMatchObject({ error: expect.stringContaining('code') });
  });

  test('rows with no key of their own are numbered', async () => {
    const { send, get, ids } = await serve({ 'likes.csv': 'postId,who\n5,Ada\n6,Ada\n', 'logs.csv': 'id\n1\n1\n' });
    expect(await send('POST', '/likes', { postId: 5 })).toEqual([201, { id: 3, postId: 5 }]);
    await send('DELETE', '/likes/1');
    expect(await send('PATCH', '/likes/2', { who: 'Bo' })).toEqual([200, { id: 2, postId: 6, who: 'Bo' }]);
    expect(await ids('/likes?order=desc')).toEqual([3, 2]);
    expect(await ids('/likes?id=3')).toEqual([3]);
    expect(await ids('/posts/5/likes')).toEqual([3]);
    expect(await get('/logs/2')).toEqual({ _id: 2, id: 1 });
  });

  test('a table with no rows gives each new one a key', async () => {
    const { send, get } = await serve({ 'notes.csv': 'id,text\n' });
    const [, note] = await send('POST', '/notes', { text: 'x' });
    expect(await get(`/notes/${note.id}`)).toEqual(note);
  });
});

test('a table with no rows numbers them from 1, and refers by numbers', async () => {
  const { send } = await initAndServe({ ...SHOP, 'notes.csv': 'id,customerId\n' });
  expect(await send('POST', '/notes', { customerId: 2 })).toEqual([201, { id: 1, customerId: 2 }]);
});

test('a declared key and a json column are respected', async () => {
  const tables = { posts: { primaryKey: 'title', columns: { tags: 'json' } } };
  const { send } = await initAndServe({
    'csv/posts.csv': 'id,title,tags\n1,a,[]\n',
    'csv/WireMockCsv.json.conf': { tables },
  });
  expect(await send('PATCH', '/posts/a', { tags: ['x', 'y'] })).toEqual([200, { id: 1, title: 'a', tags: ['x', 'y'] }]);
});

test.skipIf(process.platform === 'win32').each([
  ['an empty folder', {}],
  ['a folder with a configuration', { 'staff.csv': 'id,reportsTo\n1,2\n2,\n', 'WireMockCsv.json.conf': '{}' }],
  ['a folder of CSV files', { 'Price List.csv': "code,home__city,first name\nA 1,Oslo,O'Neil\n" }],
])('the curl lines printed for %s work', async (_, files) => {
  const { printed, server } = await initAndServe(files);
  const lines = printed.match(/curl .*/g);
  expect(lines).toHaveLength(3);
  const script = lines
    .map((line) => `${line.replace('http://localhost:8080', server.url)} -fsS --noproxy '*'`)
    .join(' && ');
  const { stdout } = await promisify(execFile)('sh', ['-c', script]);
  expect(stdout).not.toContain('"total":0');
});

test("json-server's file, an array and JSON Lines become an API, and a tool's JSON does not", async () => {
  const post = { id: 'a1', title: 'One', author: { name: 'Ann' }, tags: ['x'] };
  const { rootDir, get, send, ids } = await initAndServe({
    'db.json': { posts: [post], comments: [{ id: 1, postId: 'a1' }], '../up': [{ id: 1 }], profile: { name: 'me' } },
    'people.json': [{ id: 1 }],
    'events.jsonl': '{"id": 1}\n{"id": 2}\n',
    'package.json': { name: 'app', contributors: [{ name: 'Ann' }] },
    'api.json': { openapi: '3.0.0', servers: [{ url: '/' }] },
    'stubs.json': { mappings: [{ request: {} }] },
  });
  expect(Object.keys(contents(rootDir)).filter((name) => name.includes('/'))).toEqual([
    ...['db.json', 'events.jsonl', 'people.json'].map((name) => `db/${name}`),
    ...['comments', 'events', 'people', 'posts', 'up'].map((name) => `mappings/${name}.json`),
  ]);
  expect(await get('/posts/a1')).toEqual(post);
  expect(await ids('/posts?author.name=Ann&tags_like=x')).toEqual(['a1']);
  expect(await ids('/posts/a1/comments')).toEqual([1]);
  expect(await ids('/events?id_gt=1')).toEqual([2]);
  expect(await ids('/up')).toEqual([1]);
  expect(await send('POST', '/posts', { ...post, id: 'b' })).toEqual([201, { ...post, id: 'b' }]);
});

describe('files', () => {
  test('a second run changes nothing, and says so', async () => {
    const rootDir = makeFolder({ ...SHOP, 'db/orders.csv': 'id\n1\n', 'mappings/customers.json': '{"mappings": []}' });
    const mine = contents(rootDir);
    expect(await runInit({ rootDir, files: [] })).toContain('orders.csv: not copied, because db/orders.csv is already');
    const first = contents(rootDir);
    expect(first).toMatchObject(mine);
    expect(await runInit({ rootDir, files: [] })).toContain('Kept mappings/customers.json, mappings/orders.json');
    expect(contents(rootDir)).toEqual(first);
  });

  test('only named files get mappings, wherever they lie', async () => {
    const rootDir = makeFolder({ 'db/customers.csv': SHOP['customers.csv'], 'other.csv': 'id\n1\n' });
    const printed = await runInit({ rootDir, files: [path.join(makeFolder(SHOP), 'orders.csv')] });
    expect(printed).toContain('customer_id -> customers');
    expect(Object.keys(contents(rootDir))).toEqual([
      'WireMockCsv.json.conf',
      'db/customers.csv',
      'db/orders.csv',
      'mappings/orders.json',
      'other.csv',
    ]);
  });

  test('a broken file is reported and not copied', async () => {
    const rootDir = makeFolder({ ...SHOP, 'bad.csv': 'id\n"1\n' });
    expect(await runInit({ rootDir, files: [] })).toMatch(/^bad.csv line 2.*run init again/m);
    expect(Object.keys(contents(rootDir)).filter((name) => name.includes('bad'))).toEqual(['bad.csv']);
  });

  test.each([
    [{ 'stock.ods': 'x' }, [], 'Save it as .xlsx or CSV'],
    [{ 'stock.xlsx': 'x' }, [], 'stock.xlsx'],
    [{ 'people.json': '[{"id": 1},' }, [], 'people.json'],
    [{ 'a.json': '{"b": 1}' }, ['a.json'], 'a.json: it holds no table'],
    [{ 'a.csv': 'a,b\n1,2,3\n' }, [], 'a.csv line 2'],
    [{ 'staging.har': '{}' }, [], '"csvmock import staging.har"'],
    [{ 'my app.db': 'SQLite format 3\0' }, ['my app.db'], `"csvmock import 'my app.db'"`],
    [{ 'db/dump.sql': 'CREATE' }, [], 'db/dump.sql: SQL is not read'],
    [SHOP, ['order.csv'], 'order.csv: there is no such file.'],
    [{ 'csv/Database.script': 'x' }, [], 'csv/Database.script: this command is for CSV files with headers'],
    [{ ...SHOP, 'WireMockCsv.json.conf': '{' }, [], 'WireMockCsv.json.conf line 1'],
  ])('nothing is written when nothing can be done (%#)', async (files, named, message) => {
    const rootDir = makeFolder(files);
    await expect(runInit({ rootDir, files: named })).rejects.toThrow(message);
    expect(contents(rootDir)).toEqual(files);
  });
});
