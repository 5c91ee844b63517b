import { card, follow, inspect, MARKUP, openConsole, browserTest as test, textOf } from '../browser.js';
import { person, withStubs } from '../shop.js';

const ok = { 200: { description: 'ok' } };
const contract = {
  openapi: '3.0.3',
  info: { title: `Shop ${MARKUP}`, version: '1.2' },
  paths: {
    '/people/{id}': {
      get: {
        summary: 'One person',
        parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
        responses: ok,
      },
    },
    '/pets': {
      get: { summary: MARKUP, responses: ok },
      post: {
        operationId: 'addPet',
        requestBody: { content: { 'application/json': { schema: { type: 'object', required: [MARKUP] } } } },
        responses: ok,
      },
    },
  },
};

test('the contract shows its operations, their stubs, and violations as they come', async () => {
  const { page, mock } = await openConsole('', {
    ...withStubs({ ...person, request: { ...person.request, method: 'GET' } }),
    'api.json': contract,
    'WireMockCsv.json.conf': { openapi: { file: 'api.json' } },
  });
  await follow(page, 'Contract');
  await card(page, 'Operations').toMatch(
    /1 of 3 with a stub.*One person\s+stub.*<b>bold<\/b>\s+no stub.*addPet\s+no stub/s,
  );
  await card(page, 'Violations').toContain('No request or answer has broken the contract');
  await mock.request('/people/abc');
  await mock.request('/pets', { body: {}, headers: { 'Content-Type': 'application/json' } });
  await card(page, 'Violations').toMatch(/POST\s+\/pets.*<b>bold<.*body.*GET\s+\/people\/abc.*"id".*path/s);
  await inspect(page, 'contract');
  await page.getByRole('checkbox', { name: 'No stub' }).check();
  await card(page, 'Operations').not.toContain('One person');
  await page.getByRole('checkbox', { name: 'No stub' }).uncheck();
  await follow(page, 'stub');
  await textOf(page.locator('h1')).toBe('/people/{id}');
  await follow(page, 'Requests');
  await follow(page, 'POST /pets, from the contract');
  await card(page, 'Operations').toContain('addPet');
});
