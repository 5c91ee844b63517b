import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { serveStubs, stub } from '../../support/server.js';
import {
  card,
  eventually,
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

test('a dropped file is shown, becomes an API when asked, and can be grown', async () => {
  const { page, mock } = await openConsole('stubs');
  await textOf(page.locator('main')).toContain('stub');
  const dataTransfer = await page.evaluateHandle((markup) => {
    const dropped = new DataTransfer();
    dropped.items.add(new File([`id,name,${markup}\n1,Ada,x\n2,Sam,y\n`], 'people.csv'));
    dropped.items.add(new File(['%PDF'], 'notes.pdf'));
    return dropped;
  }, MARKUP);
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await card(page, 'people.csv').toContain('/people/{id}');
  await card(page, 'notes.pdf').toContain('notes.pdf: this is not a CSV');
  expect(fs.readdirSync(mock.root)).toEqual([]);
  await inspect(page, 'import');
  await press(page, 'Make the API');
  await card(page, 'people.csv').toContain('Wrote db/people.csv');
  expect((await mock.request('/people/2')).json.name).toBe('Sam');

  await follow(page, 'Grow');
  await field(page, 'Rows of people').fill('1,000');
  await press(page, 'Start growing');
  await card(page, 'Profile large').toContain('1,000 rows');
  await inspect(page, 'grow');
  expect(fs.existsSync(path.join(mock.root, 'profiles/large/db/people.csv'))).toBe(true);
  expect((await (await restart(mock, { profile: 'large' })).request('/people')).json.total).toBe(1000);
});

test('a recording is turned into tables, which answer in place of its stubs, also after a restart', async () => {
  const teas = [
    { id: 1, name: 'Green' },
    { id: 2, name: 'Black' },
  ];
  const json = (urlPath, jsonBody) => ({
    request: { urlPath },
    response: { jsonBody, headers: { 'Content-Type': 'application/json' } },
  });
  const target = await serveStubs([json('/teas', teas), json('/teas/1', teas[0]), json('/version', 3), stub('/hello')]);
  const { page, mock } = await openConsole('tools');
  await field(page, 'Target').fill(target.url);
  await press(page, 'Start recording');
  await card(page, 'Recorder').toContain('go on to');
  for (const url of ['/teas', '/teas/1', '/version', '/hello']) await mock.request(url);
  await press(page, 'Stop recording');
  await page.getByRole('button', { name: 'Keep 4 stubs' }).waitFor();
  await press(page, 'Turn into tables');
  await card(page, 'Tables from the recording').toContain('/teas/{id}');
  await inspect(page, 'recording-import');
  await press(page, 'Make the API');
  await card(page, 'Tables from the recording').toContain('Wrote');
  await eventually(async () => (await mock.admin('GET', '/csv/overview')).json.stubsToReview).toBe(0);
  const answers = (server) => Promise.all(['/teas/2', '/version', '/hello'].map((url) => server.text(url)));
  const expected = [JSON.stringify(teas[1]), '3', '/hello'];
  expect(await answers(mock)).toEqual(expected);
  await mock.admin('PATCH', '/csv/tables/teas/rows/1', { set: { name: 'White' } });
  expect((await mock.request('/teas/1')).json.name).toBe('White');
  expect(await answers(await restart(mock))).toEqual(expected);
});
