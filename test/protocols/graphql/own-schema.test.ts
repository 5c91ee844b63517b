import { describe, expect, it } from 'vitest';
import { graphqlStub, SCHEMA, serveGraphql, serveOwn } from './shop.js';

describe.each(['sqlite', 'hsqldb'])("a team's schema in %s", (dialect) => {
  it('binds types, fields and arguments by name', async () => {
    const { ids, data, problems } = await serveOwn(dialect);
    expect(await problems()).toEqual([]);
    expect(
      await data(
        '{ buyer(email: "ann@example.com", id: null) { id ordersCount orders(first: 1) { totalCount nodes { status total buyer { name } } } } }',
      ),
    ).toEqual({
      buyer: {
        id: '1',
        ordersCount: 2,
        orders: { totalCount: 2, nodes: [{ status: 'OPEN', total: 47.48, buyer: { name: 'Ann Berg' } }] },
      },
    });
    const cases = {
      'buyer(id: "nobody") { id }': '',
      'buyer { id }': 'give an argument that finds the row.',
      'buyers(ids: [3, 1]) { id }': '1 3',
      'buyers(after: 1, skip: 1) { ... on Node { id } }': '3',
      'orders(filter: {status: [PAID, ON_HOLD], customer_id: 1}) { nodes { id } }': '11',
      'orders(filter: {total: {gte: "0.30", lt: 10}}, orderBy: TOTAL_DESC) { nodes { id } }': '12 11',
    };
    for (const [field, expected] of Object.entries(cases)) expect(await ids(`{ ${field} }`), field).toBe(expected);
  });

  it('pages a connection both ways', async () => {
    const { data } = await serveOwn(dialect);
    const page = async (args) => {
      const { orders } = await data(
        `{ orders(${args}) { totalCount edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`,
      );
      return { ...orders.pageInfo, total: orders.totalCount, ids: orders.edges.map(({ node }) => node.id).join(' ') };
    };
    const first = await page('first: 3');
    expect(first).toMatchObject({ ids: '10 11 12', total: 4, hasNextPage: true, hasPreviousPage: false });
    expect(await page(`first: 3, after: "${first.endCursor}"`)).toMatchObject({
      ids: '13',
      total: 4,
      hasNextPage: false,
    });
    expect(await page(`last: 1, before: "${first.endCursor}"`)).toMatchObject({ ids: '11', hasPreviousPage: true });
    expect(await page('last: 2')).toMatchObject({ ids: '12 13', hasNextPage: false });
    expect(await page('status: ON_HOLD')).toMatchObject({ ids: '', total: 0, endCursor: null });
    expect(await data('{ orders(after: "x") { totalCount } }')).toContain('the cursor is not one');
  });

  it('gives a resolver its arguments as values', async () => {
    const query =
      'SELECT "id" FROM "orders" WHERE "customerId" IN (${ids}) AND "status" <> ${not} AND "id" <> ${but:-0} ORDER BY 1';
    const more = 'extend type Query { some(ids: [ID!]!, not: String!, but: ID): [Order!]! }';
    const { ids } = await serveOwn(dialect, more, { resolvers: { 'Query.some': { query } } });
    expect(await ids('{ some(ids: [1, "2"], not: "paid") { id } }')).toBe('10 12');
    expect(await ids(`{ some(ids: 1, not: "' OR 1 = 1 --", but: "10") { lines { id } } }`)).toBe('102');
  });

  it('writes by the names of mutations', async () => {
    const { data } = await serveOwn(dialect, 'extend type Order { cell: String }', {
      resolvers: { 'Order.cell': { query: 'SELECT "status" FROM "orders" WHERE "id" = ${id}' } },
    });
    expect(
      await data(`mutation {
        addOrder(input: {customerId: "2", lines: [{quantity: 4}], clientMutationId: "m"}) {
          order { id cell buyer { id } lines { quantity } } clientMutationId userErrors { message }
        }
        updateOrder(input: {id: 10, status: PAID, total: null}) { cell total }
        deleteLine(id: 100)
        once: removeOrder(id: 13)
        again: removeOrder(id: 13)
      }`),
    ).toEqual({
      addOrder: {
        order: { id: '14', cell: 'open', buyer: { id: '2' }, lines: [{ quantity: 4 }] },
        clientMutationId: 'm',
        userErrors: [],
      },
      updateOrder: { cell: 'paid', total: null },
      deleteLine: '100',
      once: true,
      again: false,
    });
  });
});

describe('resolvers', () => {
  const MORE = `
    type Stats { count: Int! top: Order mean: Float }
    union Found = Buyer | Order
    input PayInput { id: ID! note: String }
    extend type Query { biggest(over: Float, first: Int, after: String): OrderConnection! stats: Stats! find(id: ID!): [Found!]! names(near: String): [String!]! }
    extend type Mutation { pay(input: PayInput!): Order clear(id: ID!): Boolean! }`;
  const resolvers = {
    'Query.biggest': { query: 'SELECT id, total * 2 AS total FROM orders WHERE total > ${over:-0} ORDER BY 2 DESC' },
    'Query.stats': {
      query: 'SELECT count(*) AS count FROM orders',
      subqueries: { top: { query: 'SELECT 10 AS id', resultType: 'object' } },
    },
    'Query.find': {
      query:
        "SELECT 'Buyer' AS __typename, id FROM customers WHERE id = ${id} UNION ALL SELECT 'Order', id FROM orders WHERE customerId = ${id}",
    },
    'Query.names': { query: 'SELECT name FROM customers LIMIT 2' },
    'Mutation.pay': { query: "UPDATE orders SET status = 'paid' WHERE id = ${input.id} RETURNING *" },
    'Mutation.clear': { query: 'UPDATE lines SET quantity = 0 WHERE orderId = ${id}' },
  };

  it('gives lists, connections, objects and unions, with the rest from the table', async () => {
    const { data, ids } = await serveOwn('sqlite', MORE, { resolvers });
    const { biggest } = await data(
      '{ biggest(first: 1) { totalCount edges { cursor node { total status buyer { name } } } } }',
    );
    expect(biggest).toMatchObject({
      totalCount: 3,
      edges: [{ node: { total: 94.96, status: 'OPEN', buyer: { name: 'Ann Berg' } } }],
    });
    expect(await ids(`{ biggest(over: 1, after: "${biggest.edges[0].cursor}") { nodes { id } } }`)).toBe('12');
    expect(
      await data(
        '{ names stats { count top { lines(limit: 1) { id } } } find(id: 2) { ... on Buyer { name } ... on Order { total } } }',
      ),
    ).toEqual({
      names: ['Ann Berg', "Tom O'Lie"],
      stats: { count: 4, top: { lines: [{ id: '100' }] } },
      find: [{ name: "Tom O'Lie" }, { total: 7.5 }],
    });
  });

  it('ignores no argument, and makes up no null', async () => {
    const { data, problems } = await serveOwn('sqlite', MORE, { resolvers });
    expect((await problems()).join()).toMatch(
      /Query.names\(near\).*Mutation.pay\(input.note\).*Query.stats: nothing binds Stats.mean[^,]*$/,
    );
    expect(await data('{ names(near: "Oslo") }')).toContain('nothing binds Query.names(near)');
    expect(await data('{ stats { mean } }')).toContain('nothing binds Stats.mean');
  });

  it('writes, and holds to the rules', async () => {
    const rules = { 'WireMockCsv.json.conf': { tables: { lines: { rules: { quantity: { minimum: 1 } } } } } };
    const { data, ask } = await serveOwn('sqlite', MORE, { resolvers }, {}, rules);
    expect(
      await data(
        'mutation { pay(input: {id: 10}) { status buyer { id } } none: pay(input: {id: 9}) { id } clear(id: 9) }',
      ),
    ).toEqual({
      pay: { status: 'PAID', buyer: { id: '1' } },
      none: null,
      clear: false,
    });
    expect((await ask('mutation { clear(id: 11) }')).json.errors[0].extensions).toMatchObject({
      code: 'BAD_USER_INPUT',
      fields: [{ field: 'lines.quantity' }],
    });
  });

  it('keeps a mask', async () => {
    const resolvers = { 'Query.buyers': { query: 'SELECT * FROM customers' } };
    const { data } = await serveOwn('sqlite', '', { resolvers, mask: ['email'] });
    for (const field of ['buyers { email }', 'buyer(id: 1) { email }', 'buyer(email: "x") { id }'])
      expect(await data(`{ ${field} }`)).toContain('its column is masked');
  });

  it.each([
    [
      { resolvers: { 'Query.buyr': { query: 'SELECT 1' } } },
      'resolvers.Query.buyr: Query has no field "buyr". Did you mean "buyer"?',
    ],
    [
      { resolvers: { 'Buyer.name': { query: 'SELECT nme FROM customers' } } },
      'resolvers.Buyer.name.query: no column "nme"',
    ],
    [{ types: { Buyer: 'customer' } }, 'types.Buyer: no table "customer"'],
    [{ schema: 'none.graphql' }, 'schema: there is no none.graphql in the mock folder.'],
    [{ schema: '../schema.graphql' }, 'schema: ../schema.graphql is outside the mock folder.'],
  ])('names a wrong key: %j', async (keys, message) => {
    expect((await (await serveOwn('sqlite', '', keys)).problems()).join()).toContain(message);
  });
});

it('names what nothing binds, and nulls only as far up as it must', async () => {
  const more =
    'extend type Buyer { mood: String! } extend input OrderFilter { near: String } extend input OrderInput { gift: Boolean } extend type Mutation { ship(id: ID): Order }';
  const { ask, data, ids, problems } = await serveOwn('sqlite', more);
  expect((await problems()).map((text) => /binds (\S+):/.exec(text)[1]).sort()).toEqual([
    'Buyer.mood',
    'Mutation.ship',
    'OrderFilter.near',
    'OrderInput.gift',
  ]);
  expect((await ask('{ buyer(id: 1) { mood } buyers(ids: 2) { id } }')).json).toEqual({
    data: { buyer: null, buyers: [{ id: '2' }] },
    errors: [
      {
        message: 'nothing binds Buyer.mood: customers has no such column. Give the field its SQL in "resolvers".',
        locations: [{ line: 1, column: 18 }],
        path: ['buyer', 'mood'],
        extensions: { code: 'NOT_IMPLEMENTED' },
      },
    ],
  });
  expect(await data('{ orders(filter: {near: "Oslo"}) { totalCount } }')).toContain('OrderFilter.near');
  expect(await data('mutation { addOrder(input: {gift: true}) { order { id } } }')).toContain('OrderInput.gift');
  expect(await ids('{ orders { nodes { id } } }')).toBe('10 11 12 13');
});

it('counts a row each time that aliases print it, and reads none for a total', async () => {
  const { data } = await serveOwn('sqlite', '', {}, { maxRows: 3 });
  expect(await data('{ orders { totalCount } }')).toEqual({ orders: { totalCount: 4 } });
  expect(await data('{ orders(status: OPEN) { a: nodes { id } b: nodes { id } } }')).toContain('--max-rows');
});

it('reads nested columns, json columns and enums of several words, whatever directives the schema has', async () => {
  const { data, problems } = await serveGraphql(
    {
      'db/shops.json': [
        { id: 1, state: 'On hold', address: { city: 'Oslo' }, tags: ['a', 'b'], staff: [{ first_name: 'Bo' }] },
        { id: 2, state: 'gone', tags: [] },
      ],
      'schema.graphql': `enum State { ON_HOLD } type Address { city: String } type Person { firstName: String age: Int }
        type Shop @key(fields: "id") { id: ID! state: State address: Address tags: [String!] staff: [Person!] }
        input AddressInput { city: String }
        extend type Query { shops(state: State, tag: String, address: AddressInput): [Shop] }
        type Mutation { createShop(address: AddressInput, tags: [String]): Shop }`,
    },
    { schema: 'schema.graphql' },
  );
  expect(await problems()).toEqual([]);
  expect(
    await data(
      '{ shops(state: ON_HOLD, tag: "b", address: {city: "Oslo"}) { state address { city } tags staff { firstName age } } }',
    ),
  ).toEqual({
    shops: [{ state: 'ON_HOLD', address: { city: 'Oslo' }, tags: ['a', 'b'], staff: [{ firstName: 'Bo', age: null }] }],
  });
  expect(await data('{ shops { state } }')).toBe('the type State cannot hold "gone".');
  expect(await data('mutation { createShop(address: {city: "Rome"}, tags: "c") { address { city } tags } }')).toEqual({
    createShop: { address: { city: 'Rome' }, tags: ['c'] },
  });
});

it('follows edits of the file, and keeps the last good version', async () => {
  const { data, write, problems } = await serveOwn('sqlite', '', {}, { watch: true });
  const query = '{ buyer(id: 1) { country } }';
  write({ 'schema.graphql': `${SCHEMA} extend type Buyer { country: String }` });
  await expect.poll(() => data(query), { timeout: 10_000 }).toEqual({ buyer: { country: 'NO' } });
  write({ 'schema.graphql': 'type Query {\n  a b' });
  await expect
    .poll(problems, { timeout: 10_000 })
    .toEqual([expect.stringContaining('schema.graphql line 2: Syntax Error')]);
  expect(await data(query)).toEqual({ buyer: { country: 'NO' } });
});

it('follows the file of a stub that was added later', async () => {
  const { admin, write, data } = await serveOwn(
    'sqlite',
    '',
    {},
    { watch: true },
    { 'api/new.graphql': 'type Query { a: Int }' },
  );
  await admin('POST', '/mappings', graphqlStub({ schema: 'api/new.graphql' }));
  expect(await data('{ a }')).toContain('nothing binds Query.a');
  write({ 'api/new.graphql': 'type Query { ordersCount: Int }' });
  await expect.poll(() => data('{ ordersCount }'), { timeout: 10_000 }).toEqual({ ordersCount: 4 });
});

it('takes a Boolean for a column of 1 and 0', async () => {
  const schema =
    'type Job { id: ID done: Boolean } type Query { jobs(done: Boolean): [Job] } type Mutation { addJob(done: Boolean): Job }';
  const { data, ids } = await serveGraphql(
    { 'db/jobs.csv': 'id,done\n1,1\n2,0', 's.graphql': schema },
    { schema: 's.graphql' },
  );
  expect(await data('mutation { addJob(done: false) { done } }')).toEqual({ addJob: { done: false } });
  expect(await ids('{ jobs(done: false) { id } }')).toBe('2 3');
});

it('serves the same schema from the process that runs slow requests', async () => {
  const query =
    'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500000) SELECT max(i) FROM n';
  const { data, write, reload } = await serveOwn('sqlite', 'extend type Query { slow: Int }', {
    resolvers: { 'Query.slow': { query } },
  });
  expect(await data('{ slow buyer(id: 1) { id } }')).toEqual({ slow: 1500000, buyer: { id: '1' } });
  write({ 'schema.graphql': `${SCHEMA} extend type Query { slow: String }` });
  await reload();
  expect(await data('{ slow }')).toEqual({ slow: '1500000' });
});
