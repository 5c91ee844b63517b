import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import {
  card,
  field,
  follow,
  inspect,
  MARKUP,
  openConsole,
  press,
  restart,
  browserTest as test,
  textOf,
} from '../browser.js';

/** It echoes, lets a browser check its cache, and redirects `/old`. */
async function serveTarget() {
  const server = http.createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const headers = { ETag: '"1"', 'Cache-Control': 'no-cache', 'Content-Type': 'text/plain' };
    if (request.url === '/old') response.writeHead(302, { Location: `http://${request.headers.host}/new` }).end();
    else if (request.headers['if-none-match']) response.writeHead(304, headers).end();
    else response.writeHead(200, headers).end(decodeURIComponent(request.url) + body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

async function startRecording() {
  const [target, { page, mock }] = [await serveTarget(), await openConsole('tools')];
  await field(page, 'Target').fill(target);
  await press(page, 'Start recording');
  await card(page, 'Recorder').toContain(`go on to ${target}`);
  return { page, mock };
}

test("a browser's requests are recorded through a reset, and the kept stubs answer only for them", async () => {
  const { page, mock } = await startRecording();
  await inspect(page, 'recorder');
  await mock.reset();
  const browse = () =>
    page.evaluate(async () => {
      const post = (body) => ['/find', { method: 'POST', headers: { 'Content-Type': 'application/json' }, body }];
      const texts = [];
      for (const request of [['/twice'], ['/twice'], ['/old'], post('{"a":1,"b":2}'), post('{"a":1}')])
        texts.push(await (await fetch(...request)).text());
      return texts;
    });
  const real = await browse();
  expect(real).toEqual(['/twice', '/twice', '/new', '/find{"a":1,"b":2}', '/find{"a":1}']);
  await press(page, 'Stop recording');
  await press(page, 'Keep 5 stubs');
  await textOf(page.locator('.lifetime')).toContain('Kept in mappings/');
  expect(await browse()).toEqual(real);
  const again = await restart(mock);
  expect(await browse()).toEqual(real);
  expect(await again.text('/twice')).toBe('/twice');
  expect(await again.status('/find', { body: { a: 1, c: 3 } })).toBe(404);
});

test('a review is there in another tab and after a restart', async () => {
  const { page, mock } = await startRecording();
  const kept = `/keep?q=${encodeURIComponent(MARKUP)}`;
  for (const url of [kept, '/drop', '/drop']) await mock.request(url);
  await press(page, 'Stop recording');
  await card(page, 'Recorded stubs').toContain('Keep 2 stubs');
  const again = await restart(mock);
  const other = await page.context().newPage();
  await other.goto(`${mock.url}/__admin/ui`);
  await follow(other, '2 stubs to review');
  await field(other, 'Keep GET /drop').uncheck();
  await press(other, `Show GET /keep?q=${MARKUP}`);
  await card(other, 'Recorded stubs').toContain(`"body": "/keep?q=${MARKUP}"`);
  await inspect(other, 'recorded');
  await press(other, 'Keep 1 stub');
  await textOf(other.locator('h1')).toBe('/keep');
  await card(page, 'Recorder').toContain('Start recording');
  expect(await page.locator('.notice').count()).toBe(0);
  expect([await again.status('/drop'), await again.status(kept)]).toEqual([404, 200]);
  expect(fs.readdirSync(path.join(mock.root, 'mappings'))).toHaveLength(1);
});

test('a review that was not written says so, and so does its loss', async () => {
  const { page, mock } = await startRecording();
  await mock.request('/a');
  await field(page, 'Write the stubs to mappings/').uncheck();
  await press(page, 'Stop recording');
  await card(page, 'Recorded stubs').toContain('a reset or a restart loses these stubs');
  await restart(mock);
  await textOf(page.locator('.notice')).toContain('What was being recorded, and not yet in mappings/, is lost.');
  await inspect(page, 'recording-lost');
});
