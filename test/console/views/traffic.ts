import { expect } from 'vitest';
import { eventually, inspect, openConsole, browserTest as test, textOf } from '../browser.js';
import { person, withStubs } from '../shop.js';

test('the charts follow the requests', async () => {
  const { page, mock } = await openConsole('traffic', withStubs(person));
  const bars = (tone) => eventually(() => page.locator(`path.${tone}`).first().getAttribute('d'));
  await textOf(page.locator('dd')).toBe('0\n0\n–\n–');
  await bars('main').toBe('');
  for (const url of ['/people/1', '/people/2', '/__sandbox/t/people/1', '/nothing']) await mock.request(url);
  await textOf(page.locator('dd')).toMatch(/^4\n1\n[\d.]+ m?s\n[\d.]+ m?s$/);
  expect(await page.getByRole('img', { name: '4 requests, 1 unmatched' }).count()).toBe(1);
  for (const tone of ['alarm', 'faint']) await bars(tone).toMatch(/^M\d/);
  await inspect(page, 'traffic');
  const address = await page.getByRole('link', { name: 'metrics' }).getAttribute('href');
  expect(await (await fetch(address)).text()).toContain('csvmock_requests_total 4');
});

test('the times include a global delay', async () => {
  const { page, mock } = await openConsole('traffic', withStubs(person));
  await mock.admin('PUT', '/settings', { fixedDelay: 300 });
  await mock.request('/people/1');
  await textOf(page.locator('dd')).toMatch(/^1\n0\n[3-9]\d\d ms\n[3-9]\d\d ms$/);
  await textOf(page.locator('main')).toContain('300 ms of the mean');
});
