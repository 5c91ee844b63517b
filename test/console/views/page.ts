import Fastify from 'fastify';
import { describe, expect, onTestFinished } from 'vitest';
import csvmock from '../../../src/fastify.js';
import { makeFolder } from '../../support/folder.js';
import { serveFolder, stub } from '../../support/server.js';
import {
  card,
  choice,
  eventually,
  follow,
  inspect,
  openConsole,
  openPage,
  press,
  rowsOf,
  tabsOf,
  browserTest as test,
  textOf,
} from '../browser.js';
import { shop, withStubs } from '../shop.js';

describe('the page', () => {
  test('works by keyboard', async () => {
    const { page } = await openConsole('tables', shop);
    await rowsOf(page).toHaveLength(2);
    for (const key of ['/', 'ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
    await textOf(page.locator('h1')).toBe('pets');
    const focusedFilter = page.getByLabel('Filter pet').and(page.locator(':focus'));
    for (let tabs = 0; tabs < 15 && (await focusedFilter.count()) === 0; tabs++) await page.keyboard.press('Tab');
    await page.keyboard.press('w');
    await rowsOf(page).toEqual([['1', 'owl']]);
  });

  test("follows the system's theme until it is switched", async () => {
    const { url } = await serveFolder(shop);
    const page = await openPage(`${url}/__admin/ui`, { colorScheme: 'dark' });
    const red = () =>
      eventually(() => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor))));
    await red().toBeLessThan(50);
    await press(page, 'Switch between light and dark');
    await page.reload();
    await red().toBe(255);
  });

  test('says when the server has gone', async () => {
    const { page, mock } = await openConsole('tables', shop);
    await rowsOf(page).toHaveLength(2);
    await mock.close();
    await textOf(page.getByRole('alert')).toContain('The server does not answer');
  });

  test("works behind the admin API's password, and keeps it from the stubs", async () => {
    const mock = await serveFolder(withStubs(stub('/plain', 'hello')), { adminApiBasicAuth: 'ada:secret' });
    expect(await mock.status('/__admin/ui')).toBe(401);
    const page = await openPage(`${mock.url}/__admin/ui#/stubs`, {
      httpCredentials: { username: 'ada', password: 'secret' },
    });
    await press(page, 'Send');
    await card(page, 'Response').toContain('hello');
    await page.getByRole('link', { name: 'Requests' }).click();
    await page.getByRole('region', { name: 'Request' }).locator('summary').click();
    await card(page, 'Request').toSatisfy((text) => /user-agent/i.test(text) && !/authorization/i.test(text));
  });

  test('works under a prefix in another app', async () => {
    const app = Fastify({ forceCloseConnections: true });
    onTestFinished(() => app.close());
    await app.register(csvmock, {
      prefix: '/mock',
      rootDir: makeFolder(withStubs(stub('/plain', 'hello'))),
      watch: false,
    });
    const page = await openPage(`${await app.listen({ host: '127.0.0.1', port: 0 })}/mock/__admin/ui#/stubs`);
    await press(page, 'Send');
    await card(page, 'Response').toContain('hello');
  });
});

test('a plain WireMock folder has no tab for what it does not use', async () => {
  const { page } = await openConsole('', { 'mappings/a.json': stub('/a') });
  await tabsOf(page).toEqual(['Stubs', 'Requests', 'Traffic', 'State', 'Tools']);
  await textOf(page.locator('h1')).toBe('/a');
  expect(await page.locator('.top select, .user').count()).toBe(0);
});

test("a browser that asks for / is shown the way to its sandbox's console", async () => {
  const mock = await serveFolder(shop);
  const page = await openPage(`${mock.url}/__sandbox/t1/`);
  expect((await page.reload()).status()).toBe(404);
  await inspect(page, 'front-door');
  await follow(page, 'Open the console');
  await eventually(() => choice(page, 'Sandbox').inputValue()).toBe('t1');
});
