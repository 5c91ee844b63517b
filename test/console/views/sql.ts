import fs from 'node:fs';
import path from 'node:path';
import { describe, expect } from 'vitest';
import { csvStub } from '../../support/server.js';
import {
  downloaded,
  eventually,
  field,
  follow,
  inspect,
  MARKUP,
  openConsole,
  press,
  rowsOf,
  browserTest as test,
  textOf,
} from '../browser.js';
import { shop } from '../shop.js';

describe('SQL', () => {
  test('runs a query, refuses a write, and saves a mapping that answers', async () => {
    const { page, mock } = await openConsole('sql', shop);
    const editor = page.getByLabel('SQL');
    await editor.fill('DELETE FROM people');
    await editor.press('Control+Enter');
    await textOf(page.getByRole('alert')).toMatch(/read/);
    await editor.fill('SELECT sum(name) FROM people');
    await press(page, 'Run');
    await textOf(page.locator('.pane .notice.warning')).toContain('set tables.people.columns');
    await editor.fill('SELECT name -- just the name\nFROM people\nWHERE id = 2');
    await press(page, 'Run');
    await rowsOf(page).toEqual([["Sam O'Neil"]]);
    await press(page, 'Make a mapping');
    await page.getByLabel('Answer with').selectOption('The first row');
    await inspect(page, 'sql');
    await press(page, 'Save stub');
    await textOf(page.locator('h1')).toBe('/people');
    expect((await mock.request('/people')).json).toEqual({ name: "Sam O'Neil" });
    expect(fs.readdirSync(path.join(mock.root, 'mappings'))).toHaveLength(1);
  });

  test("takes over a table's filter, and copies its mapping", async () => {
    const { page } = await openConsole('tables/people', shop);
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.getByLabel('Filter id').fill('1');
    await rowsOf(page).toHaveLength(1);
    await page.getByRole('link', { name: 'Open in SQL' }).click();
    await press(page, 'Make a mapping');
    await press(page, 'Copy');
    await eventually(() => page.evaluate(() => navigator.clipboard.readText())).toContain('WHERE \\"id\\" = 1');
  });
});

test('money and timestamps show as a stub serves them, and a result is downloaded', async () => {
  const query = 'SELECT price, price * 3 AS total, at, note FROM sales';
  const { page, mock } = await openConsole('tables', {
    'db/sales.csv': `price,at,note\n0.10,2024-01-31T09:30:00+01:00,=1+1\n19.90,2024-01-31 23:00:00.50,${MARKUP}\n`,
    'mappings/sales.json': csvStub('/sales', { query }),
  });
  const served = (await mock.request('/sales')).json.map((row) => Object.values(row).map(String));
  expect(served[0]).toEqual(['0.1', '0.3', '2024-01-31T09:30:00+01:00', '=1+1']);
  await rowsOf(page).toEqual(served.map((row) => row.toSpliced(1, 1)));
  await follow(page, 'SQL');
  await field(page, 'SQL').fill(query);
  await press(page, 'Run');
  await rowsOf(page).toEqual(served);
  const { bytes } = await downloaded(page, 'Download CSV');
  expect(String(bytes).split('\r\n')[1]).toBe('0.1,0.3,2024-01-31T09:30:00+01:00,"=""=1+1"""');
});
