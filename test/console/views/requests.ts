import { card, inspect, MARKUP, openConsole, browserTest as test, textOf } from '../browser.js';
import { person, withStubs } from '../shop.js';

test('requests appear as they come, and an unmatched one shows the closest stub and the difference', async () => {
  const guarded = { name: 'Guarded', request: { urlPath: '/a', headers: { Key: { equalTo: 'right' } } }, response: {} };
  const { page, mock } = await openConsole('requests', withStubs(person, guarded));
  await textOf(page.locator('main')).toContain('No requests yet');
  await mock.request('/a', { headers: { Key: MARKUP }, body: MARKUP });
  await card(page, 'Closest stub').toMatch(/Guarded.*right.*<img src=x><b>bold<\/b>/s);
  await card(page, 'Request').toContain(MARKUP);
  await inspect(page, 'requests');
  await mock.request('/people/9');
  await card(page, 'Queries').toContain('0 rows');
  await page.getByRole('checkbox', { name: 'Unmatched' }).check();
  await textOf(page.locator('.item .label')).toBe('/a');
});
