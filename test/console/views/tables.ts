import { describe } from 'vitest';
import { csvStub } from '../../support/server.js';
import { inspect, MARKUP, openConsole, press, rowsOf, browserTest as test, textOf } from '../browser.js';
import { withStubs } from '../shop.js';

describe('tables', () => {
  test('are paged, sorted and filtered', async () => {
    const lines = Array.from({ length: 250 }, (_, index) => `${index + 1},${index === 6 ? "O'Néil" : 'other'}`);
    const { page } = await openConsole('tables', { 'db/big list.csv': `n,"say ""hi"""\n${lines.join('\n')}\n` });
    await textOf(page.locator('output')).toBe('1–100 of 250');
    await textOf(page.locator('thead')).toMatch(/n\s+integer.*say "hi"\s+text/s);
    await press(page, 'Last page');
    await rowsOf(page).toSatisfy((rows) => rows.length === 50 && rows[0][0] === '201');
    await page.getByLabel('Filter n').fill('> 248');
    await page.getByRole('button', { name: 'n integer' }).dblclick();
    await rowsOf(page).toEqual([
      ['250', 'other'],
      ['249', 'other'],
    ]);
    await page.getByLabel('Filter say').fill("o'nÉ");
    await textOf(page.locator('.grid')).toContain('No row fits the filters');
    await page.getByLabel('Filter n').fill('');
    await rowsOf(page).toEqual([['7', "O'Néil"]]);
  });

  test('show markup as text, and big integers whole', async () => {
    const { page } = await openConsole('tables', { 'db/t.csv': `id,note\n9007199254740993,${MARKUP}\n2,\n` });
    await rowsOf(page).toEqual([
      ['9007199254740993', MARKUP],
      ['2', 'null'],
    ]);
    await inspect(page, 'tables');
  });

  test('follow a write', async () => {
    const { page, mock } = await openConsole(
      'tables',
      withStubs(csvStub('/rename', { query: "UPDATE people SET name = 'x'" })),
    );
    await rowsOf(page).toContainEqual(['1', 'Ada']);
    await fetch(`${mock.url}/rename`);
    await rowsOf(page).toContainEqual(['1', 'x']);
  });

  test('follow their files, and show faults with their lines', async () => {
    const { page, mock } = await openConsole('tables', {}, { watch: true });
    await textOf(page.locator('main')).toContain('No tables yet');
    mock.write({ 'db/days.csv': 'day\n01/02/2024\n' });
    await rowsOf(page).toEqual([['01/02/2024']]);
    await textOf(page.locator('.notice')).toMatch(/line 2.*dateFormat/);
    mock.write({ 'db/days.csv': 'day\nsoon\n' });
    await rowsOf(page).toEqual([['soon']]);
    mock.write({ 'db/days.csv': 'day,n\n1,2\n1,2,3\n' });
    await textOf(page.getByRole('alert')).toMatch(/db\/days.csv line 3.*last good version/);
    await rowsOf(page).toEqual([['soon']]);
  });
});
