import { describe, expect, test } from 'vitest';
import { RULES, restStub, serveShop } from './shop.js';

const configuration = { tables: RULES };
const faultsOf = ({ status, json }) => [status, ...json.fields.map(({ field, message }) => `${field} ${message}`)];

describe.each(['sqlite', 'hsqldb'])('in the dialect %s', (dialect) => {
  test('a row is written with its children, to any depth', async () => {
    const { send, url } = await serveShop({ dialect, configuration });
    const made = await send('POST', '/api/customers', {
      name: 'Bo',
      orders: [{ lines: [{ productId: 3, quantity: '2' }] }],
    });
    expect([made.status, made.headers.location]).toEqual([201, `${url}/api/customers/4`]);
    expect(made.json).toEqual({
      id: 4,
      name: 'Bo',
      orders: [{ id: 15, customerId: 4, status: 'open', lines: [{ id: 105, orderId: 15, productId: 3, quantity: 2 }] }],
    });
  });

  test('every fault is named, and nothing is kept', async () => {
    const { send, json } = await serveShop({ dialect, configuration });
    const lines = [{ quantity: 0 }, { quantity: 'many' }, { productId: 9 }, 5, { id: 100, quantity: 1 }];
    expect(faultsOf(await send('POST', '/api/orders', { status: 'lost', placed: 'soon', lines }))).toEqual([
      400,
      'placed must be a date, such as 2024-01-31, but is "soon"',
      'lines.1.quantity must be a number, but is "many"',
      'lines.3 must be a JSON object, with the fields of one row of lines',
      'lines.4.id is taken: a row of lines with this key already exists',
      'status must be one of "open", "paid"',
      'lines.0.quantity must be >= 1',
      'lines.2.quantity is required',
      'lines.2.productId must refer to a row of products, but there is no 9',
    ]);
    expect(await json('/__admin/csv/changes')).toEqual({ tables: {} });
  });

  test('a child that keeps its key keeps its own children, and a new one gets a key that none has had', async () => {
    const { send, ids } = await serveShop({ dialect, configuration });
    const { json } = await send('PATCH', '/api/customers/2', { orders: [{ id: 12 }, { status: 'paid' }] });
    expect(json.orders).toEqual([
      { id: 12, customerId: 2, status: 'open' },
      { id: 15, customerId: 2, status: 'paid' },
    ]);
    expect(await ids('/api/lines?id_gte=103')).toEqual([103]);
    await send('DELETE', '/api/orders/15');
    expect((await send('POST', '/api/orders', { lines: [{ quantity: 1 }] })).json).toMatchObject({
      id: 16,
      lines: [{ id: 105 }],
    });
    await send('POST', '/__admin/csv/reset');
    expect((await send('POST', '/api/orders', {})).json.id).toBe(15);
  });

  test('rules and defaults hold for SQL', async () => {
    const queries = {
      add: 'INSERT INTO "orders" ("id", "customerId") VALUES (20, 1), (21, 2) RETURNING "status"',
      copy: 'INSERT INTO "orders" ("id") SELECT "id" + 30 FROM "products" WHERE "id" = 1 RETURNING "status"',
      rekey: 'UPDATE "orders" SET "id" = 99 WHERE "id" = 10',
      twin: 'UPDATE "customers" SET "email" = \'a@example.com\'',
      drop: 'DELETE FROM "orders" WHERE "id" < 12',
    };
    const stubs = Object.entries(queries).map(([name, query]) => restStub(`/${name}`, { query, resultType: 'array' }));
    const { json, request, ids } = await serveShop({ dialect, configuration, stubs });
    expect([await json('/add'), await json('/copy')]).toEqual([['open', 'open'], ['open']]);
    expect(await request('/rekey')).toMatchObject({ status: 409, text: expect.stringContaining('2 rows of lines') });
    expect(await request('/twin')).toMatchObject({
      status: 409,
      text: expect.stringContaining('customers.email must be unique'),
    });
    await request('/drop');
    expect(await ids('/api/lines')).toEqual([103, 104]);
  });

  test('unknown fields can be kept with their row, in its sandbox', async () => {
    const { send, json } = await serveShop({ dialect, configuration: { style: { unknownFields: 'keep' } } });
    await send('PATCH', '/__sandbox/t/api/products/1', { meta: { a: 1 } });
    await send('PATCH', '/__sandbox/t/api/products/1', { meta: { b: 2 }, label: 'Chai' });
    expect(await json('/__sandbox/t/api/lines/100?fields=id&embed=product')).toEqual({
      id: 100,
      product: { id: 1, label: 'Chai', price: 19.99, meta: { a: 1, b: 2 } },
    });
    expect(await json('/api/products/1')).toEqual({ id: 1, label: 'Tea', price: 19.99 });
    expect(
      (await send('PUT', '/__sandbox/t/api/products/1', { label: 'Tea', price: 19.99 })).json.meta,
    ).toBeUndefined();
    expect(await json('/__sandbox/t/__admin/csv/changes')).toEqual({ tables: {} });
  });
});

test('a write that is too large for the serving thread holds to the same rules', async () => {
  const { send, json } = await serveShop({ configuration: { ...configuration, style: { unknownFields: 'keep' } } });
  await send('DELETE', '/api/lines/104');
  const lines = Array.from({ length: 4100 }, () => ({ quantity: 1, note: 'x' }));
  const refused = await send(
    'POST',
    '/api/orders',
    { lines: [...lines, { quantity: 0 }] },
    { 'Content-Type': 'application/json' },
  );
  expect(faultsOf(refused)).toEqual([400, 'lines.4100.quantity must be >= 1']);
  expect((await send('POST', '/api/orders', { lines })).json.lines[0]).toEqual({
    id: 105,
    orderId: 15,
    quantity: 1,
    note: 'x',
  });
  expect(await json('/api/lines/4204')).toMatchObject({ note: 'x' });
  await send('DELETE', '/api/orders/15');
  expect((await json('/api/lines')).total).toBe(4);
}, 120_000);

test('PUT clears what it leaves out, but not what the caller cannot see or did not make', async () => {
  const tables = { orders: { rules: { placed: { defaultSql: "date('2030-01-02')" }, status: { default: 'open' } } } };
  const stubs = [restStub('/people/{id}', { table: 'customers', mask: ['email'] })];
  const { send, json } = await serveShop({ configuration: { tables }, stubs });
  expect((await send('POST', '/api/orders', { status: null })).json).toEqual({
    id: 15,
    status: 'open',
    placed: '2030-01-02',
  });
  expect((await send('PUT', '/api/orders/11', { id: 77 })).json).toEqual({
    id: 11,
    status: 'open',
    placed: '2024-02-10',
  });
  await send('PUT', '/people/1', { name: 'Ann' });
  expect(await json('/api/customers/1')).toEqual({ id: 1, name: 'Ann', email: 'ann@example.com' });
});

test('a form is read like JSON, and so is JSON that curl calls a form', async () => {
  const { send } = await serveShop();
  const form = { 'Content-Type': 'application/x-www-form-urlencoded' };
  expect((await send('POST', '/api/products', 'label=a%26b&price=', form)).json).toEqual({ id: 4, label: 'a&b' });
  expect((await send('POST', '/api/products', '{"label": "a=b"}', form)).json).toEqual({ id: 5, label: 'a=b' });
  for (const body of ['', 'junk', '7']) expect((await send('POST', '/api/products', body, form)).status).toBe(400);
});

test('text keys are made where they are ids, and keys of several columns are asked for', async () => {
  const more = {
    'db/notes.csv': 'id,text\n9b000000-0000-4000-8000-000000000002,a',
    'db/items.csv': 'sku,name\nA,a',
    'db/parts.csv': 'orderId,no\n10,1\n10,2',
  };
  const tables = { items: { primaryKey: 'sku' }, parts: { primaryKey: ['orderId', 'no'] } };
  const stubs = [restStub('/orders/{orderId}/parts/{no}', { table: 'parts' })];
  const { send, json } = await serveShop({ more, stubs, configuration: { tables } });
  expect((await send('POST', '/api/notes', {})).json.id).toMatch(/^[\da-f-]{36}$/);
  expect(faultsOf(await send('POST', '/api/items', {}))).toEqual([400, 'sku is required']);
  expect((await send('POST', '/api/orders/10/parts', { no: 2 })).status).toBe(409);
  expect((await send('DELETE', '/orders/10/parts/2')).status).toBe(204);
  expect((await send('POST', '/api/orders/11/parts', { no: 1 })).json).toEqual({ id: 3, orderId: 11, no: 1 });
  expect(await json('/orders/11/parts/1')).toMatchObject({ id: 3 });
});

test("a file's row that breaks a rule is a warning with its line, and can still be edited", async () => {
  const more = {
    'db/lines.csv': 'id,orderId,productId,quantity\n\n100,10,1,1\n101,77,1,0\n102,10,1,0',
    'db/customers.csv': 'id,name,country,email\n1,A,NO,a@example.com\n2,B,NO,a@example.com',
  };
  const { problems, send, write, reload } = await serveShop({ configuration, more });
  await expect
    .poll(problems)
    .toEqual([
      'db/customers.csv line 3, column "email": it must be unique, but "a@example.com" is taken. In all, 2 rows break the rules of this column.',
      'db/lines.csv line 4, column "quantity": it must be >= 1. In all, 2 rows break the rules of this column.',
      'db/lines.csv line 4, column "orderId": it must refer to a row of orders, but there is no 77.',
    ]);
  expect((await send('PATCH', '/api/lines/101', { productId: 2 })).status).toBe(200);
  write({ 'WireMockCsv.json.conf': { tables: { lines: { rules: { quantity: { defaultSql: 'nowt()' } } } } } });
  await reload();
  expect(await problems()).toEqual([
    expect.stringContaining('tables.lines.rules.quantity.defaultSql: no such function'),
  ]);
  expect((await send('GET', '/api/lines/101')).json.productId).toBe(2);
});

test("a Database.script's foreign keys are relations, and one with ON DELETE is enforced", async () => {
  const script = [
    'CREATE MEMORY TABLE PUBLIC.TEAM(CODE VARCHAR(3) PRIMARY KEY)',
    'CREATE MEMORY TABLE PUBLIC.PLAYER(ID INTEGER PRIMARY KEY,PLAYS_FOR VARCHAR(3),FOREIGN KEY(PLAYS_FOR) REFERENCES PUBLIC.TEAM(CODE) ON DELETE CASCADE)',
    "INSERT INTO TEAM VALUES('A')",
    "INSERT INTO PLAYER VALUES(1,'A')",
  ];
  const { json, send } = await serveShop({ more: { 'db/Database.script': script.join('\n') } });
  expect(await json('/api/player/1?embed=team')).toEqual({ ID: 1, PLAYS_FOR: 'A', TEAM: { CODE: 'A' } });
  expect((await send('POST', '/api/player', { PLAYS_FOR: 'long' })).status).toBe(400);
  await send('DELETE', '/api/team/A');
  expect((await json('/api/player')).total).toBe(0);
});

test("a Database.script's names that differ only in letter case are each served", async () => {
  const script = [
    'CREATE MEMORY TABLE PUBLIC."t"(ID INTEGER PRIMARY KEY)',
    'CREATE MEMORY TABLE PUBLIC.T(ID INTEGER PRIMARY KEY,"n" INTEGER,N INTEGER)',
    'INSERT INTO T VALUES(1,2,3)',
  ];
  const { json, send } = await serveShop({ more: { 'db/Database.script': script.join('\n') } });
  expect((await send('PATCH', '/api/T~2/1', { 'N~2': 4 })).json).toEqual({ ID: 1, n: 2, 'N~2': 4 });
  expect((await json('/api/T~2?N~2=4')).items).toEqual([{ ID: 1, n: 2, 'N~2': 4 }]);
  expect((await json('/api/t')).total).toBe(0);
});
