import { csvStub } from '../../support/server.js';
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

test('the mismatch of a long body names its field', async () => {
  const order = (price) => ({ note: 'x'.repeat(2000), lines: [{ price: 1 }, { price }] });
  const wanting = { request: { urlPath: '/o', bodyPatterns: [{ equalToJson: order(2) }] }, response: {} };
  const { page, mock } = await openConsole('requests', withStubs(wanting));
  await mock.request('/o', { body: order(3) });
  await card(page, 'Closest stub').toMatch(/body at \$\.lines\[1\]\.price does not match\s+Stub\s+2\s+Request\s+3$/);
});

test('a query says how many of its values are not shown', async () => {
  const some = csvStub('/some', { query: 'SELECT * FROM people WHERE id IN (${ids})' });
  const { page, mock } = await openConsole('requests', withStubs(some));
  await mock.request(`/some?ids=${Array.from({ length: 25 }, (_, at) => at + 1)}`);
  await card(page, 'Queries').toMatch(/\?20 = 20\s+and 5 more values/);
});

test('a request that broke the contract is marked, with the reason', async () => {
  const parameters = [{ name: 'n', in: 'query', schema: { type: 'integer' } }];
  const paths = { '/a': { get: { parameters, responses: { 200: { description: 'ok' } } } } };
  const { page, mock } = await openConsole('requests', {
    'api.json': { openapi: '3.0.3', info: { title: 'A', version: '1' }, paths },
    'WireMockCsv.json.conf': { openapi: { file: 'api.json', validation: 'soft' } },
  });
  for (const url of ['/a?n=1', '/a?n=x']) await mock.request(url);
  await textOf(page.locator('.item:has(.badge.error)')).toMatch(/^GET\s+\/a\?n=x\s+contract\s+\d{3}\s+[\d:]+$/);
  await textOf(page.locator('.pane .notice')).toMatch(/The request broke the contract: .*"n"/);
  await inspect(page, 'request-contract');
});
