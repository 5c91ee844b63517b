import { describe, expect, test } from 'vitest';
import { restStub, serveShop } from './shop.js';

describe.each(['sqlite', 'hsqldb'])('in the dialect %s', (dialect) => {
  test('filters and sorts reach through relations', async () => {
    const { ids } = await serveShop({ dialect });
    const expected = {
      'customer.country=SE': [12, 13],
      'customer.country_ne=SE': [10, 11, 14],
      'customer.name_null=true': [14],
      'customer.name_like=BERG&status=open': [10],
      'lines.quantity_gte=1': [10, 11, 12, 13],
      'lines.product.price_lt=1': [11],
      'placed_gte=2024-02&placed_lt=2024-03': [11],
      'q=PAI': [11, 13],
      'sort=-placed,-id': [14, 12, 11, 10, 13],
      'sort=customer.name&order=desc': [12, 13, 10, 11, 14],
      'order=desc&limit=2&page=2': [12, 11],
      'limit=2&offset=1&page=2': [13, 14],
      'limit=0': [],
    };
    for (const [query, rows] of Object.entries(expected))
      expect(await ids(`/api/orders?${query}`), query).toEqual(rows);
  });

  test('relations are embedded, with the fields that are asked for', async () => {
    const { json } = await serveShop({ dialect });
    expect(await json('/api/orders/10?fields=id,customer.name,lines.product.price,lines.quantity')).toEqual({
      id: 10,
      customer: { name: 'Ann Berg' },
      lines: [
        { quantity: 2, product: { price: 19.99 } },
        { quantity: 1, product: { price: 7.5 } },
      ],
    });
    expect(await json('/api/orders/14?embed=customer,lines&fields=id')).toEqual({ id: 14, lines: [] });
    expect(await json('/api/orders/12/customer?fields=name')).toEqual({ name: 'Tom Lie' });
  });

  test.each(['id', '-placed', 'placed,-status', 'customer.name', '-customer.email'])(
    'cursors walk the order %s, nulls and ties included',
    async (sort) => {
      const style = { list: { rows: '${rows}', next: '${nextUrl}' }, parameters: { cursor: 'after' }, pageSize: 2 };
      const { ids, json, url } = await serveShop({ dialect, stubs: [restStub('/feed', { table: 'orders', style })] });
      const seen = [];
      for (let next = `${url}/feed?sort=${sort}`; next; ) {
        const page = await json(next.slice(url.length));
        seen.push(...page.rows.map(({ id }) => id));
        ({ next } = page);
      }
      expect(seen).toEqual(await ids(`/api/orders?sort=${sort}`));
      expect(seen).toHaveLength(5);
    },
  );
});

test('a parameter that means nothing is a 400 that says what would', async () => {
  const { request } = await serveShop();
  const expected = {
    'orders?stauts=open': 'parameter "stauts" is no column of orders. Did you mean "status"?',
    'orders?custmer.name=A': 'Did you mean "customer.name"?',
    'orders?customer.nme=A': 'is no column of customers. Did you mean "customer.name"?',
    'orders?sort=lines.quantity': 'a row has many lines',
    'orders?fields=totl': 'orders has no field "totl"',
    'orders?page=0': 'parameter "page" must be a whole number from 1',
    'orders?limit=1&limit=2': 'parameter "limit" is given twice.',
    'orders?placed=soon': 'must be a date',
    'orders?cursor=abc': 'the cursor is not one that this list gave',
    'orders?_limit=1': '"style": "json-server"',
    'orders/10?status=open': 'parameter "status" means nothing here',
  };
  for (const [path, cause] of Object.entries(expected)) {
    const { status, json } = await request(`/api/${path}`);
    expect([status, json.error], path).toEqual([400, expect.stringContaining(cause)]);
  }
});

test('a mask and a where hold through relations too', async () => {
  const stubs = [
    restStub('/people', { table: 'customers', mask: ['email'] }),
    restStub('/open', { table: 'orders', where: "status = 'open' -- and no other", mask: ['customers.email'] }),
    restStub({ urlPathPattern: '/some/.*' }, { api: 'rest', root: '/some', tables: ['orders'] }),
  ];
  const { text, status, json } = await serveShop({ stubs });
  expect(await text('/people?embed=orders.customer')).not.toContain('example.com');
  expect(await status('/people?orders.customer.email_like=ann')).toBe(400);
  expect(await status('/open?sort=customer.email')).toBe(400);
  const { items } = await json('/open?embed=customer.orders&limit=1');
  expect(items[0].customer).toMatchObject({ orders: [{ id: 10 }] });
  expect(await status('/some/orders?embed=customer')).toBe(400);
  expect(await status('/some/customers')).toBe(404);
});

test("a team's paths fix columns, however they spell them", async () => {
  const stubs = [
    restStub('/c/{customer_id}/o/{orderId}', {
      table: 'orders',
      subqueries: { n: { query: 'SELECT count(*) FROM lines WHERE orderId = ${id}', resultType: 'value' } },
    }),
    restStub('/customers/{id}/orders', { table: 'orders' }),
    restStub('/by-mail/{id}', { table: 'customers', key: 'email' }),
  ];
  const { json, ids, status } = await serveShop({ stubs });
  expect(await json('/c/1/o/10')).toMatchObject({ id: 10, n: 2 });
  expect([await status('/c/2/o/10'), await status('/c/x/o/10'), await status('/customers/9/orders')]).toEqual([
    404, 404, 404,
  ]);
  expect(await ids('/customers/2/orders')).toEqual([12, 13]);
  expect(await json('/by-mail/tom%40example.com')).toMatchObject({ id: 2 });
});

test('rows with no key go by their numbers, and a column keeps its name as a filter', async () => {
  const more = { 'db/Log Entries.csv': 'order,address__city\nb,Oslo\na,Bonn' };
  const { json } = await serveShop({ more });
  expect(await json('/api/log-entries/2')).toEqual({ id: 2, order: 'a', address: { city: 'Bonn' } });
  expect((await json('/api/log-entries?order=b&_order=desc&fields=address')).items).toEqual([
    { address: { city: 'Oslo' } },
  ]);
});

test('a guessed key that repeats is an error, and not one of its rows', async () => {
  const { request } = await serveShop({ more: { 'db/twins.csv': 'id,name\n1,a\n1,b' } });
  const { status, json } = await request('/api/twins/1');
  expect([status, json.error]).toEqual([500, expect.stringContaining('set tables.twins.primaryKey')]);
});

test("an item's tag changes with what it embeds, and still allows a write", async () => {
  const { send, request } = await serveShop();
  const path = '/api/orders/10?embed=lines';
  const { etag } = (await request(path)).headers;
  expect((await send('GET', path, undefined, { 'If-None-Match': etag })).status).toBe(304);
  await send('PATCH', '/api/lines/100', { quantity: 9 });
  expect((await send('GET', path, undefined, { 'If-None-Match': etag })).status).toBe(200);
  expect((await send('PATCH', '/api/orders/10', { status: 'paid' }, { 'If-Match': etag })).status).toBe(200);
  expect((await send('DELETE', '/api/orders/10', undefined, { 'If-Match': etag })).status).toBe(412);
});

test('links keep the sandbox, and go by the parameter that the request used', async () => {
  const style = { headers: { Link: '${links}', 'X-Next': '${nextCursor}' } };
  const { request, url } = await serveShop({ configuration: { style } });
  const at = `${url}/__sandbox/t/api/orders?limit=2&offset=`;
  expect((await request('/__sandbox/t/api/orders?limit=2&offset=2')).headers.link).toBe(
    `<${at}0>; rel="first", <${at}0>; rel="prev", <${at}4>; rel="next", <${at}4>; rel="last"`,
  );
  expect((await request('/api/orders')).headers['x-next']).toBeUndefined();
});

test('a list as CSV runs no formula', async () => {
  const { send } = await serveShop();
  await send('PATCH', '/api/products/1', { label: '=1+1' });
  const { text } = await send('GET', '/api/products?limit=1', undefined, { Accept: 'text/csv' });
  expect(text).toMatch(/^\uFEFF?id,label,price\r\n1,.+,19.99\r\n$/);
  expect(text).not.toMatch(/,"?=1/);
});

test('embedding stops at --max-rows and --max-depth', async () => {
  const { json } = await serveShop({ options: { maxRows: 200, maxDepth: 20 } });
  const around = (times) => `/api/customers?embed=${Array(times).fill('orders.customer').join('.')}`;
  expect((await json(around(2))).total).toBe(3);
  expect((await json(around(8))).error).toContain('--max-rows');
  expect((await json(around(11))).error).toContain('--max-depth');
});

test('a level of relations is one query, and the trace shows it', async () => {
  const { json } = await serveShop();
  await json('/api/customers?embed=orders.lines');
  const [{ queries }] = (await json('/__admin/requests')).requests;
  expect(queries.map(({ place, depth }) => [place, depth])).toEqual([
    ['customers', 0],
    ['orders', 1],
    ['lines', 2],
  ]);
});

test('a wrong setting of a stub is named at load', async () => {
  const stubs = [
    restStub('/a', { table: 'ordres' }),
    restStub('/b', { table: 'orders', embed: ['line'] }),
    restStub('/c', { table: 'orders', where: 'stauts = 1' }),
    restStub('/d', { table: 'orders', set: { owner: '1' } }),
    restStub('/e/{tenant}', { table: 'orders', mask: ['pasword'], style: {} }),
    restStub('/f', { table: 'orders', style: { list: { n: '${totl}' } } }),
    restStub('/g', { query: 'SELECT 1', where: 5 }),
  ];
  const { problems, status } = await serveShop({ stubs });
  expect((await problems()).map((message) => message.replace(/^.*?ANY \S+ /, '')).sort()).toEqual([
    expect.stringContaining('embed: orders has no relation "line". Did you mean "lines"?'),
    'mask: there is no column "pasword".',
    expect.stringContaining('set: no column "owner" in orders.'),
    'style.list: there is no value "totl". Did you mean "total"?',
    'table: no table "ordres". Did you mean "orders"?',
    "the path's {tenant} is no column of orders, so it picks no rows.",
    'where: has an effect only with "table" or "api", and no "query".',
    'where: no column "stauts" in orders. Did you mean "status"?',
  ]);
  expect([await status('/a'), await status('/g')]).toEqual([500, 200]);
});

test('a deep page is the same whether or not the keys have gaps', async () => {
  const rows = Array.from({ length: 2500 }, (_, at) => `${at + 11},${at}`);
  const more = { 'db/many.csv': ['id,n', ...rows].join('\n'), 'db/bare.csv': ['a,n', ...rows].join('\n') };
  const { ids, send } = await serveShop({ more, configuration: { tables: { many: { primaryKey: 'id' } } } });
  const pages = () =>
    Promise.all(['many?', 'many?order=desc&', 'bare?'].map((list) => ids(`/api/${list}limit=2&offset=2400`)));
  expect(await pages()).toEqual([
    [2411, 2412],
    [110, 109],
    [2401, 2402],
  ]);
  await send('DELETE', '/api/many/500');
  await send('DELETE', '/api/bare/1');
  expect(await pages()).toEqual([
    [2412, 2413],
    [109, 108],
    [2402, 2403],
  ]);
  expect(await ids('/api/bare?offset=2499')).toEqual([]);
});
