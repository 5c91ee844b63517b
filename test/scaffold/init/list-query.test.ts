import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { runInit } from '../../../src/scaffold/init/run-init.js';
import { manyRows } from '../../data/sources/csv/read.js';
import { openFolder } from '../../support/data.js';

async function shop() {
  const folder = await openFolder({
    'db/customers.csv': `id,first name\n${manyRows((id) => `${id},Name ${id}`, 5000)}`,
    'db/orders.csv': `id,customerId,reference\n${manyRows((id) => `${id},${id % 5000},R-${id}`)}`,
  });
  await runInit({ rootDir: folder.root, files: [] });
  await folder.data.reload();
  const endpoints = ['customers', 'orders'].flatMap((table) => {
    const { mappings } = JSON.parse(fs.readFileSync(path.join(folder.root, 'mappings', `${table}.json`), 'utf8'));
    const queries = mappings.filter(({ response }) => response.transformers);
    return queries.map(({ name, response }) => [name, folder.endpoint(response.transformerParameters)]);
  });
  return { ...folder, endpoints: new Map(endpoints) };
}

test('every query prepares without a problem', async () => {
  const { endpoints, data } = await shop();
  expect(endpoints.size).toBe(13);
  expect([...endpoints.values()].flatMap((endpoint) => [...endpoint.problems, ...endpoint.prepare()])).toEqual([]);
  expect(data.problems()).toEqual([]);
});

test.each([
  ['List customers', { query: 'first name=Name 7' }, 'first name'],
  ['List orders', { query: 'reference=R-7' }, 'reference'],
  ['List the orders of one of customers', { path: { id: '7' } }, 'customerId'],
])('%s finds its rows and its total by an index', async (name, request, column) => {
  const { endpoints, answer, data } = await shop();
  const prepare = vi.spyOn(data.engine, 'prepare');
  await answer(endpoints.get(name), request);
  const plans = prepare.mock.results.slice(-2).map(({ value: { prepared, bindings } }) => {
    const explain = data.engine.database.sqlite.prepare(`EXPLAIN QUERY PLAN ${prepared.source}`);
    return explain.get(bindings.map(() => null)).detail;
  });
  const search = expect.stringMatching(new RegExp(`^SEARCH .*\\(${column}=\\?\\)`));
  expect(plans).toEqual([search, search]);
});
