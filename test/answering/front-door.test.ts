import { expect, test } from 'vitest';
import { serveStubs, stub } from '../support/server.js';

const BROWSER = { headers: { Accept: 'text/html,application/xhtml+xml,*/*;q=0.8' } };

test('a browser that asks for / gets its 404 with a link to the console', async () => {
  const server = await serveStubs([stub('/a', 'a', { name: '<b>bold</b>' })]);
  const { status, text } = await server.request('/', BROWSER);
  expect([status, text.includes('<a href="/__admin/ui">'), text.includes('&lt;b&gt;bold')]).toEqual([404, true, true]);
  expect(await server.text('/__sandbox/t/', BROWSER)).toContain('<a href="/__sandbox/t/__admin/ui">');
});

test('other clients, other paths and a page of the folder are as before', async () => {
  const server = await serveStubs([]);
  for (const answer of [await server.request('/'), await server.request('/x', BROWSER)])
    expect(answer.text).toMatch(/^Request was not matched/);
  server.write({ '__files/index.html': 'home' });
  expect(await server.text('/', BROWSER)).toBe('home');
});
