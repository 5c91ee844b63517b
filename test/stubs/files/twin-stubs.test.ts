import { expect, test } from 'vitest';
import { checkFolder } from '../../../src/server/check-folder.js';
import { makeFolder } from '../../support/folder.js';
import { csvStub, serveFolder, stub } from '../../support/server.js';

const warningsFor = async (a, b) => {
  const rootDir = makeFolder({ 'db/t.csv': 'id\n1\n', 'mappings/a.json': a, 'mappings/b.json': b });
  return (await checkFolder({ rootDir })).problems.map(({ message }) => message);
};

test('twin stubs get a warning that names the one that answers', async () => {
  const headers = { A: { equalTo: '1' }, B: { equalTo: '2' } };
  const a = { request: { urlPath: '/x', method: 'ANY', headers }, response: { body: 'a' }, priority: 5 };
  const b = {
    request: { headers: { B: headers.B, A: headers.A }, urlPath: '/x', cookies: {} },
    response: { body: 'b' },
  };
  expect(await warningsFor(a, b)).toEqual([
    'mappings/a.json: this stub never answers: mappings/b.json has the same request, priority and scenario state, and answers in its place. Remove one, or give them different priorities.',
  ]);
  const server = await serveFolder({ 'mappings/a.json': a, 'mappings/b.json': b });
  expect(await server.text('/x', { headers: { A: '1', B: '2' } })).toBe('b');
});

test('a twin that a reload brings is logged', async () => {
  const server = await serveFolder({ 'mappings/a.json': stub('/x') });
  server.write({ 'mappings/b.json': stub('/x') });
  await server.reload();
  expect(server.logged).toContainEqual(expect.stringMatching(/^warning: mappings\/a.json: this stub never answers/));
});

test.each([
  ['priority', stub('/x'), stub('/x', 'b', { priority: 1 })],
  ['scenario state', stub('/x'), stub('/x', 'b', { scenarioName: 's', requiredScenarioState: 'Started' })],
  [
    'falling through',
    csvStub('/x', { query: 'SELECT 1' }),
    csvStub('/x', { query: 'SELECT id FROM t', noLines: { fallThrough: true } }),
  ],
])('stubs that differ by %s are no twins', async (_, a, b) => {
  expect(await warningsFor(a, b)).toEqual([]);
});
