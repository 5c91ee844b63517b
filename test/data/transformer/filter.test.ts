import { describe, expect, test, vi } from 'vitest';
import { openFolder } from '../../support/data.js';
import { csvStub, serveStubs } from '../../support/server.js';

const ORDERS = [
  'id,status,total,placed,rush,note,ship__city,zip',
  '1,open,9.50,2024-01-31,true,50% off,Oslo,01234',
  '2,paid,15,2024-02-10,false,500 units,Bonn,1234',
  `3,open,120,2024-03-05,false,,O'Fallon,01234`,
  '4,"void, late",15.01,2024-03-06,true,Émile a_b\\c,Oslo,9',
].join('\n');
const FILES = { 'db/orders.csv': ORDERS, 'db/lines.csv': 'id,orderId,sku\n7,1,A\n8,1,B\n9,3,A' };
const filter = (table = 'orders', more = {}) => ({ action: 'filter', table, ...more });
const list = (query = 'SELECT id FROM orders WHERE ${where}', where = filter()) => ({
  query,
  resultType: 'array',
  customParameters: { where },
});

async function serve(mapping, files = FILES, options = {}) {
  const server = await serveStubs([mapping.request ? mapping : csvStub('/x', mapping)], options, files);
  return async (query, path = '/x') => {
    const { status, json } = await server.request(`${path}?${encodeURI(query).replaceAll('%25', '%')}`);
    return status === 200 ? json : `${status} ${json.error}`;
  };
}

test('each form finds its rows', async () => {
  const get = await serve(list());
  for (const [query, ids] of [
    ['', [1, 2, 3, 4]],
    ['status=&total_gte=&_=17&_page=2', [1, 2, 3, 4]],
    ['status=open&status=', [1, 3]],
    ['status=paid&status=void, late', [2, 4]],
    ['Status=open&rush=TRUE', [1]],
    ['rush=0', [2, 3]],
    ['zip=01234', [1, 3]],
    ['id=003', [3]],
    ['total=9.5', [1]],
    ['total_gte=15', [2, 3, 4]],
    ['total_gt=1.5e1&total_lt=120', [4]],
    ['id_lte=2.5', [1, 2]],
    ['placed_lt=2024-03-05', [1, 2]],
    ['placed_gte=2024-03', [3, 4]],
    ['note_ne=50%25 off', [2, 3, 4]],
    ['status_ne=open&status_ne=paid', [4]],
    ['note_like=0%25', [1]],
    ['note_like=_', [4]],
    ['note_like=\\', [4]],
    ['note_like=UNITS&note_like=off', [1, 2]],
    ['placed_like=-03-', [3, 4]],
    ['note_null=true', [3]],
    ['note_null=false', [1, 2, 4]],
    ['q=OSLO', [1, 4]],
    ['q=120', []],
    ["ship.city=O'Fallon", [3]],
    ['ship__city_like=nn', [2]],
    ["status=x' OR '1'='1", []],
  ]) {
    expect(await get(query), query).toEqual(ids);
  }
});

test('a wrong name or value is a 400 that names the parameter', async () => {
  const get = await serve(list('SELECT id FROM orders WHERE ${where} LIMIT ${limit:-9}'));
  for (const [query, message] of [
    ['stauts=open', 'parameter "stauts" is no column of orders. Did you mean "status"?'],
    ['stauts=', '"stauts" is no column'],
    ['totl_gte=1', 'Did you mean "total_gte"?'],
    ['total_min=1', 'After "total" can stand _gte'],
    ['limt=1', 'Did you mean "limit"?'],
    ['colour=red', 'The choices are id, status, total, placed, rush, note, ship.city, zip.'],
    ['total_gte=lots', 'parameter "total_gte" must be a number, but is "lots".'],
    ['id=0x1', 'must be a number'],
    ['id=1&id=.', 'must be a number'],
    ['rush=maybe', 'parameter "rush" must be true or false'],
    ['note_null=yes', 'parameter "note_null" must be true or false'],
    ['placed=soon', 'parameter "placed" must be a date'],
    ['total_like=0', '_like is not for a decimal column'],
  ]) {
    expect(await get(query), query).toMatch(/^400 /);
    expect(await get(query)).toContain(message);
  }
});

test("a column's own name wins over the forms", async () => {
  const get = await serve(list(), { 'db/orders.csv': 'id,q,a,a_ne,_id,b.c,b__c\n1,x,1,1,7,p,r\n2,xx,2,2,8,r,p' });
  for (const query of ['q=x', 'a_ne=1', '_id=7', 'b.c=p', 'b__c=r', 'a_ne_ne=2'])
    expect(await get(query), query).toEqual([1]);
});

describe('a parameter that the mapping uses elsewhere', () => {
  test('is passed over, even if a column has its name', async () => {
    const get = await serve(
      list("SELECT id FROM orders WHERE ${where} AND note LIKE '${note}%' LIMIT ${request.query.n:-9}"),
    );
    expect(await get('note=50&n=5')).toEqual([1, 2]);
  });

  test('still filters where a parent row or the path fills the placeholder', async () => {
    const lines = { query: 'SELECT sku FROM lines WHERE orderId = ${id}', resultType: 'array' };
    const nested = await serve({ ...list(), resultType: 'list', subqueries: { lines } });
    expect(await nested('id=3')).toEqual([{ id: 3, lines: ['A'] }]);
    const child = list('SELECT id FROM lines WHERE orderId = ${id} AND ${where}', filter('lines'));
    expect(await (await serve(csvStub('/orders/{id}', child)))('id=8', '/orders/1')).toEqual([8]);
  });

  test("may be a matcher's, a template's or another filter's", async () => {
    const query = 'SELECT l.id FROM orders o JOIN lines l ON l.orderId = o.id WHERE ${where} AND ${more}';
    const keys = { ...list(query), customParameters: { where: filter(), more: filter('lines') } };
    const get = await serve({
      request: { urlPath: '/x', queryParameters: { key: { equalTo: 'k' }, status: { matches: '.+' } } },
      response: {
        transformers: ['csv', 'response-template'],
        transformerParameters: keys,
        headers: { 'X-Trace': '{{request.query.trace}}' },
      },
    });
    expect(await get('key=k&trace=1&status=open&sku=A&rush=true')).toEqual([7]);
    expect(await get('key=k&status=open&other=1')).toMatch(/^400 .*"other"/);
  });
});

test.each([
  ['SELECT o.id FROM orders o JOIN orders p ON p.id = o.id WHERE ${where}', { as: 'o' }],
  ['SELECT DISTINCT orders.id FROM lines JOIN orders ON orders.id = orderId WHERE ${where}', {}],
  ['SELECT DISTINCT "o o".id FROM lines JOIN orders AS "o o" ON "o o".id = orderId WHERE ${where}', {}],
  ['SELECT id FROM (SELECT * FROM orders) WHERE ${where}', {}],
  ['SELECT id FROM orders WHERE id = 1 AND NOT NOT ${where}', {}],
])('it finds the table in %s', async (query, more) => {
  expect(await (await serve(list(query, filter('orders', more))))('id=1&status=open')).toEqual([1]);
});

test('a wrong table, alias or query shows with no request', async () => {
  const { endpoint } = await openFolder(FILES);
  const faults = (keys) =>
    endpoint(keys)
      .prepare()
      .map(({ message }) => message)
      .join();
  expect(faults(list())).toBe('');
  expect(faults(list(undefined, filter('order')))).toContain(
    'customParameters.where: no table "order". Did you mean "orders"?',
  );
  expect(faults(list(undefined, filter('orders', { as: 'o' })))).toContain('no column "o.id"');
  expect(faults(list('SELECT id FROM orders WHERE ${where} ODER BY id'))).toContain('syntax error');
});

test('equality and ranges use an index', async () => {
  const rows = Array.from({ length: 5000 }, (_, id) => `${id},R-${id},${id}.5,${2000 + (id % 900)}-01-01`);
  const { endpoint, answer, data } = await openFolder({ 'db/orders.csv': `id,ref,total,day\n${rows.join('\n')}` });
  const orders = endpoint(list());
  const prepare = vi.spyOn(data.engine, 'prepare');
  for (const query of ['ref=R-1', 'id=1&id=2', 'total_gte=4990', 'day_gt=2001-01-01&day_lt=2003-01-01']) {
    expect((await answer(orders, query)).kind).toBe('body');
    const { prepared, bindings } = prepare.mock.results.at(-1).value;
    const plan = data.engine.database.sqlite.prepare(`EXPLAIN QUERY PLAN ${prepared.source}`);
    expect(plan.get(bindings.map(() => null)).detail, query).toMatch(/^SEARCH /);
  }
});

test('a search takes 1,500 columns', async () => {
  const line = (cell) => Array.from({ length: 1500 }, (_, at) => cell(at)).join();
  const file = `id,${line((at) => `c${at}`)}\n1,${line(() => 'x')}\n2,${line((at) => (at === 1499 ? 'Ann' : 'y'))}`;
  expect(await (await serve(list(), { 'db/orders.csv': file }))('q=ann')).toEqual([2]);
});

test("it works in HSQLDB's dialect", async () => {
  const get = await serve(list('SELECT o.id FROM orders o WHERE ${where}'), {
    'csv/Database.script': `CREATE TEXT TABLE orders(id INTEGER, name VARCHAR(9), total DECIMAL(5,2), placed DATE)
SET TABLE orders SOURCE 'orders.csv'`,
    'csv/orders.csv': '1,Ann,9.50,2024-01-31\n2,50%,15.00,2024-03-01\n3,,20.00,2024-04-01\n',
  });
  for (const [query, ids] of [
    ['', [1, 2, 3]],
    ['total=9.5', [1]],
    ['total_gte=15&placed_lt=2024-04-01', [2]],
    ['q=aNN', [1]],
    ['name_like=%25', [2]],
    ['id_like=3&name_null=true', [3]],
    ['name_ne=Ann', [2, 3]],
  ]) {
    expect(await get(query), query).toEqual(ids);
  }
});

test('finds by q a joined row that has the text in either table', async () => {
  const { get } = await openFolder();
  const customParameters = { a: { action: 'filter', table: 'people' }, b: { action: 'filter', table: 'pets' } };
  const query = 'SELECT x.id FROM people p JOIN pets AS "x" ON x.ownerId = p.id WHERE ${a} AND ${b}';
  const ids = (request) => get({ customParameters, query, resultType: 'array' }, request);
  expect([await ids('q=ada'), await ids('q=pip'), await ids('q=o&ownerId=3')]).toEqual([[10, 11], [12], [12]]);
});
