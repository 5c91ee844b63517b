import fs from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { csvStub, serveFolder } from '../../support/server.js';

const CONFIGURATION = 'WireMockCsv.json.conf';
const people = { 'db/people.csv': 'id,name\n1,Ada\n2,Sam\n' };
const filesOf = ({ root }) => fs.readdirSync(root, { recursive: true }).sort();
const drop = (mock, name, body, query = '') =>
  mock.admin('POST', `/csv/import/files/${encodeURIComponent(name)}${query}`, body);
const refusal = ({ status, json }) => `${status} ${json.error}`;
const rowsIn = async (mock, table, prefix = '') => {
  const { columns, rows } = (await mock.request(`${prefix}/__admin/csv/tables/${table}/rows`)).json;
  return { columns, rows: rows.map(({ cells }) => cells) };
};

test('a CSV file gets its API and its settings, and the tables in service stay as they are', async () => {
  const mock = await serveFolder({ ...people, [CONFIGURATION]: '{\n  // Ours\n}\n' });
  await mock.admin('POST', '/csv/tables/people/rows', [{ id: 3 }]);
  const [pets, before] = ['id,personId,kind\n1,2,cat\n', filesOf(mock)];
  const { json: preview } = await drop(mock, 'pets.csv', pets, '?dryRun=true');
  expect(preview).toMatchObject({
    tables: [{ name: 'pets', columns: ['id', 'personId', 'kind'], rowCount: 1 }],
    files: [],
  });
  expect(filesOf(mock)).toEqual(before);
  const { status, json } = await drop(mock, 'pets.csv', pets);
  expect([status, json.files, json.routes]).toEqual([201, ['db/pets.csv', 'mappings/pets.json'], preview.routes]);
  expect((await mock.request('/pets/1?embed=person')).json.person.name).toBe('Sam');
  expect(fs.readFileSync(path.join(mock.root, CONFIGURATION), 'utf8')).toMatch(
    /\/\/ Ours\n.*"pets": \{ "primaryKey": "id"/s,
  );
  expect((await mock.admin('GET', '/csv/overview')).json).toMatchObject({ changedRows: 1, problems: [] });
});

test('a SQLite file is imported whatever its name', async () => {
  const database = new Database(':memory:');
  database.exec("CREATE TABLE teas (id INTEGER PRIMARY KEY, name TEXT NOT NULL); INSERT INTO teas VALUES (4, '007')");
  const mock = await serveFolder({ [CONFIGURATION]: '{}' });
  expect((await drop(mock, 'shop.bin', database.serialize())).status).toBe(201);
  database.close();
  expect((await mock.request('/teas/4')).json).toEqual({ id: 4, name: '007' });
  expect(await mock.status('/teas', { body: {} })).toBe(400);
});

test('a HAR file becomes tables, of the host that is asked for, and its style reaches no other stub', async () => {
  const entry = (url, json) => ({
    request: { method: 'GET', url, headers: [] },
    response: {
      status: 200,
      headers: [{ name: 'Content-Type', value: 'application/json' }],
      content: { mimeType: 'application/json', text: JSON.stringify(json) },
    },
  });
  const teas = [
    { id: 1, name: 'Green' },
    { id: 2, name: 'Black' },
  ];
  const cups = [1, 2, 3].map((id) => ({ id, name: 'A cup with a long name' }));
  const entries = [
    entry('https://a.example/teas', teas),
    entry('https://a.example/teas/1', teas[0]),
    entry('https://b.example/cups', cups),
  ];
  const mock = await serveFolder({ ...people, 'mappings/own.json': csvStub('/people', { table: 'people' }) });
  const before = await mock.text('/people');
  expect((await drop(mock, 'shop.har', { log: { entries } }, '?host=a.example')).status).toBe(201);
  expect([(await mock.request('/teas/2')).json, await mock.status('/cups')]).toEqual([teas[1], 404]);
  expect([(await mock.request('/teas')).json, await mock.text('/people')]).toEqual([teas, before]);
});

test('a file that would replace another, or that cannot be used, is refused by its own name', async () => {
  const mock = await serveFolder(people, { maxBodySize: 1000 });
  const before = filesOf(mock);
  expect(refusal(await drop(mock, 'people.csv', 'id\n9\n'))).toMatch(
    /^409 people.csv: .*db\/people.csv is already there/,
  );
  expect(refusal(await drop(mock, 'People.tsv', 'id\n9\n'))).toMatch(/^409 People.tsv: .*already the table "people"/);
  const twoTables = { pets: [{ id: 1 }], people: [{ id: 9 }] };
  expect(refusal(await drop(mock, 'all.json', twoTables))).toMatch(/^409 all.json: .*already the table "people"/);
  expect(refusal(await drop(mock, 'a.csv', 'a,b\n1,"2\n'))).toMatch(/^422 a.csv line 2/);
  expect(refusal(await drop(mock, '../a.csv', 'a\n1\n'))).toMatch(/^400 .*cannot be the name of a file/);
  expect(refusal(await drop(mock, 'a.csv', 'a\n1\n', '?dryrun=true'))).toMatch(/^400 unknown parameter "dryrun"/);
  expect(refusal(await drop(mock, 'a.csv', 'a\n'.repeat(1000)))).toMatch(/^413 /);
  expect(filesOf(mock)).toEqual(before);
});

test("a sandbox's rows load again from their profile, cell for cell and type for type", async () => {
  const settings = { orders: { asOf: '2020-01-01', dateFormat: 'dd/MM/yyyy', encoding: 'windows-1252' } };
  const files = {
    ...people,
    'db/orders.csv': 'id;day;price;code\n1;02/01/2020;1,5;a\n2;03/01/2020;2;007\n',
    'db/tags.json': [{ id: 1, of: { name: 'x' }, list: [1] }],
    [CONFIGURATION]: { tables: settings },
  };
  const mock = await serveFolder(files, { now: '2030-01-01' });
  const edit = (method, route, body) => mock.request(`/__sandbox/t/__admin/csv/${route}`, { method, body });
  expect(refusal(await edit('POST', 'profiles/kept/keep'))).toMatch(/^409 No row differs/);
  await edit('DELETE', 'tables/orders/rows/1');
  await edit('POST', 'tables/orders/rows', [{ id: 3, code: '=Ø;' }]);
  await edit('POST', 'tables/tags/rows', [{ id: 2, list: { a: 1 } }]);
  for (const number of [1, 2]) await edit('DELETE', `tables/people/rows/${number}`);
  expect((await edit('POST', 'profiles/kept/keep')).status).toBe(201);
  const next = await serveFolder({}, { rootDir: mock.root, profile: 'kept', now: '2030-01-01' });
  for (const table of ['orders', 'tags', 'people'])
    expect(await rowsIn(next, table)).toEqual(await rowsIn(mock, table, '/__sandbox/t'));
  expect((await rowsIn(next, 'orders')).rows).toEqual([
    [2, '2030-01-03', 2, '007'],
    [3, null, null, '=Ø;'],
  ]);
  expect(refusal(await edit('POST', 'profiles/kept/keep'))).toMatch(/exists, and is never overwritten/);
  expect(refusal(await next.admin('POST', '/csv/profiles/x/keep'))).toMatch(/^409 .*without --profile/);
});

test('growing follows --max-rows, leaves requests flowing, and is cancelled when its caller leaves', async () => {
  const mock = await serveFolder(people, { maxRows: 50_000_000 });
  const [route, before] = ['/csv/profiles/large/grow', filesOf(mock)];
  expect(refusal(await mock.admin('POST', route, { sizes: { people: 50_000_001 } }))).toMatch(/^422 .*--max-rows/);
  expect(refusal(await mock.admin('POST', route, { sizes: { people: '9' } }))).toMatch(/^400 sizes/);
  const stop = new AbortController();
  const growing = mock.request(`/__admin${route}`, { body: { sizes: { people: 50_000_000 } }, signal: stop.signal });
  const progress = () =>
    expect.poll(async () => (await mock.admin('GET', '/csv/progress')).json.step, { timeout: 20_000 });
  await progress().toBe('people');
  stop.abort();
  await expect(growing).rejects.toThrow('aborted');
  await progress().toBe(undefined);
  expect(filesOf(mock)).toEqual(before);
});
