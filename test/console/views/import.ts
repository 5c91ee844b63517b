import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import {
  card,
  field,
  follow,
  inspect,
  MARKUP,
  openConsole,
  press,
  restart,
  browserTest as test,
  textOf,
} from '../browser.js';

test('a dropped file is shown, becomes an API when asked, and can be grown', async () => {
  const { page, mock } = await openConsole('stubs');
  await textOf(page.locator('main')).toContain('stub');
  const dataTransfer = await page.evaluateHandle((markup) => {
    const dropped = new DataTransfer();
    dropped.items.add(new File([`id,name,${markup}\n1,Ada,x\n2,Sam,y\n`], 'people.csv'));
    dropped.items.add(new File(['%PDF'], 'notes.pdf'));
    return dropped;
  }, MARKUP);
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await card(page, 'people.csv').toContain('/people/{id}');
  await card(page, 'notes.pdf').toContain('notes.pdf: this is not a CSV');
  expect(fs.readdirSync(mock.root)).toEqual([]);
  await inspect(page, 'import');
  await press(page, 'Make the API');
  await card(page, 'people.csv').toContain('Wrote db/people.csv');
  expect((await mock.request('/people/2')).json.name).toBe('Sam');

  await follow(page, 'Grow');
  await field(page, 'Rows of people').fill('1,000');
  await press(page, 'Grow');
  await card(page, 'Profile large').toContain('1,000 rows');
  await inspect(page, 'grow');
  expect(fs.existsSync(path.join(mock.root, 'profiles/large/db/people.csv'))).toBe(true);
  expect((await (await restart(mock, { profile: 'large' })).request('/people')).json.total).toBe(1000);
});
