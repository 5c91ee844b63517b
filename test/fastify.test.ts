import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import csvmock from '../src/fastify.js';
import { makeFolder } from './support/folder.js';
import { csvStub, send } from './support/server.js';

async function mounted(prefix) {
  const echo = {
    body: '{{request.baseUrl}} {{request.url}} {{request.body}}',
    headers: { 'Set-Cookie': ['a=1', 'b=2'] },
    transformers: ['response-template'],
  };
  const mappings = [
    { request: {}, response: echo },
    csvStub('/pets/{id}', { query: 'SELECT name FROM pets WHERE id = ${id}' }),
  ];
  const app = Fastify();
  onTestFinished(() => app.close());
  app.addHook('onRequest', async (request, reply) => {
    reply.header('X-App', 'mine');
    if (request.headers['x-banned']) return reply.code(401).send();
  });
  app.post('/own', async (request) => request.body);
  await app.register(csvmock, {
    prefix,
    rootDir: makeFolder({ 'db/pets.csv': 'id,name\n1,Rex\n', 'mappings/a.json': { mappings } }),
  });
  return app;
}

test('a folder is served under a prefix, beside the routes and behind the hooks of the app', async () => {
  const url = await (await mounted('/mock')).listen({ host: '127.0.0.1', port: 0 });
  expect((await send(url, '/mock/pets/1')).json).toEqual([{ name: 'Rex' }]);
  expect(await send(url, '/mock?q', { body: '<a/>', headers: { 'Content-Type': 'text/xml' } })).toMatchObject({
    text: `${url}/mock /?q <a/>`,
    headers: { 'x-app': 'mine', 'set-cookie': ['a=1', 'b=2'] },
  });
  expect((await send(url, '/own', { body: { a: 1 }, headers: { 'Content-Type': 'application/json' } })).json).toEqual({
    a: 1,
  });
  expect((await send(url, '/mockery')).status).toBe(404);
  expect((await send(url, '/mock/pets/1', { headers: { 'X-Banned': '1' } })).status).toBe(401);
  expect((await send(url, '/mock/__admin/requests/count', { body: { urlPath: '/pets/1' } })).json.count).toBe(1);
  expect((await send(url, '/mock/__admin/mappings', { headers: { Host: 'other.test' } })).status).toBe(403);
  expect((await send(url, '/mock/__admin/shutdown', { method: 'POST' })).status).toBe(403);
});

test.each(['', '/a/b/'])('inject reaches a mock under "%s"', async (prefix) => {
  const app = await mounted(prefix);
  const base = prefix.replace(/\/$/, '');
  expect((await app.inject(`${base}/pets/1`)).json()).toEqual([{ name: 'Rex' }]);
  expect((await app.inject({ method: 'POST', url: `${base}/x`, payload: 'text' })).body).toContain('/x text');
  expect((await app.inject({ method: 'POST', url: `${base}/__admin/requests/count`, payload: {} })).json().count).toBe(
    2,
  );
});

test('the app closes while an event stream is open', async () => {
  const app = Fastify();
  const mapping = { request: { url: '/events' }, response: { openSseChannel: true, body: 'data: hello\n\n' } };
  await app.register(csvmock, { rootDir: makeFolder({ 'mappings/a.json': mapping }) });
  const { body } = await fetch(`${await app.listen({ port: 0, host: '127.0.0.1' })}/events`);
  const reader = body.getReader();
  expect(Buffer.from((await reader.read()).value).toString()).toContain('hello');
  await app.close();
  expect(app.server.listening).toBe(false);
});
