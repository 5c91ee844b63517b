import { expect, test } from 'vitest';
import { csvStub, serveStubs } from '../../support/server.js';

const at = (request, more = {}) => ({ request, response: {}, ...more });
const key = { headers: { Key: { equalTo: 'k' } } };
const PEOPLE = { 'db/people.csv': 'id,name\n1,Ada\n' };

test('a rival is named only where one stub takes all the requests of another', async () => {
  for (const [old, added, isRival] of [
    [at({ method: 'GET', url: '/a?x=1' }), at({ urlPath: '/a' }), true],
    [at({ urlPath: '/a', ...key }), at({ urlPathPattern: '/a.*' }), true],
    [at({ urlPath: '/a' }), at({ urlPath: '/a', ...key }), false],
    [at({ urlPath: '/a' }), at({ url: '/a' }), false],
    [at({ method: 'GET', urlPath: '/a' }), at({ method: 'POST', urlPath: '/a' }), false],
    [at({ urlPathTemplate: '/a/{id}' }), at({ urlPath: '/a/me' }), false],
    [at({ urlPath: '/a' }), at({ urlPath: '/a' }, { priority: 1 }), false],
    [at({ urlPath: '/a' }), at({ urlPath: '/a' }, { scenarioName: 's', requiredScenarioState: 'Late' }), false],
    [at({ urlPath: '/a' }), csvStub('/a', { query: 'SELECT 1', noLines: { fallThrough: true } }), false],
  ]) {
    const mock = await serveStubs([old]);
    const { problems } = (await mock.admin('POST', '/csv/stubs/check', added)).json;
    expect(problems, JSON.stringify([old, added])).toHaveLength(isRival ? 1 : 0);
  }
});

test('a stub is no rival of itself, and columns that are renamed or hidden do not clash', async () => {
  const join = 'SELECT * FROM people a JOIN people b';
  const mock = await serveStubs([at({ urlPath: '/v1/items:batch' })], {}, PEOPLE);
  const [{ mapping }] = (await mock.admin('GET', '/csv/stubs')).json.stubs;
  const problemsOf = async (json, query = '') =>
    (await mock.admin('POST', `/csv/stubs/check${query}`, json)).json.problems;
  expect(await problemsOf(at(mapping.request), `?id=${mapping.id}`)).toEqual([]);
  expect(await problemsOf(csvStub('/j', { query: join, mask: ['id', 'name'] }))).toEqual([]);
  expect(
    await problemsOf(csvStub('/j', { query: 'SELECT 1', subqueries: { s: { query: join, mask: ['id'] } } })),
  ).toMatchObject([{ message: expect.stringContaining('subqueries.s.query: two columns are named "name"') }]);
});

test('a conditional write is refused unless it names the present version', async () => {
  const mock = await serveStubs([at({ urlPath: '/a' })], {}, { '__files/a.txt': 'a' });
  const [{ mapping, version }] = (await mock.admin('GET', '/csv/stubs')).json.stubs;
  const put = (path, headers, body) => mock.status(`/__admin/${path}`, { method: 'PUT', headers, body });
  const edit = () => put(`mappings/${mapping.id}`, { 'If-Match': `"${version}"` }, at({ urlPath: '/b' }));
  expect([await edit(), await edit()]).toEqual([200, 412]);
  const create = (name) => put(`files/${name}`, { 'If-None-Match': '*' }, 'new');
  expect([await create('a.txt'), await create('b.txt'), await mock.text('/__admin/files/a.txt')]).toEqual([
    412,
    200,
    'a',
  ]);
});
