import { expect } from 'vitest';
import { csvStub, stub } from '../../support/server.js';
import {
  choice,
  field,
  follow,
  inspect,
  MARKUP,
  openConsole,
  press,
  restart,
  browserTest as test,
  textOf,
  typedIn,
} from '../browser.js';
import { person, withStubs } from '../shop.js';

const saved = (page, path) => textOf(page.locator('h1')).toBe(path);

test('an endpoint that cannot work is held back with the reason, until it is saved anyway', async () => {
  const { page, mock } = await openConsole('stubs/new', withStubs(person, stub('/taken')));
  await field(page, 'Path').fill('/people/{other}');
  await field(page, 'Body').fill('{"open": ');
  await choice(page, 'Method').selectOption('ANY');
  await press(page, 'Save');
  await textOf(page.locator('.notice')).toMatch(
    /The body is not JSON.*takes all the requests of the stub ANY \/people\/\{id\}/s,
  );
  await inspect(page, 'endpoint-doubts');
  await press(page, 'JSON');
  const faults = [
    [stub('/taken'), 'takes all the requests of the stub ANY /taken'],
    [stub('/people/me', '', { priority: 9 }), 'never answers, because the stub ANY /people/{id}'],
    [stub('noslash'), 'a path starts with "/"'],
    [stub('/a/:id'), 'write {id} in "urlPathTemplate"'],
    [stub('/users/{id}'), 'braces here match only themselves'],
    [stub('/café'), 'clients send it as %C3%A9'],
    [csvStub('/join', { query: 'SELECT * FROM people a JOIN people b' }), 'two columns are named "id"'],
    [csvStub('/sql', { query: 'SELECT nmae FROM people' }), 'no column "nmae"'],
    [{ ...stub('/file'), response: { bodyFileName: 'gone.json' } }, 'there is no file "gone.json"'],
    [{ ...stub('/two'), response: { body: 'a', jsonBody: {} } }, 'jsonBody: ignored, because there is also "body"'],
  ];
  for (const [mapping, reason] of faults) {
    await field(page, 'Mapping as JSON').fill(JSON.stringify(mapping));
    await press(page, 'Save');
    await textOf(page.locator('.notice')).toContain(reason);
  }
  expect((await mock.admin('GET', '/mappings')).json.meta.total).toBe(2);
  await press(page, 'Save anyway');
  await saved(page, '/two');
  await textOf(page.locator('.notice')).toContain('jsonBody: ignored');
});

test('fixed answers are made in the form, and those that are kept answer the same after a restart', async () => {
  const { page, mock } = await openConsole('requests', {
    'mappings/zz.json': csvStub('/{any}', { query: 'SELECT 1' }),
  });
  await mock.request('/v1/health?full=1', { method: 'POST' });
  await follow(page, 'Make an endpoint');
  await typedIn(page, 'Path').toBe('/v1/health');
  await field(page, 'Status').fill('503');
  await field(page, 'Body').fill(`{"id": 9007199254740993, "note": "${MARKUP}"}`);
  await inspect(page, 'endpoint-fixed');
  await press(page, 'Save');
  await saved(page, '/v1/health');
  for (const path of ['/before', '/brief']) {
    await follow(page, 'New stub');
    await field(page, 'Path').fill(path);
    await field(page, 'Content type').fill('text/plain');
    await field(page, 'Body').fill(path);
    await field(page, 'Keep it').setChecked(path === '/before');
    await press(page, 'Save');
    await saved(page, path);
  }
  const answers = async (server) => {
    const { status, text, headers } = await server.request('/v1/health', { method: 'POST' });
    return [status, text, headers['content-type'], await server.text('/before')];
  };
  const wanted = [503, `{"id":9007199254740993,"note":"${MARKUP}"}`, 'application/json', '/before'];
  expect([await answers(mock), await mock.text('/brief')]).toEqual([wanted, '/brief']);
  const again = await restart(mock);
  expect([await answers(again), await again.text('/brief')]).toEqual([wanted, '[{"1":1}]']);
});

test('the form and the JSON are two views, and the form keeps what it does not show', async () => {
  const request = { method: 'GET', urlPathPattern: '/a/.*', headers: { Key: { equalTo: 'k' } } };
  const response = { status: 200, body: '{ "a": 1.50 }', headers: { 'content-type': 'application/json', 'X-A': 'b' } };
  const { page, mock } = await openConsole('stubs', { 'mappings/a.json': { priority: 2, request, response } });
  await follow(page, 'Edit');
  await field(page, 'Path pattern').fill('/b/.*');
  await press(page, 'JSON');
  await field(page, 'Mapping as JSON').fill((await field(page, 'Mapping as JSON').inputValue()).replace('200', '201'));
  await press(page, 'Form');
  await typedIn(page, 'Status').toBe('201');
  await press(page, 'Save');
  await saved(page, '/b/.*');
  expect((await mock.admin('GET', '/mappings')).json.mappings).toMatchObject([
    { priority: 2, request: { ...request, urlPathPattern: '/b/.*' }, response: { ...response, status: 201 } },
  ]);
});

test('a table becomes a list, and an unmatched request one of its rows', async () => {
  const { page, mock } = await openConsole('tables/orders', {
    'db/customers.csv': 'id,name\n1,Ada\n',
    'db/orders.csv': 'id,customerId,total\n7,1,9.50\n',
  });
  await follow(page, 'Make an endpoint');
  await field(page, 'customer').check();
  await inspect(page, 'endpoint-table');
  await press(page, 'Save');
  await saved(page, '/orders');
  await mock.request('/api/v2/customers/1');
  await follow(page, 'Requests');
  await follow(page, 'Make an endpoint');
  await typedIn(page, 'Path').toBe('/api/v2/customers/{id}');
  await field(page, 'orders').check();
  await field(page, 'Path').fill('/api/v2/customers/{nmae}');
  await press(page, 'Save');
  await textOf(page.locator('.notice')).toContain("the path's {nmae} is no column of customers");
  await field(page, 'Path').fill('/api/v2/customers');
  await choice(page, 'Rows').selectOption('item');
  await press(page, 'Save');
  await saved(page, '/api/v2/customers/{id}');
  const [order, ada] = [
    { id: 7, customerId: 1, total: 9.5 },
    { id: 1, name: 'Ada' },
  ];
  const answers = (server) =>
    Promise.all(['/orders', '/api/v2/customers/1'].map(async (url) => (await server.request(url)).json));
  const wanted = [
    { items: [{ ...order, customer: ada }], total: 1 },
    { ...ada, orders: [order] },
  ];
  expect(await answers(mock)).toEqual(wanted);
  expect(await answers(await restart(mock))).toEqual(wanted);
});
