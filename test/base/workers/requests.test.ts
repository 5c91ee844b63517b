import { expect, test } from 'vitest';
import { csvStub, serveStubs, stub } from '../../support/server.js';

const ENDLESS = '(a+)+b';
/** Several million steps, and then a match. */
const SLOW = '(?:(a+)+b|a+)!';
const TEXT = `${'a'.repeat(23)}!`;
const template = (body) => ({ body, transformers: ['response-template'] });

test.each([
  ['a matcher', { request: { queryParameters: { q: { matches: ENDLESS } } }, response: {} }],
  ['a schema', { request: { queryParameters: { q: { matchesJsonSchema: { pattern: ENDLESS } } } }, response: {} }],
  ['a template', { request: {}, response: template(`{{regexExtract request.query.q '${ENDLESS}'}}`) }],
])('while an expression in %s backtracks, other requests are answered', async (_name, mapping) => {
  const server = await serveStubs([mapping, stub('/quick', 'quick', { priority: 1 })]);
  const endless = server.request(`/?q=${'a'.repeat(80)}`);
  let isDone = false;
  endless.finally(() => {
    isDone = true;
  });
  let answered = 0;
  while (!isDone) answered += Number((await server.text('/quick')) === 'quick');
  expect((await endless).json.error).toContain('took over a second');
  expect(answered).toBeGreaterThan(5);
});

test('a request that starts again writes once, moves its scenario once and is journalled once', async () => {
  const insert = csvStub(
    '/add',
    { query: 'INSERT INTO t VALUES (2) RETURNING id' },
    { transformers: ['csv', 'response-template'], body: `{{regexExtract request.query.q '${SLOW}'}} {{data.0.id}}` },
    { scenarioName: 's', requiredScenarioState: 'Started', newScenarioState: 'added' },
  );
  const count = csvStub('/count', { query: 'SELECT count(*) AS n FROM t' });
  const server = await serveStubs([insert, count], {}, { 'db/t.csv': 'id\n1\n' });
  expect(await server.text(`/add?q=${TEXT}`)).toBe(`${TEXT} 2`);
  expect((await server.request('/count')).json).toEqual([{ n: 2 }]);
  expect((await server.admin('GET', '/scenarios')).json.scenarios[0].state).toBe('added');
  expect((await server.admin('POST', '/requests/count', { urlPattern: `/add\\?q=${SLOW}` })).json.count).toBe(1);
});

test('a slow template sees its request on the other thread', async () => {
  const loops = '{{#each (range 1 700)}}{{#each (range 1 700)}}{{/each}}{{/each}}';
  const body = `${loops}{{request.path.id}} {{request.query.q.1}} {{request.headers.x-key}} {{request.cookies.c}} {{request.body}}`;
  const server = await serveStubs([{ request: { urlPathTemplate: '/a/{id}' }, response: template(body) }]);
  expect(await server.text('/a/7?q=1&q=2', { headers: { 'X-Key': 'k', Cookie: 'c=3' }, body: 'é' })).toBe('7 2 k 3 é');
});
