import fs from 'node:fs';
import path from 'node:path';
import Fastify from 'fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import csvmock from '../../src/fastify.js';
import { makeFolder } from '../support/folder.js';
import { serveFolder, serveStubs, stub } from '../support/server.js';
import { HOURS_ID, inBox, SHOP } from './shop.js';

const admin = (server, name, method, route, body) =>
  server.request(`/__sandbox/${name}/__admin${route}`, { method, body });
const listed = async (server) => (await server.admin('GET', '/csv/sandboxes')).json.sandboxes;
const count = async (server, name) => (await admin(server, name, 'POST', '/requests/count', {})).json.count;

describe('naming', () => {
  test.each([
    ['/__sandbox/a', { 'X-Mock-Sandbox': 'b' }, 'a'],
    ['/__sandbox/a%3A1', {}, 'a:1'],
    ['', { 'X-Mock-Sandbox': 'b', baggage: 'mock-sandbox=c' }, 'b'],
    ['', { baggage: 'x=1, mock-sandbox = c%3A1 ;ttl=1', Cookie: 'mock-sandbox=d' }, 'c:1'],
    ['', { baggage: 'x=1;mock-sandbox=c', Cookie: 'a=b; mock-sandbox="d"' }, 'd'],
    ['', { Cookie: 'not-mock-sandbox=d; mock-sandbox=' }, 'default'],
  ])('%s %j is in %s', async (prefix, headers, name) => {
    const server = await serveFolder(SHOP);
    await server.request(`${prefix}/hours`, { headers });
    expect((await listed(server)).filter(({ requests }) => requests > 0).map((one) => one.name)).toEqual([name]);
  });

  test.each([
    '/__sandbox/',
    '/__sandbox//hours',
    '/__sandbox/../hours',
    '/__sandbox/a%2Fb/hours',
    '/__sandbox/é/__admin/health',
  ])('%s is refused', async (url) => {
    const answer = await (await serveFolder(SHOP)).request(url.replace('é', '%C3%A9'));
    expect([answer.status, answer.json.error]).toEqual([400, expect.stringContaining('is no name for a sandbox')]);
  });

  test('one connection may serve several sandboxes', async () => {
    const { url } = await serveFolder(SHOP);
    const take = async (name) => (await fetch(`${url}/take/1`, inBox(name))).text();
    expect([await take('a'), await take('b'), await take('a'), await take('default')]).toEqual(['2', '2', '1', '2']);
  });

  test('the password holds behind the prefix, and a refused request begins no sandbox', async () => {
    const server = await serveFolder(SHOP, { adminApiBasicAuth: 'a:b' });
    expect(await server.status('/__sandbox/t/__admin/mappings')).toBe(401);
    const { json } = await server.request('/__admin/csv/sandboxes', { auth: 'a:b' });
    expect(json.sandboxes.map(({ name }) => name)).toEqual(['default']);
  });
});

describe('stubs', () => {
  test("an edit of a file's stub holds in its sandbox until the file changes that stub", async () => {
    const server = await serveFolder({ 'mappings/a.json': stub('/hours', '9-17', { id: HOURS_ID }) });
    await admin(server, 'edits', 'PUT', `/mappings/${HOURS_ID}`, stub('/hours', 'closed'));
    await admin(server, 'removes', 'DELETE', `/mappings/${HOURS_ID}`);
    const answers = async () => [
      await server.text('/hours', inBox('edits')),
      await server.status('/hours', inBox('removes')),
    ];
    const save = (files) => server.write(files) ?? server.reload();
    await save({ 'mappings/b.json': stub('/other') });
    expect(await answers()).toEqual(['closed', 404]);
    await save({ 'mappings/a.json': stub('/hours', '8-16', { id: HOURS_ID }) });
    expect(await answers()).toEqual(['8-16', 200]);
    await save({ 'mappings/a.json': stub('/hours', '9-17', { id: HOURS_ID }) });
    expect(await answers()).toEqual(['9-17', 200]);
  });

  test('clearing its stubs takes no file from the others, but a sandbox can delete what it saved', async () => {
    const server = await serveFolder({ 'mappings/a.json': stub('/kept', 'yes', { persistent: true }) });
    await admin(server, 't', 'POST', '/mappings', stub('/own', 'own', { persistent: true }));
    expect(await server.text('/own')).toBe('own');
    await admin(server, 't', 'DELETE', '/mappings');
    expect([
      await server.status('/kept', inBox('t')),
      await server.status('/kept'),
      await server.status('/own'),
    ]).toEqual([404, 200, 404]);
    expect(fs.readdirSync(path.join(server.root, 'mappings'))).toEqual(['a.json']);
  });

  test('a scenario ends with its last stub', async () => {
    const server = await serveFolder();
    const step = stub('/s', 'first', { scenarioName: 's', requiredScenarioState: 'Started', newScenarioState: 'done' });
    for (let round = 0; round < 2; round++) {
      await admin(server, 't', 'POST', '/mappings', step);
      expect([await server.status('/s', inBox('t')), await server.status('/s', inBox('t'))]).toEqual([200, 404]);
      await admin(server, 't', 'DELETE', '/mappings');
    }
  });
});

describe('outgoing calls', () => {
  test('a recording takes its own sandbox only', async () => {
    const target = await serveStubs([stub('/a'), stub('/b')]);
    const server = await serveFolder();
    await admin(server, 'rec', 'POST', '/recordings/start', { targetBaseUrl: target.url, persist: false });
    expect([await server.status('/__sandbox/rec/a'), await server.status('/b')]).toEqual([200, 404]);
    expect((await server.admin('GET', '/recordings/status')).json.status).toBe('NeverStarted');
    const { mappings } = (await admin(server, 'rec', 'POST', '/recordings/stop')).json;
    expect(mappings.map(({ request }) => request.url)).toEqual(['/a']);
    await target.close();
    expect([await server.status('/a', inBox('rec')), await server.status('/a')]).toEqual([200, 404]);
  });

  test('a webhook stays in the sandbox that set it off', async () => {
    const server = await serveFolder(SHOP);
    const serveEventListeners = [{ name: 'webhook', parameters: { url: `${server.url}/take/1` } }];
    await admin(server, 't', 'POST', '/mappings', stub('/pay', 'ok', { serveEventListeners }));
    await server.request('/pay', inBox('t'));
    await expect.poll(() => server.text('/books/1', inBox('t')), { timeout: 10_000 }).toBe('2');
    expect(await server.text('/books/1')).toBe('3');
  });
});

describe('limits', () => {
  test('one too many is a 503 until another is deleted', async () => {
    const server = await serveFolder(SHOP, { maxSandboxes: 1 });
    await server.request('/hours', inBox('a'));
    const refused = await server.request('/hours', inBox('b'));
    expect([refused.status, refused.json.error]).toEqual([503, expect.stringContaining('--max-sandboxes')]);
    expect((await server.admin('PUT', '/csv/sandboxes/c', { from: 'a' })).status).toBe(503);
    await server.admin('DELETE', '/csv/sandboxes/a');
    expect(await server.status('/hours', inBox('b'))).toBe(200);
  });

  test('an idle sandbox ends, and the default one does not', async () => {
    const server = await serveFolder(SHOP, { sandboxIdle: 1 });
    for (const name of ['a', 'default']) await server.request('/take/1', inBox(name));
    await expect.poll(() => listed(server), { timeout: 10_000 }).toMatchObject([{ name: 'default', changedRows: 1 }]);
    expect(await server.text('/books/1', inBox('a'))).toBe('3');
  });

  test("the journal's bytes are taken from the largest sandbox", async () => {
    const server = await serveFolder(SHOP, { maxRequestJournalBytes: 50_000 });
    const post = (name) => server.request('/hours', inBox(name, { body: 'x'.repeat(4000) }));
    for (const name of ['quiet', 'quiet', ...Array(30).fill('busy'), 'quiet']) await post(name);
    expect([await count(server, 'quiet'), await count(server, 'busy')]).toEqual([3, 7]);
    await server.admin('DELETE', '/csv/sandboxes/busy');
    for (let sent = 0; sent < 7; sent++) await post('quiet');
    expect(await count(server, 'quiet')).toBe(10);
  });
});

describe('mock.sandbox()', () => {
  test('arranges rows, and reads what the app changed', async () => {
    const server = await serveFolder(SHOP);
    const box = server.sandbox();
    expect(await box.addRows('books', [{ title: 'New', stock: 5n }])).toEqual([{ id: 3, title: 'New', stock: 5 }]);
    await box.addRows('loans', 'reader\nOla\n');
    await fetch(`${box.url}/take/1`);
    expect(await server.text('/books/3', { headers: box.headers })).toBe('5');
    const book = { id: 1, title: 'Tides' };
    expect((await box.changes()).tables).toEqual({
      books: {
        inserted: [{ id: 3, title: 'New', stock: 5 }],
        updated: [{ before: { ...book, stock: 3 }, after: { ...book, stock: 2 } }],
        deleted: [],
      },
      loans: { inserted: [{ id: 2, reader: 'Ola' }], updated: [], deleted: [] },
    });
    await server.reset();
    expect(await server.text('/books/1', { headers: box.headers })).toBe('2');
    await box.reset();
    expect(await box.changes()).toEqual({ tables: {} });
    await box[Symbol.asyncDispose]();
    await box.close();
    expect((await listed(server)).map(({ name }) => name)).toEqual(['default']);
  });

  test('names the fault of a name or a row', async () => {
    const server = await serveFolder(SHOP, { sandboxHeader: 'X-Run' });
    expect(() => server.sandbox('a b')).toThrow('"a b" is no name for a sandbox');
    const box = server.sandbox('mine');
    expect(box.headers).toEqual({ 'X-Run': 'mine' });
    await expect(box.addRows('books', [{ stock: 'many' }])).rejects.toThrow('stock');
    await expect(box.addRows('books', { id: 1 })).rejects.toThrow('must be an array of objects');
  });
});

test('the Fastify plugin has sandboxes behind its own prefix', async () => {
  const app = Fastify();
  onTestFinished(() => app.close());
  await app.register(csvmock, { prefix: '/mock', rootDir: makeFolder(SHOP), watch: false });
  const get = async (url, headers) => (await app.inject({ url, headers })).body;
  expect(await get('/mock/__sandbox/t/take/1')).toBe('2');
  expect([await get('/mock/books/1', inBox('t').headers), await get('/mock/books/1')]).toEqual(['2', '3']);
  const rows = { method: 'POST', url: '/mock/__sandbox/t/__admin/csv/tables/loans/rows', body: 'reader\nOla\n' };
  expect((await app.inject({ ...rows, headers: { 'content-type': 'text/csv' } })).statusCode).toBe(201);
  expect(await get('/mock/__sandbox/t/loans')).toBe('["Mina","Ola"]');
});
