import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { runImport } from '../../../../src/scaffold/import/run-import.js';
import { makeFolder } from '../../../support/folder.js';
import { AWKWARD_TEXTS, cellTables, imported, refusal, SHOP } from './imported.js';
import { testShop } from './shop-tests.js';

function database(sql) {
  const file = path.join(makeFolder(), 'app.data');
  new Sqlite(file).exec(`PRAGMA foreign_keys = off; BEGIN; ${sql}; COMMIT`).close();
  return file;
}

testShop(() => database(SHOP));

test('every cell is served as the database has it, or is named', async () => {
  const { sql, check, tableOf } = cellTables([
    ...AWKWARD_TEXTS.map((text) => ['TEXT', `'${text.replaceAll("'", "''")}'`, JSON.stringify(text)]),
    ['BIGINT', '-9223372036854775808', '-9223372036854775808'],
    ['BIGINT', '9007199254740993', '9007199254740993'],
    ['REAL', '0.1 + 0.2', '0.30000000000000004'],
    ['REAL', '1.234', '1.234'],
    ['DOUBLE', '9e999', '"Infinity"'],
    ['NUMERIC', '7', '7'],
    ['BOOLEAN', "'f'", 'false'],
    ['BOOLEAN', '1', 'true'],
    ['BOOL', '2', '2'],
    ['DATE', "'2024-02-29'", '"2024-02-29"'],
    ['DATETIME', "'2024-01-31 10:15:00.123+02:00'", '"2024-01-31 10:15:00.123+02:00"'],
    ['TIMESTAMP', '1706696100', '1706696100'],
    ['SMALLDATETIME', "'01/02/2024'", '"01/02/2024"'],
    ['JSON', `'{"a":[1.50,9007199254740993]}'`, '{"a":[1.50,9007199254740993]}'],
    ['BLOB', "X'00ff10'", '"AP8Q"'],
    ['', '7', '7'],
    ['', "'7'", '"7"'],
    ['CLOB', "CAST(X'41e5' AS TEXT)", '"A\uFFFD"'],
  ]);
  const mock = await imported(database(sql));
  await check(mock);
  for (const type of ['BLOB', '', 'CLOB']) expect(mock.notes).toContain(`: ${tableOf(type)}.v.`);
  expect(mock.notes).toContain(`${tableOf('DOUBLE')}.csv: "v" holds "Infinity"`);
});

test('awkward names, keys and defaults give a folder that loads', async () => {
  const { request, notes, column } = await imported(
    database(`CREATE TABLE "Order Details" ("Order ID" INTEGER PRIMARY KEY, " note" TEXT, note TEXT, a__b INT DEFAULT 'x');
      CREATE TABLE "../up" (code TEXT PRIMARY KEY, twice AS (code || code), parent REFERENCES "ORDER DETAILS");
      CREATE TABLE files (hash BLOB PRIMARY KEY, gone INT REFERENCES nowhere) WITHOUT ROWID;
      CREATE TABLE tags (name TEXT PRIMARY KEY);
      CREATE TABLE codes (code TEXT PRIMARY KEY); INSERT INTO codes VALUES (' '), ('a'), ('A'), ('NULL');
      CREATE VIRTUAL TABLE search USING fts5(body);
      INSERT INTO "Order Details" VALUES (1, 'a', 'b', 2);
      INSERT INTO tags VALUES (''), ('a'), ('A');
      INSERT INTO "../up" VALUES (NULL, 1)`),
  );
  expect((await request('/order-details/1')).json).toEqual({ 'Order ID': 1, note: 'a', note_2: 'b', a_b: 2 });
  expect((await request('/order-details/1/_up')).json.total).toBe(1);
  expect(await column('tags', 'name')).toEqual(['', 'a', 'A']);
  expect(await column('codes', 'code')).toEqual([' ', 'A', 'NULL', 'a']);
  for (const named of ['main.../up to _up', 'note to note_2', 'a__b to a_b', '_up.twice', 'files.hash', 'search'])
    expect(notes).toContain(named);
  expect(notes).toMatch(/empty or repeated.*: _up, tags\./);
});

test('with no foreign keys, references go by names, and are not enforced', async () => {
  const source =
    database(`CREATE TABLE users (id INTEGER PRIMARY KEY); CREATE TABLE posts (id INTEGER PRIMARY KEY, user_id INT);
    WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000) INSERT INTO users SELECT i FROM n;
    INSERT INTO posts SELECT id, 3001 - id FROM users`);
  const { settings, column } = await imported(source, { limit: { users: 2500 } });
  expect(settings.posts.references).toEqual({ user_id: 'users' });
  expect(await column('posts')).toEqual(Array.from({ length: 2500 }, (_, at) => at + 501));
});

test('a folder keeps its configuration and its stubs, and a second import changes nothing', async () => {
  const source = database(SHOP);
  const stub = { request: { urlPath: '/orders/10' }, response: { body: 'mine' } };
  const { root, request, notes } = await imported(source, {}, { 'WireMockCsv.json.conf': {}, 'mappings/a.json': stub });
  expect((await request('/orders/10')).text).toBe('mine');
  expect((await request('/products/mug')).json).toEqual({ sku: 'mug', price: 3 });
  expect((await request('/customers/2/orders')).json.total).toBe(1);
  expect(notes).toMatch(/Add to it: .*"onDelete":"cascade"/);
  await expect(runImport(root, source)).rejects.toThrow('is already the table "customers". Nothing was written.');
});

test('where a column named id repeats, rows go by their numbers', async () => {
  const { request } = await imported(
    database("CREATE TABLE log (id INT, what); INSERT INTO log VALUES (7, 'in'), (7, 'out')"),
  );
  expect((await request('/log')).json.total).toBe(2);
  expect((await request('/log/2')).json).toEqual({ _id: 2, id: 7, what: 'out' });
});

test('a dry run counts the rows, and writes nothing', async () => {
  const root = makeFolder();
  const { tables } = await runImport(root, database(SHOP), { dryRun: true, limit: { customers: 1 } });
  expect(tables.find(({ name }) => name === 'orders').rowCount).toBe(2);
  expect(fs.readdirSync(root)).toEqual([]);
});

test('each refusal has its cause', async () => {
  const shop = database(SHOP);
  const folder = makeFolder({ 'cut.db': fs.readFileSync(shop).subarray(0, 5000), 'shop.sql': SHOP });
  expect(await refusal(path.join(folder, 'cut.db'))).toMatch(/cut\.db: the file is damaged/);
  expect(await refusal(path.join(folder, 'shop.sql'))).toMatch(/psql restored <.*mysql restored <.*sqlite3 /s);
  expect(await refusal(database('CREATE TABLE a (b); DROP TABLE a'))).toContain('it has no tables');
  expect(await refusal(shop, { schema: 'public' })).toContain('--schema is for PostgreSQL and MySQL');
  expect(await refusal(shop, { limit: { custmers: 1 } })).toContain('Did you mean "customers"?');
  expect(await refusal(shop, { mask: ['customers.mail'] })).toContain('Did you mean "customers.email"?');
});

test('the command loads no other driver', () => {
  const list = `import { createRequire } from 'node:module';
    process.on('exit', () => console.error(Object.keys(createRequire(process.execPath).cache).join()))`;
  const args = ['--import', `data:text/javascript,${encodeURIComponent(list)}`, 'dist/cli/main.js', 'import'];
  const options = { encoding: 'utf8' };
  const { stdout, stderr } = spawnSync(
    process.execPath,
    [...args, database(SHOP), '--root-dir', makeFolder()],
    options,
  );
  expect(stdout).toContain('/orders: 4 rows, key id, buyer -> customers');
  expect(stderr).toContain('better-sqlite3');
  expect(stderr).not.toMatch(/node_modules.(?:pg|mysql2)\b/);
});
