import fs from 'node:fs';
import { expect, test } from 'vitest';
import { runInit } from '../../../src/scaffold/init/run-init.js';
import { makeFolder } from '../../support/folder.js';
import { serveFolder } from '../../support/server.js';

const TABLE = {
  'db/products.csv': 'sku,label\nA,Nut\nB,Bolt\nC,Nut\n',
  'WireMockCsv.json.conf': { tables: { products: { primaryKey: 'sku' } } },
};
const page = (total, ...items) => [200, { total, items: items.map(([sku, label]) => ({ sku, label })) }];

const MAPPINGS = {
  'the first release': async () => fs.readFileSync(new URL('fixtures/first-release.json', import.meta.url)),
  today: async () => {
    const rootDir = makeFolder(TABLE);
    await runInit({ rootDir, files: [] });
    return fs.readFileSync(`${rootDir}/mappings/products.json`);
  },
};

test.each(Object.keys(MAPPINGS))(
  "the mappings of %s answer the first release's routes and parameters",
  async (name) => {
    const { request } = await serveFolder({ ...TABLE, 'mappings/products.json': await MAPPINGS[name]() });
    for (const [method, url, body, expected] of [
      ['GET', '/products?label=Nut&sku=', undefined, page(2, ['A', 'Nut'], ['C', 'Nut'])],
      ['GET', '/products?sort=sku&order=desc&limit=1&offset=1', undefined, page(3, ['B', 'Bolt'])],
      ['POST', '/products', { sku: 'D', label: 'Pin', other: 1 }, [201, { sku: 'D', label: 'Pin' }]],
      ['POST', '/products', { sku: 'D' }, [409, expect.anything()]],
      ['POST', '/products', [7], [400, expect.anything()]],
      ['PATCH', '/products/A', { sku: 'Z' }, [200, { sku: 'A', label: 'Nut' }]],
      ['PUT', '/products/A', {}, [200, { sku: 'A' }]],
      ['DELETE', '/products/B', undefined, [204, '']],
      ['GET', '/products/B', undefined, [404, { error: 'No such row in products.' }]],
    ]) {
      const { status, text } = await request(url, { method, body });
      expect([status, text && JSON.parse(text)], `${method} ${url}`).toEqual(expected);
    }
  },
);
