import fs from 'node:fs';
import { expect, test } from 'vitest';
import { csvStub, serveFolder, stub } from '../../support/server.js';

const SLOW = { timeout: 20_000 };
const SHOP = {
  'db/items.csv': 'name\nkettle\n',
  'db/shops.csv': 'name\nquay\n',
  'mappings/items.json': csvStub('/items', { query: 'SELECT name FROM items' }),
  'mappings/shops.json': csvStub('/shops', { query: 'SELECT name FROM shops' }),
  'mappings/banner.json': stub('/banner', 'open'),
  'mappings/zone.json': stub('/zone', 'base'),
  'mappings/page.json': { request: { url: '/page' }, response: { bodyFileName: 'page.txt' } },
  '__files/page.txt': 'plenty',
  '__files/logo.txt': 'logo',
  'profiles/empty/db/items.csv': 'name\n',
  'profiles/empty/mappings/banner.json': stub('/sorry', 'sorry', { persistent: true }),
  'profiles/empty/mappings/extra.yaml': 'request: {urlPath: /zone}\nresponse: {body: profile}',
  'profiles/empty/__files/page.txt': 'none',
  'profiles/other/db/shops.csv': 'name\nhill\n',
};
const texts = (mock, ...urls) => Promise.all(urls.map((url) => mock.text(url)));

test("a profile's files replace those of their names, and its other stubs are the newest", async () => {
  const mock = await serveFolder(SHOP, { profile: 'empty' });
  expect(await texts(mock, '/items', '/shops', '/sorry', '/zone', '/page', '/__admin/files/logo.txt')).toEqual([
    '[]',
    '[{"name":"quay"}]',
    'sorry',
    'profile',
    'none',
    'logo',
  ]);
  expect(await mock.status('/banner')).toBe(404);
  expect((await mock.admin('GET', '/files')).json).toEqual(['logo.txt', 'page.txt']);
});

test('with no profile, nothing in profiles counts', async () => {
  expect(await texts(await serveFolder(SHOP), '/items', '/banner', '/zone', '/page')).toEqual([
    '[{"name":"kettle"}]',
    'open',
    'base',
    'plenty',
  ]);
});

test.each(['emtpy', '', '..', 'empty/db'])('the name %j stops the start, and lists the profiles', async (profile) => {
  await expect(serveFolder(SHOP, { profile })).rejects.toThrow(
    `There is no profile "${profile}". The profiles are empty, other.`,
  );
});

test("edits in a profile apply, and with its folder gone the folder's own files show", async () => {
  const mock = await serveFolder(SHOP, { profile: 'other', watch: true });
  mock.write({
    'profiles/other/mappings/banner.json': stub('/banner', 'shut'),
    'profiles/other/db/items.csv': 'name\npan\n',
  });
  await expect.poll(() => texts(mock, '/banner', '/items'), SLOW).toEqual(['shut', '[{"name":"pan"}]']);
  mock.write({ 'profiles/other': null });
  await expect.poll(() => texts(mock, '/banner', '/items'), SLOW).toEqual(['open', '[{"name":"kettle"}]']);
  mock.write({ 'profiles/other/mappings/banner.json': stub('/banner', 'back') });
  await expect.poll(() => mock.text('/banner'), SLOW).toBe('back');
});

test('a file is changed where it is, and a new one goes to the profile', async () => {
  const mock = await serveFolder(SHOP, { profile: 'empty' });
  const read = (name) => fs.readFileSync(`${mock.root}/${name}`, 'utf8');
  for (const name of ['page.txt', 'logo.txt', 'new.txt']) await mock.admin('PUT', `/files/${name}`, 'put');
  expect(
    ['__files/page.txt', 'profiles/empty/__files/page.txt', '__files/logo.txt', 'profiles/empty/__files/new.txt'].map(
      read,
    ),
  ).toEqual(['plenty', 'put', 'put', 'put']);
  await mock.admin('POST', '/mappings', stub('/new', 'new', { persistent: true }));
  expect(fs.readdirSync(`${mock.root}/profiles/empty/mappings`)).toHaveLength(3);
  expect(await mock.status('/__admin/files/..%2F..%2Fother%2Fdb%2Fshops.csv')).toBe(404);
});

test("deleting the last stub of a profile's file does not bring back the file under it", async () => {
  const mock = await serveFolder(SHOP, { profile: 'empty' });
  const { id } = (await mock.admin('GET', '/mappings')).json.mappings.find(({ persistent }) => persistent);
  await mock.admin('DELETE', `/mappings/${id}`);
  await mock.reset();
  expect([await mock.status('/sorry'), await mock.status('/banner')]).toEqual([404, 404]);
});
