import fs from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../src/index.js';
import { curlExamples, runCurl } from '../support/curl-examples.js';
import { makeFolder } from '../support/folder.js';
import { filesIn } from '../support/project.js';

async function serve(rootDir) {
  const mock = await startServer({ rootDir, port: 0 });
  onTestFinished(() => mock.close());
  return mock;
}

async function expectExamples(markdown, { url }) {
  const examples = curlExamples(markdown);
  expect(examples).not.toEqual([]);
  for (const { command, output } of examples) expect(await runCurl(command, url), command).toBe(output);
}

describe('the README', () => {
  const readme = fs.readFileSync('README.md', 'utf8');

  it('prints the answers that the example gives', async () => {
    await expectExamples(readme.slice(readme.indexOf('## The example')), await serve('.'));
  });

  it('shows a mapping of the example', () => {
    const { mappings } = JSON.parse(fs.readFileSync('mappings/orders.json', 'utf8'));
    expect(mappings[0]).toMatchObject(JSON.parse(/```json\n(.*?)```/s.exec(readme)[1]));
  });

  it('links to every page of the docs', () => {
    const pages = fs.readdirSync('docs', { recursive: true }).filter((name) => name.includes('.'));
    for (const name of pages) expect(readme).toContain(`(docs/${name})`);
  });
});

describe('the rest of the example', () => {
  it.each([
    ['localhost:8080/origins', '{"version":1,"data":["Brazil","Colombia","Ethiopia","Indonesia"]}'],
    [
      "'localhost:8080/search?origins=brazil;+ethiopia'",
      '[{"name":"Morning Tide","aboveAverage":-1.38},{"name":"Highland Mist","aboveAverage":1.37}]',
    ],
    [`localhost:8080/quote -d '{"productIds": [1, 3]}'`, '23.5'],
    ["localhost:8080/me -H 'X-Api-Key: key-pier'", '{"id":3,"name":"Pier Nine Kiosk"}'],
    ["localhost:8080/me -H 'Cookie: key=key-pier'", '{"id":3,"name":"Pier Nine Kiosk"}'],
    ['localhost:8080/me -d key=key-pier', '{"id":3,"name":"Pier Nine Kiosk"}'],
    ['localhost:8080/me', '{"error":"Unknown API key"}'],
    ['localhost:8080/orders/1003', '"lines":[{"id":4,"orderId":1003,"productId":3,"quantity":6}]}'],
    [
      "'localhost:8080/customers/1/orders?size=1'",
      '{"data":[{"id":1002,"placed":"2025-02-03","status":"open"}],"meta":{"count":2}}',
    ],
    ['localhost:8080/api/customers/1 -X DELETE', 'still referred to by 2 rows of orders'],
    ['localhost:8080/odata/customers(3)', '"name":"Pier Nine Kiosk","address__city":"Seattle"'],
    [
      'localhost:8080/customers/2',
      '"orders":[{"id":1003,"status":"cancelled","lines":[{"quantity":6,"product":{"name":"Night Ferry"}}]}]',
    ],
    [`localhost:8080/orders/1002/ship -d '{"tracking": "TR-1"}'`, '{"id":1002,"status":"shipped"}'],
    ['localhost:8080/orders/1002/delivery', '{"message":"This order is open"}'],
    ['localhost:8080/orders/1002/tracking', '"tracking":null,"links":["/customers/1","/orders/1002/delivery"]}'],
    [
      `localhost:8080/graphql -H 'Content-Type: application/json' -d '{"query": "{ order(id: 1003) { lines { quantity } } }"}'`,
      '{"data":{"order":{"lines":[{"quantity":6}]}}}',
    ],
    ['localhost:8080/api/product', 'It matches, but the path names no table or relation that it serves.'],
    ['localhost:8080/orders/1001/delivery', '{"tracking":"TR-58213"}'],
    ['localhost:8080/orders/9/delivery', '{"error":"Not found"}'],
    ["localhost:8080/soap/orders -d '<GetOrder><id>1001</id></GetOrder>'", '<Order id="1001">shipped</Order>'],
    [`localhost:8080/payments -d '{"card": "5"}'`, '{"verdict":"unknown card"}'],
  ])('curl %s', async (args, expected) => {
    expect(await runCurl(`curl ${args}`, (await serve('.')).url)).toContain(expected);
  });
});

describe('each recipe gives the answers printed under it', () => {
  const recipes = fs.readFileSync('docs/guides/recipes.md', 'utf8').split(/^## /m).slice(1);

  it.each(recipes.map((text) => [text.split('\n')[0], text]))('%s', async (_, recipe) => {
    const stock = { request: { url: '/stock/NUT' }, response: { jsonBody: { sku: 'NUT', available: 120 } } };
    const backEnd = await serve(makeFolder({ 'mappings/stock.json': stock }));
    const files = filesIn(recipe.replace('http://localhost:9000', backEnd.url));
    await expectExamples(recipe, await serve(makeFolder(files)));
  });
});
