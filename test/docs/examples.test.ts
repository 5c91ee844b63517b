import fs from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../src/index.js';
import { curlExamples, runCurl } from '../support/curl-examples.js';
import { makeFolder } from '../support/folder.js';
import { filesIn, makeProject, runIn } from '../support/project.js';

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
    await expectExamples(readme, await serve('.'));
  });

  it('shows a mapping of the example', () => {
    const { mappings } = JSON.parse(fs.readFileSync('mappings/products.json', 'utf8'));
    expect(mappings[0]).toMatchObject(JSON.parse(/```json\n(.*?)```/s.exec(readme)[1]));
  });

  it('links to every page of the docs', () => {
    const pages = fs.readdirSync('docs', { recursive: true }).filter((name) => name.includes('.'));
    for (const name of pages) expect(readme).toContain(`(docs/${name})`);
  });
});

it('the page on time gives the answers that it prints', async () => {
  const page = fs.readFileSync('docs/reference/time.md', 'utf8');
  await expectExamples(page, await serve(makeFolder(filesIn(page))));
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
    ['localhost:8080/orders/1002', '"tracking":null,"links":["/customers/1","/orders/1002/delivery"]}'],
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
    if (recipe.includes('csvmock/vitest'))
      return expect(await runIn(makeProject(filesIn(recipe)), 'vitest/vitest.mjs', 'run')).toMatch(
        /Tests +[1-9] passed/,
      );
    const stock = { request: { url: '/stock/NUT' }, response: { jsonBody: { sku: 'NUT', available: 120 } } };
    const backEnd = await serve(makeFolder({ 'mappings/stock.json': stock }));
    const files = [...recipe.matchAll(/^`(\S+)`\n\n```\w+\n(.*?)```/gms)].map(([, name, content]) => [
      name,
      content.replace('http://localhost:9000', backEnd.url),
    ]);
    await expectExamples(recipe, await serve(makeFolder(Object.fromEntries(files))));
  });
});
