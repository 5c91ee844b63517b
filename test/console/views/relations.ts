import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import {
  choice,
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
  typedIn,
} from '../browser.js';

const configured = (rules) => `{\n  // Ours\n  "tables": { "orders": { "rules": ${rules} } }\n}\n`;
const shop = {
  'db/customers.csv': `id,name,${MARKUP}\n7,Ada,\n17,Sam,\n`,
  'db/shippers.csv': 'id,name\n1,Post\n',
  'db/orders.csv': 'id,customerId,via,total\n1,7,1,12.5\n2,,1,0\n',
  'db/lines.csv': 'id,orderId,quantity\n1,1,2\n',
  'WireMockCsv.json.conf': configured('{ "total": { "multipleOf": 0.5 } }'),
};

test('a relation and a rule are mended in the picture, and a reference in the grid is a link', async () => {
  const { page, mock } = await openConsole('relations', shop);
  const orders = page.getByRole('group', { name: 'orders' });
  const written = () => fs.readFileSync(path.join(mock.root, 'WireMockCsv.json.conf'), 'utf8');
  const add = async (row) => (await mock.admin('POST', '/csv/tables/orders/rows', [row])).status;
  await eventually(() => page.locator('.diagram svg > path').count()).toBe(2);
  await orders.getByRole('link', { name: 'total' }).click();
  await field(page, 'Minimum').fill('1');
  mock.write({ 'WireMockCsv.json.conf': configured('{ "total": { "multipleOf": 0.5, "maximum": 99 } }') });
  await press(page, 'Save');
  await press(page, 'Let mine replace it');
  await typedIn(page, 'Maximum').toBe('99');
  await press(page, 'Save');
  await textOf(page.locator('.outcome')).toMatch(/db\/orders.csv line 3.*Saved in WireMockCsv.json.conf/s);
  expect(await add({ total: 0.5 })).toBe(400);

  await orders.getByRole('link', { name: 'via' }).click();
  await textOf(page.locator('.outcome output')).toBe('For all sandboxes.');
  await choice(page, 'Refers to').selectOption('shippers');
  await choice(page, 'On delete').selectOption('restrict');
  await press(page, 'Save');
  await textOf(orders).toContain('→ shippers');
  await inspect(page, 'relations');
  expect([await add({ via: 2 }), await add({ via: 1 })]).toEqual([400, 201]);
  expect(written()).toBe(
    configured(
      '{ "total": { "multipleOf": 0.5, "maximum": 99, "minimum": 1 } }, "references": { "via": { "table": "shippers", "onDelete": "restrict" } }',
    ),
  );

  await follow(page, 'orders');
  await page.getByRole('link', { name: '7', exact: true }).waitFor();
  await inspect(page, 'grid-links');
  await follow(page, '7');
  await rowsOf(page).toEqual([['7', 'Ada', 'null']]);
  expect(page.url()).toContain('#/tables/customers?filter.id=%3D7');
});
