import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { serveFolder } from '../../support/server.js';

const CONFIGURATION = 'WireMockCsv.json.conf';
const shop = { 'db/users.csv': 'id,code\n1,a\n', 'db/orders.csv': 'id,userId,by,total\n1,1,a,5\n' };
const read = (mock, file = CONFIGURATION) => fs.readFileSync(path.join(mock.root, file), 'utf8');
const referencesOf = async (mock) =>
  (await mock.admin('GET', '/csv/model')).json.tables.find(({ name }) => name === 'orders').references;

test('references are set and taken away in a new configuration, and the sandbox keeps its rows', async () => {
  const mock = await serveFolder(shop);
  await mock.admin('POST', '/csv/tables/orders/rows', [{ id: 2 }]);
  expect(await referencesOf(mock)).toEqual([
    { columns: ['userId'], table: 'users', parentColumns: ['id'], as: 'user', inverse: 'orders' },
  ]);
  await mock.admin('PUT', '/csv/model/orders/userId', { reference: null });
  await mock.admin('PUT', '/csv/model/orders/by', {
    reference: { table: 'users', column: 'code' },
    rule: { maxLength: 1 },
  });
  expect(await referencesOf(mock)).toMatchObject([{ columns: ['by'], parentColumns: ['code'] }]);
  await mock.admin('PUT', '/csv/model/orders/by', {});
  expect(JSON.parse(read(mock))).toEqual({ tables: { orders: { references: { userId: null }, rules: {} } } });
  expect((await mock.admin('GET', '/csv/overview')).json.changedRows).toBe(1);
});

test('the file in service is edited, under its own spelling of the names', async () => {
  const file = `profiles/p/db/${CONFIGURATION}`;
  const text = (least) => `{ tables: { ORDERS: { rules: { Total: { "minimum": ${least} } } } } } // ours`;
  const mock = await serveFolder({ ...shop, [CONFIGURATION]: '{}', [file]: text(1) }, { profile: 'p' });
  expect((await mock.admin('GET', '/csv/model/orders/total')).json).toEqual({ rule: { minimum: 1 } });
  const { json } = await mock.admin('PUT', '/csv/model/orders/total', { rule: { minimum: 6 } });
  expect(json).toMatchObject({ file, problems: [{ message: expect.stringContaining('db/orders.csv line 2') }] });
  expect([read(mock), read(mock, file)]).toEqual(['{}', text(6)]);
});

test('a setting that cannot hold, a stale version and a broken file are refused, and nothing is written', async () => {
  const mock = await serveFolder({ ...shop, [CONFIGURATION]: '{}' });
  const put = async (column, body, headers) => {
    const { status, json } = await mock.request(`/__admin/csv/model/orders/${column}`, {
      method: 'PUT',
      body,
      headers,
    });
    return `${status} ${json.error}`;
  };
  expect(await put('by', { reference: 'usres' })).toMatch(/^422 .*Did you mean "users"/);
  expect(await put('by', { reference: { table: 'users', onDelete: 'x' } })).toMatch(/^422 /);
  expect(await put('total', { rule: { minimum: 2, maximum: 1 } })).toMatch(/^422 .*no value fits/);
  expect(await put('total', { rules: {} })).toMatch(/^400 unknown key "rules"/);
  expect(await put('totl', {})).toMatch(/^404 .*Did you mean "total"/);
  expect(await put('total', { rule: {} }, { 'If-Match': '"old"' })).toMatch(/^412 /);
  expect(read(mock)).toBe('{}');
  mock.write({ [CONFIGURATION]: '{ "tables": ' });
  expect(await put('total', { rule: {} })).toMatch(/^409 .*Mend the file first/);
});

test('edits that come at once are all kept', async () => {
  const mock = await serveFolder(shop);
  const columns = ['id', 'userId', 'by', 'total'];
  await Promise.all(
    columns.map((name) => mock.admin('PUT', `/csv/model/orders/${name}`, { rule: { required: true } })),
  );
  expect(Object.keys(JSON.parse(read(mock)).tables.orders.rules).sort()).toEqual(columns.sort());
});
