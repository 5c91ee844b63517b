import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { runImport } from '../../../../src/scaffold/import/run-import.js';
import { makeFolder } from '../../../support/folder.js';
import { imported } from './recordings.js';

const NUT = { code: 'A-1', label: 'Nut' };
const BOLT = { code: 'B-2', label: 'Bolt' };
const get = (url, response, more = {}) => ({ request: { method: 'GET', url }, response, ...more });

test("a recorder's scenario gives the order of reads and writes", async () => {
  const state = (required, next) => ({
    scenarioName: 'scenario-1-parts',
    requiredScenarioState: required,
    newScenarioState: next,
  });
  const { report, json, everything } = await imported(
    {
      'mappings/a.json': get('/parts', { jsonBody: [NUT, BOLT] }, state('scenario-1-parts-2')),
      'mappings/b.json': {
        request: {
          method: 'POST',
          url: '/parts',
          headers: { Authorization: { equalTo: 'Bearer s3cret' } },
          bodyPatterns: [{ equalToJson: JSON.stringify(BOLT) }],
        },
        response: { status: 201, body: JSON.stringify(BOLT), headers: { 'Set-Cookie': 'a=s3cret' } },
      },
      'mappings/c.json': get('/parts', { bodyFileName: 'parts.json' }, state('Started', 'scenario-1-parts-2')),
      '__files/parts.json': [NUT],
    },
    '.',
  );
  expect(report).toContain('tables answer 3,');
  expect(await json('/parts')).toEqual([NUT]);
  expect(everything).not.toMatch(/s3cret|Authorization|Cookie/);
});

test('other stubs are carried over, and the servers that they name are not called', async () => {
  const calls = [];
  const server = http.createServer((request, response) => response.end(String(calls.push(request.url))));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const mappings = [
    { request: { urlPathPattern: '/.*' }, response: { proxyBaseUrl: url } },
    get('/parts', { jsonBody: [NUT, BOLT] }),
    get('/hook', { body: 'OK' }, { serveEventListeners: [{ name: 'webhook', parameters: { method: 'GET', url } }] }),
    { request: { urlPath: '/parts', headers: { 'X-Fail': { equalTo: '1' } } }, response: { status: 503 } },
    { request: { method: 'GET', urlPath: '/health' }, response: { body: 'up' } },
  ];
  const { summary, json, status, text } = await imported(
    { 'old/mappings/all.yaml': JSON.stringify({ mappings }) },
    'old/mappings',
  );
  expect(summary.notes[0]).toContain('Carried over 3 stubs');
  expect(await json('/parts/B-2')).toEqual(BOLT);
  expect(await status('/parts', { headers: { 'X-Fail': '1' } })).toBe(503);
  expect(await text('/health?deep=1')).toBe('up');
  expect(calls).toEqual([]);
});

test.each([
  [{ 'notes.txt': '' }, 'there are no WireMock stubs'],
  [{ 'mappings/a.json': '{"request": ' }, 'a.json line 1'],
  [{ 'mappings/a.json': get('/up', { body: 'OK' }) }, 'no stub gives fixed JSON'],
  [{ 'mappings/a.json': get('/up', { bodyFileName: '../mappings/a.json' }) }, 'has no file "../mappings/a.json"'],
])('a folder that cannot be used gets its cause: %#', async (files, cause) => {
  await expect(runImport(makeFolder(), makeFolder(files))).rejects.toThrow(cause);
});

test('a folder is not imported into itself', async () => {
  const root = makeFolder({ 'mappings/a.json': get('/parts', { jsonBody: [NUT] }) });
  await expect(runImport(root, root)).rejects.toThrow('Name another with --root-dir');
});

test('a write that takes any body is remembered, and of two stubs for one request the success is taken', async () => {
  const mappings = [
    {
      request: { method: 'GET', url: '/pets', headers: { Authorization: { equalTo: 'a' } } },
      response: { jsonBody: [{ id: 1, name: 'Rex' }] },
    },
    get('/pets', { status: 401 }),
    { request: { method: 'POST', url: '/pets' }, response: { status: 201, jsonBody: { id: 9, name: 'Tib' } } },
  ];
  const { report, summary, json } = await imported({ 'mappings/a.json': { mappings } }, '.');
  expect(report).toContain('tables answer 2, and fixed stubs 0');
  expect(summary.notes).toEqual(['Left out 1 stub for a request that another one answers.']);
  await json('/pets', { body: { name: 'Mo' } });
  expect(await json('/pets/2')).toEqual({ id: 2, name: 'Mo' });
});

test('a stub that refuses one credential does not come to refuse all requests', async () => {
  const mappings = [
    get('/parts', { jsonBody: [NUT] }),
    {
      priority: 1,
      request: { urlPattern: '/.*', headers: { Authorization: { equalTo: 'Bearer old' } } },
      response: { status: 401 },
    },
  ];
  const { summary, json } = await imported({ 'mappings/a.json': { mappings } }, '.');
  expect(summary.notes).toEqual(['Left out 1 stub for a wrong credential, since none is written.']);
  expect(await json('/parts')).toEqual([NUT]);
});
