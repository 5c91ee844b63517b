import path from 'node:path';
import { buildClientSchema, getIntrospectionQuery, printSchema, validateSchema } from 'graphql';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../../src/index.js';
import { makeFolder } from '../../support/folder.js';
import { send } from '../../support/server.js';
import { serveGraphql, serveShop } from './shop.js';

describe.each(['sqlite', 'hsqldb'])('the made schema in %s', (dialect) => {
  it('filters, sorts and pages', async () => {
    const { ids, data } = await serveShop(dialect);
    const cases = {
      'where: {total: {gte: 0.3, lt: 47.48}}': '11 12',
      'where: {total: {ne: 7.5}}': '10 11 13',
      'where: {total: {eq: null}}': '13',
      'where: {total: {gt: null}}': '"total.gt" must not be null.',
      'where: {id: {in: []}}': '',
      'where: {or: []}': '',
      'where: {status: {contains: "PE"}}': '10 12',
      'where: {not: {placed: {lt: "2024-02-10"}}}': '11 12 13',
      'where: {paidAt: {gt: "2024-01-31T10:15:30Z"}}': '10 11',
      'where: {customer: {vip: {eq: true}}, lines: {quantity: {gt: 2}}}': '11',
      'where: {not: {customer: {}}}': '13',
      'orderBy: [{customer: {name: DESC}}, {total: ASC}]': '12 11 10 13',
      'orderBy: {status: DESC, id: DESC}, limit: 2, offset: 1': '11 12',
      'limit: 0': '',
      'limit: -1': '"limit" must be a whole number from 0, but is -1.',
    };
    for (const [args, expected] of Object.entries(cases))
      expect(await ids(`{ orders(${args}) { id } }`), args).toBe(expected);
    expect(await ids('{ orders(where: {placed: {eq: "soon"}}) { id } }')).toContain('"placed.eq" must be a date');
    expect(await data('{ ordersCount(where: {placed: {isNull: false}}) }')).toEqual({ ordersCount: 3 });
  });

  it('keeps every digit, in literals, variables and answers', async () => {
    const { ask } = await serveShop(dialect);
    const line = '{"data":{"line":{"id":9007199254740993}}}';
    expect((await ask('{ line(id: 9007199254740993) { id } }')).text).toBe(line);
    expect((await ask('query($id: Int!) { line(id: $id) { id } }', '{"id":9007199254740993}')).text).toBe(line);
    expect((await ask('{ line(id: 9007199254740992) { id } }')).text).toBe('{"data":{"line":null}}');
    const { text } = await ask('mutation { updateLine(id: 100, input: {price: 1234567890123456.78}) { price } }');
    // A column without a Database.script holds doubles, and must not round in silence.
    expect(text).toContain(
      dialect === 'hsqldb' ? '"price":1234567890123456.78}' : 'cannot hold 1234567890123456.78 exactly',
    );
  });

  it('writes each mutation whole or not at all', async () => {
    const rules = { 'WireMockCsv.json.conf': { tables: { lines: { rules: { quantity: { minimum: 1 } } } } } };
    const { ask, ids } = await serveShop(dialect, {}, {}, rules);
    const { json } = await ask(`mutation {
      good: createOrder(input: {customerId: 3, lines: {quantity: 1}}) { id customer { name } lines { orderId } }
      bad: createOrder(input: {customerId: 3, lines: [{quantity: 1}, {quantity: 0}]}) { id }
      gone: deleteOrder(id: 12) { lines { quantity } }
      none: updateOrder(id: 12, input: {}) { id }
      moved: updateOrder(id: 10, input: {id: 99}) { id }
    }`);
    expect(json.data).toEqual({
      good: { id: 14, customer: { name: 'Émile Roux' }, lines: [{ orderId: 14 }] },
      bad: null,
      gone: { lines: [{ quantity: 7 }] },
      none: null,
      moved: null,
    });
    expect(json.errors).toMatchObject([
      { path: ['bad'], extensions: { code: 'BAD_USER_INPUT', fields: [{ field: 'lines.1.quantity' }] } },
      { path: ['none'], extensions: { code: 'NOT_FOUND' } },
      { message: 'id is the key, which does not change.' },
    ]);
    expect(await ids('{ orders { id } }')).toBe('10 11 13 14');
  });
});

it('spreads fragments, merges fields, and follows @skip and @include', async () => {
  const { data } = await serveShop();
  const query = `query($more: Boolean = false) { order(id: 10) { customer { id } ...rest total @skip(if: $more) } }
    fragment rest on Order { customer @include(if: $more) { __proto__: name } ... { kind: __typename } }`;
  expect(await data(query)).toEqual({ order: { customer: { id: 1 }, kind: 'Order', total: 47.48 } });
  expect(JSON.stringify(await data(query, { more: true }))).toBe(
    '{"order":{"customer":{"id":1,"__proto__":"Ann Berg"},"kind":"Order"}}',
  );
});

it('checks the literals of a query that it has seen with others', async () => {
  const { data } = await serveShop();
  const ask = (one, other) => data(`{ order(id: ${one}) { id } order(id: ${other}) { total } }`);
  expect(await ask(10, 10)).toEqual({ order: { id: 10, total: 47.48 } });
  expect(await ask(12, 12)).toEqual({ order: { id: 12, total: 7.5 } });
  expect(await ask(10, 12)).toContain('differing arguments');
  expect(await ask(1.5, 1.5)).toContain('Int cannot represent');
});

it('makes one query for each level', async () => {
  const { ask, admin } = await serveShop();
  await ask('{ customers { orders { lines { order { id } } } } }');
  expect((await admin('GET', '/requests')).json.requests[0].queries).toHaveLength(4);
});

it('spells every name, and serves a valid schema whatever they are', async () => {
  const { data, problems } = await serveGraphql({
    'db/Order Lines.csv':
      'id,Customer ID,Customer_ID,Größe (€),2024,ж,__x,not,where,limit,input\n1,a,b,c,d,e,f,g,h,5,i',
    'db/query.csv': 'id,a\n1,x',
    'db/sheep.csv': 'id\n1',
    'db/sheepCount.csv': 'n\n7',
    'db/notes.csv': 'text,OR\nhello,x',
  });
  const schema = buildClientSchema(await data(getIntrospectionQuery()));
  expect([validateSchema(schema), await problems()]).toEqual([[], []]);
  expect(printSchema(schema)).toContain('"""The column "Größe (€)"."""');
  const fields = 'Customer_ID_2 Customer_ID Grosse _2024 u0436 _x not_2 where';
  const rows = await data(`{ Order_Lines(where: {limit: {eq: 5}, where: {eq: "h"}}, limit: 1) { ${fields} } }`);
  expect(Object.values(rows.Order_Lines[0]).join('')).toBe('abcdefgh');
  expect(await data('{ queryById(id: 1) { __typename } sheepCount { n } sheepCount_2 notes { text } }')).toEqual({
    queryById: { __typename: 'Query_2' },
    sheepCount: [{ n: 7 }],
    sheepCount_2: 1,
    notes: [{ text: 'hello' }],
  });
  expect(await data('mutation { updateOrderLine(id: 1, input: {input: "j", Grosse: null}) { input Grosse } }')).toEqual(
    {
      updateOrderLine: { input: 'j', Grosse: null },
    },
  );
});

it('shows nothing of masked columns and other tables', async () => {
  const { ask, ids } = await serveShop('sqlite', {
    mask: ['email', 'orders.customerId'],
    tables: ['customers', 'orders'],
  });
  expect((await ask(getIntrospectionQuery())).text).not.toMatch(/email|customerId|"lines"/);
  expect(await ids('{ customer(id: 1) { orders { id } } }')).toBe('10 11');
});

describe('limits', () => {
  const fragments = (count, body) =>
    Array.from({ length: count }, (_, at) => `fragment f${at} on Order { ${body(`...f${at + 1}`)} }`).join(' ') +
    `fragment f${count} on Order { id }`;

  it('refuses a deep query, also through fragments and arguments, but not introspection', async () => {
    const { data } = await serveShop('sqlite', {}, { maxDepth: 6 });
    const refusal = 'the query is nested more than 6 deep. Raise --max-depth to allow it.';
    expect(await data(`{ orders { ...f0 } } ${fragments(2, (next) => `lines { order { ${next} } }`)}`)).toHaveProperty(
      'orders',
    );
    expect(await data(`{ orders { ...f0 } } ${fragments(3, (next) => `lines { order { ${next} } }`)}`)).toBe(refusal);
    expect(await data(`{ orders(where: ${'{not: '.repeat(7)}{}${'}'.repeat(7)}) { id } }`)).toBe(refusal);
    expect(await data(`${'{ a '.repeat(50_000)}${'}'.repeat(50_000)}`)).toBe(refusal);
    expect(await data(getIntrospectionQuery())).toHaveProperty('__schema');
  });

  it('refuses fragments that multiply or form a circle', async () => {
    const { data } = await serveShop();
    const doubling = fragments(40, (next) => `a: lines { order { ${next} } } b: lines { order { ${next} } }`);
    expect(await data(`{ orders { ...f0 } } ${doubling}`)).toContain('more than 10,000 fields');
    expect(await data('{ orders { ...a } } fragment a on Order { ...a }')).toContain('within itself');
  });

  it('counts the rows of all aliases, and undoes the request', async () => {
    const { ask, ids } = await serveShop('sqlite', {}, { maxRows: 20 });
    const aliases = (field) => Array.from({ length: 12 }, (_, at) => `a${at}: ${field}`).join(' ');
    for (const query of [
      `{ ${aliases('orders { id }')} }`,
      `mutation { deleteOrder(id: 10) { ${aliases('lines { id }')} } }`,
    ]) {
      const { status, json } = await ask(query);
      expect([status, json]).toEqual([500, { errors: [{ message: expect.stringContaining('--max-rows') }] }]);
    }
    expect(await ids('{ order(id: 10) { id } }')).toBe('10');
  });
});

it('is served for files with no folder', async () => {
  const root = makeFolder({ 'pets.csv': 'id,name\n1,Rex' });
  const server = await startServer({ files: [path.join(root, 'pets.csv')], watch: false });
  onTestFinished(() => server.close());
  const { json } = await send(server.url, `/graphql?query=${encodeURIComponent('{ pet(id: 1) { name } }')}`);
  expect(json).toEqual({ data: { pet: { name: 'Rex' } } });
});
