import { expect, test } from 'vitest';
import { csvStub, serveFolder, serveStubs, stub } from '../../support/server.js';

const id = (n) => `00000000-0000-4000-8000-00000000000${n}`;
const paths = async (server, route = '/mappings') =>
  (await server.admin('GET', route)).json.mappings.map(({ request }) => request.urlPath);

test('a stub is created, read, replaced in its place and deleted', async () => {
  const server = await serveFolder();
  const created = await server.request('/__admin/mappings', {
    body: stub('/a', 'one', { id: id(1) }),
    headers: { 'Content-Type': 'nonsense' },
  });
  expect(created).toMatchObject({ status: 201, headers: { 'content-type': 'application/json' } });
  expect(created.json).toEqual({
    id: id(1),
    uuid: id(1),
    request: { method: 'ANY', urlPath: '/a' },
    response: { status: 200, body: 'one' },
  });
  expect((await server.admin('POST', '/mappings', created.json)).status).toBe(422);
  await server.admin('POST', '/mappings', stub('/b'));
  await server.admin('PUT', `/mappings/${id(1)}`, stub('/c', 'two', { id: id(2) }));
  expect([await paths(server), await paths(server, '/mappings?offset=1&limit=1')]).toEqual([['/b', '/c'], ['/c']]);
  expect((await server.admin('GET', `/mappings/${id(1)}`)).json.response.body).toBe('two');
  const statuses = [];
  for (const one of [id(1), id(1), 'x']) statuses.push((await server.admin('DELETE', `/mappings/${one}`)).status);
  expect(statuses).toEqual([200, 404, 400]);
});

test('a stub is replaced through the route of older clients', async () => {
  const server = await serveFolder();
  const edit = async () => (await server.admin('POST', '/mappings/edit', stub('/a', 'two', { id: id(1) }))).status;
  expect(await edit()).toBe(404);
  await server.admin('POST', '/mappings', stub('/a', 'one', { id: id(1) }));
  expect([await edit(), await server.text('/a')]).toEqual([204, 'two']);
});

test.each([
  ['{"request": {', 'not valid JSON'],
  ['[]', 'must be a JSON object'],
  [{ response: { statusCode: 200 } }, 'response: unknown key "statusCode". Did you mean "status"?'],
  [{ request: { headers: { A: { equalsTo: 'b' } } } }, 'Did you mean "equalTo"?'],
  [{ request: { urlPattern: '/x(' } }, 'request.urlPattern: '],
  [{ request: { urlPathTemplate: '/{id}', pathParameters: { ID: { equalTo: '1' } } } }, 'the template has no {ID}'],
  [{ response: { delayDistribution: { type: 'uniform', lower: 1 } } }, '"upper" is missing'],
  [{ response: { fault: 'EMPTY' } }, 'response.fault: unknown value'],
  [{ serveEventListeners: [{ name: 'webhook', parameters: {} }] }, '"url" is missing'],
  [csvStub('/a', { mask: 7 }), 'response.transformerParameters: mask: must be a list'],
])('a wrong mapping is a 422 that says why: %j', async (mapping, cause) => {
  const server = await serveFolder();
  const { status, json } = await server.admin('POST', '/mappings', mapping);
  expect([status, json.error, json.errors[0].title]).toEqual([
    422,
    expect.stringContaining(cause),
    expect.stringContaining(cause),
  ]);
  expect(await paths(server)).toEqual([]);
});

test('an unknown key beside an operator is only a warning', async () => {
  const server = await serveFolder();
  const request = { bodyPatterns: [{ equalToJson: '{}', jsonCompareMode: 'LENIENT' }] };
  expect((await server.admin('POST', '/mappings', { request })).status).toBe(201);
  expect(server.logged).toEqual([expect.stringMatching(/^warning: .*unknown key "jsonCompareMode"/)]);
});

test('an import is whole or nothing, and follows its options', async () => {
  const server = await serveStubs([stub('/file')]);
  const importing = (mappings, importOptions) => server.admin('POST', '/mappings/import', { mappings, importOptions });
  expect((await importing([stub('/a'), stub('/b', [])])).json.errors).toMatchObject([
    { source: { pointer: '/mappings/1/response/body' } },
  ]);
  await importing([stub('/a', '', { id: id(1) }), stub('/b')]);
  await importing([stub('/ignored', '', { id: id(1) })], { duplicatePolicy: 'IGNORE' });
  expect(await paths(server)).toEqual(['/a', '/b', '/file']);
  await importing([stub('/c', '', { id: id(1) })], { deleteAllNotInImport: true });
  expect(await paths(server)).toEqual(['/c']);
});

test('stubs are removed by metadata, by their request and for want of use', async () => {
  const server = await serveStubs([stub('/a', '', { metadata: { team: 'x' } }), stub('/b'), stub('/c'), stub('/d')]);
  const pattern = { matchesJsonPath: { expression: '$.team', equalTo: 'x' } };
  expect((await server.admin('POST', '/mappings/find-by-metadata', pattern)).json.meta.total).toBe(1);
  await server.admin('POST', '/mappings/remove-by-metadata', pattern);
  await server.admin('POST', '/mappings/remove', stub('/b'));
  await server.text('/c');
  expect(await paths(server, '/mappings/unmatched')).toEqual(['/d']);
  await server.admin('DELETE', '/mappings/unmatched');
  expect(await paths(server)).toEqual(['/c']);
  await server.admin('POST', '/mappings/reset');
  expect(await paths(server)).toEqual(['/d', '/c', '/b', '/a']);
});

test('body files are written, listed, read and deleted', async () => {
  const server = await serveFolder();
  await server.admin('PUT', '/files/sub/a%20b.bin', Buffer.from([0, 255]));
  expect((await server.admin('GET', '/files')).json).toEqual(['sub/a b.bin']);
  expect([...(await server.admin('GET', '/files/sub/a%20b.bin')).bytes]).toEqual([0, 255]);
  await server.admin('DELETE', '/files/sub/a%20b.bin');
  expect((await server.admin('GET', '/files/sub/a%20b.bin')).status).toBe(404);
});

test('settings are replaced, extended and checked', async () => {
  const server = await serveFolder();
  await server.admin('PUT', '/settings', { fixedDelay: 1, extended: { a: 1 } });
  await server.admin('PATCH', '/settings/extended', { extended: { b: 2 } });
  expect((await server.admin('POST', '/settings', { fixedDelay: 'long' })).status).toBe(422);
  expect((await server.admin('GET', '/settings')).json.settings).toMatchObject({
    fixedDelay: 1,
    extended: { a: 1, b: 2 },
  });
});

test.each(['/nothing', '/ui/package.json', '/ui/..%2F..%2Fpackage.json'])('%s is a 404 in JSON', async (route) => {
  expect(await (await serveFolder()).admin('GET', route)).toMatchObject({
    status: 404,
    json: { error: expect.any(String) },
  });
});

test('the console is served under a strict policy, also with a trailing slash', async () => {
  const server = await serveFolder();
  const page = await fetch(`${server.url}/__admin/ui/`);
  expect([page.url, page.headers.get('content-type')]).toEqual([
    `${server.url}/__admin/ui`,
    'text/html; charset=utf-8',
  ]);
  expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
  expect((await server.admin('GET', '/ui/app.js')).headers['content-type']).toContain('text/javascript');
});
