import { expect, test } from 'vitest';
import { checkFolder } from '../../src/server/check-folder.js';
import { makeFolder } from '../support/folder.js';
import { csvStub, serveStubs, stub } from '../support/server.js';

const TABLES = { 'db/people.csv': 'id,name,http,wait\n1,Ada,,\n2,"Zoë & ""Co""",402,3\n' };
const person = { query: 'SELECT id, name FROM people WHERE id = ${id}', resultType: 'object' };
const serve = (mappings, options) => serveStubs(mappings, options, TABLES);
const lastEvent = async (server) => (await server.admin('GET', '/requests?limit=1')).json.requests[0];

test('values come decoded from the path, and from both kinds of form', async () => {
  const query = "SELECT '${v}' || '${request.path.0}' || '${request.form.f}'";
  const server = await serve([csvStub('/echo/{v}', { query, resultType: 'value' })]);
  const body = '--b\r\nContent-Disposition: form-data; name="f"\r\n\r\n!\r\n--b--\r\n';
  expect(
    (await server.request('/echo/a%20b+', { body, headers: { 'Content-Type': 'multipart/form-data; boundary=b' } }))
      .json,
  ).toBe('a b+echo!');
  expect(
    (
      await server.request('/echo/x', {
        body: 'f=%3F',
        headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
      })
    ).json,
  ).toBe('xecho?');
});

test("a row sets the status, a header and the delay in place of the stub's", async () => {
  const query = 'SELECT id, http, wait, http AS code FROM people WHERE id = ${id}';
  const fromRow = { status: 'http', delay: 'wait', headers: { 'X-Code': 'code' } };
  const server = await serve([
    csvStub('/p/{id}', { query, fromRow }, { statusMessage: 'Fine', headers: { 'x-code': 'none' } }),
  ]);
  expect(await server.request('/p/1')).toMatchObject({
    status: 200,
    statusMessage: 'Fine',
    headers: { 'x-code': 'none', 'content-type': 'application/json' },
  });
  expect(await server.request('/p/2')).toMatchObject({
    status: 402,
    statusMessage: 'Payment Required',
    headers: { 'x-code': '402' },
  });
  expect((await lastEvent(server)).timing.addedDelay).toBe(3);
});

test('a stub that falls through leaves its scenario alone, and its query in the journal', async () => {
  const scenario = { priority: 1, scenarioName: 's', newScenarioState: 'found' };
  const server = await serve([
    csvStub('/p/{id}', { ...person, noLines: { fallThrough: true } }, {}, scenario),
    stub('/p/9', 'next'),
  ]);
  const state = async () => (await server.admin('GET', '/scenarios')).json.scenarios[0].state;
  expect(await server.text('/p/9')).toBe('next');
  expect((await lastEvent(server)).queries).toMatchObject([{ place: 'query', values: ['9'], rows: 0 }]);
  expect(await server.text('/p/8')).toContain('its query found no rows');
  expect(await state()).toBe('Started');
  await server.text('/p/1');
  expect(await state()).toBe('found');
});

test.each([
  [{ headers: { 'Content-Type': 'text/xml' }, body: '<n>{{data.name}}</n>' }, '<n>Zoë &amp; &quot;Co&quot;</n>'],
  [{ headers: { 'Content-Type': 'application/json' }, body: '"{{data.name}}"' }, '"Zoë & \\"Co\\""'],
  [{ jsonBody: { n: '{{data.name}}' } }, '{"n":"Zoë & \\"Co\\""}'],
  [{ body: '{{data.name}}' }, 'Zoë & "Co"'],
  [{}, '{"id":2,"name":"Zoë & \\"Co\\""}'],
])('a template over the rows escapes for its type: %j', async (response, text) => {
  const headers = { ...response.headers, 'X-Id': '{{data.id}}' };
  const parameters = { ...person, noLines: { status: 404, response: 'none' } };
  const server = await serve([
    csvStub('/p/{id}', parameters, { ...response, headers, transformers: ['csv', 'response-template'] }),
  ]);
  expect(await server.request('/p/2')).toMatchObject({ text, headers: { 'x-id': '2' } });
  expect(await server.request('/p/9')).toMatchObject({ status: 404, text: 'none' });
});

test('every kind of reset undoes writes', async () => {
  const server = await serve([
    csvStub('/clear', { query: 'DELETE FROM people' }),
    csvStub('/n', { query: 'SELECT count(*) FROM people', resultType: 'value' }),
  ]);
  for (const reset of [() => server.admin('POST', '/reset'), () => server.admin('POST', '/csv/reset'), server.reset]) {
    await server.text('/clear');
    expect(await server.text('/n')).toBe('0');
    await reset();
    expect(await server.text('/n')).toBe('2');
  }
});

test('verbose logs each query, with request text kept on its line', async () => {
  const server = await serve([csvStub('/p/{id}', person)], { verbose: true });
  await server.text('/p/a%0A%1B');
  expect(server.logged).toEqual([
    expect.stringMatching(/^GET \/p\/a%0A%1B -> 200 in \d+ ms \(mappings\/stubs.json\)$/),
    expect.stringMatching(/^ {2}query: SELECT .* with .*a\\n\\u001b.* -> 0 rows in [\d.]+ ms$/),
  ]);
});

test('the admin API lists tables, runs queries and names inputs', async () => {
  const server = await serve([]);
  const { id } = (await server.admin('POST', '/mappings', csvStub('/p/{id}', person))).json;
  expect((await server.admin('GET', '/csv/tables')).json.tables).toMatchObject([{ name: 'people', rows: 2 }]);
  expect((await server.admin('GET', `/csv/inputs/${id}`)).json).toEqual({ inputs: ['id'] });
  expect((await server.admin('POST', '/csv/query', { sql: 'SELECT id FROM people' })).json).toMatchObject({
    columns: ['id'],
    rows: [[1], [2]],
  });
  for (const body of [{ sql: 'DELETE FROM people' }, {}, '{'])
    expect((await server.admin('POST', '/csv/query', body)).status).toBe(400);
});

test('the status follows reloads, and a query is checked again when its table changes', async () => {
  const server = await serve([csvStub('/p/{id}', person)]);
  const status = async () => (await server.admin('GET', '/csv/status')).json;
  const before = await status();
  expect(before.problems).toEqual([]);
  expect((await server.admin('POST', '/csv/reload')).json).toEqual(before);
  server.write({ 'db/people.csv': 'id,nome\n1,Ada\n' });
  await server.reload();
  const after = await status();
  expect(after.revision).toBeGreaterThan(before.revision);
  expect(after.problems).toEqual([
    {
      severity: 'error',
      stubId: expect.any(String),
      message: expect.stringMatching(/^mappings\/stubs.json: query: .*"name"/),
    },
  ]);
  expect(server.logged).toContain(`error: ${after.problems[0].message}`);
});

test('checkFolder reports queries, mappings and body files', async () => {
  const mappings = [
    csvStub('/a', { query: 'SELECT nmae FROM people' }),
    { request: { url: '/b' }, response: { bodyFileName: 'x' } },
  ];
  const result = await checkFolder({
    rootDir: makeFolder({ ...TABLES, 'mappings/a.json': { mappings }, 'mappings/b.json': '{' }),
  });
  expect(result).toMatchObject({ tables: 1, stubs: 2 });
  expect(result.problems.map(({ severity, message }) => `${severity} ${message}`)).toEqual([
    expect.stringMatching(/^error mappings\/b.json line 1/),
    expect.stringMatching(/^error mappings\/a.json: ANY \/a: query: .*nmae/),
    'warning mappings/a.json: ANY /b: response.bodyFileName: there is no file "x" in __files.',
  ]);
});

test('a misspelt path is closest to the template that it would have matched', async () => {
  const server = await serveStubs([csvStub('/products/{productId}', {}), csvStub('/products', {})]);
  expect(await server.text('/product/3')).toContain('stub:    /products/{productId}');
});

test.each([
  [{ rollbackOnError: true }, 200, ['Ada']],
  [{ rollbackOnError: true, fromRow: undefined }, 422, ['Ada']],
  [{ rollbackOnError: true, fromRow: undefined }, 201, ['Eve']],
  [{}, 200, ['Eve']],
])('with %j and the status %i, a write leaves %j', async (keys, status, names) => {
  const query = "UPDATE people SET name = 'Eve' WHERE id = 1 RETURNING 409 AS s";
  const write = csvStub('/write', { query, fromRow: { status: 's' }, ...keys });
  const read = csvStub('/read', { query: 'SELECT name FROM people WHERE id = 1', resultType: 'array' });
  const server = await serve([{ ...write, response: { ...write.response, status } }, read]);
  expect((await server.request('/write')).status).toBe('fromRow' in keys ? status : 409);
  expect((await server.request('/read')).json).toEqual(names);
});

test('the csv helper writes cells that a spreadsheet reads as they are', async () => {
  const rows = csvStub('/csv', { query: "SELECT name, -1.5 AS n, '=1' AS f, http FROM people" });
  const response = {
    transformers: ['csv', 'response-template'],
    body: '{{#each data}}{{csv name n f http}}\n{{/each}}',
  };
  const server = await serve([{ ...rows, response: { ...rows.response, ...response } }]);
  expect((await server.request('/csv')).text).toBe(`Ada,-1.5,'=1,\n"Zoë & ""Co""",-1.5,'=1,402\n`);
});
