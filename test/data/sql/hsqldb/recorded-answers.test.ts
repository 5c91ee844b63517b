import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { openShop } from './shop.js';

/** Each entry is a query, then the labels and rows that HSQLDB 2.7.1 gave in UTC, without its padding of literals. */
const RECORDED = fs
  .readFileSync(new URL('recorded-answers.txt', import.meta.url), 'utf8')
  .trim()
  .split('\n\n')
  .map((entry) => entry.split('\n'));

test('queries give the labels, values and order that HSQLDB gives', async () => {
  vi.stubEnv('TZ', 'UTC');
  const { data } = await openShop();
  expect(RECORDED.length).toBeGreaterThan(300);
  for (const [sql, answer] of RECORDED) {
    const { columns, rows = [] } = await data.query(sql).then(JSON.parse, ({ message }) => ({ columns: message }));
    expect.soft([columns, ...rows], sql).toEqual(JSON.parse(answer));
  }
}, 30_000);
