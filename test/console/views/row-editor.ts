import fs from 'node:fs';
import path from 'node:path';
import { describe, expect } from 'vitest';
import { csvStub } from '../../support/server.js';
import {
  eventually,
  field,
  inspect,
  MARKUP,
  openConsole,
  press,
  rowsOf,
  browserTest as test,
  textOf,
} from '../browser.js';
import { withStubs } from '../shop.js';

const served = async (mock, sql) =>
  (await mock.admin('POST', '/csv/query', { sql })).text.replace(/.*"rows":(.*)}$/s, '$1');

describe('a row', () => {
  test('is added, edited and deleted exactly', async () => {
    const twin = '2,twin,1.50,true';
    const csv = `id,${MARKUP},price,ok\n9007199254740993,"two\r\nlines",0.10,false\n${twin}\n${twin}\n`;
    const { page, mock } = await openConsole('tables', { 'db/a b%.csv': csv });
    await press(page, 'Edit row 1');
    await field(page, 'id').fill('9007199254740995');
    await field(page, 'price').fill('0.12345678901234567891');
    await field(page, 'ok is null').check();
    await press(page, 'Save');
    await textOf(page.getByRole('alert')).toContain('"price" cannot hold 0.12345678901234567891 exactly');
    await inspect(page, 'row-editor');
    await field(page, 'price').fill('19.99');
    await press(page, 'Save');
    await rowsOf(page).toContainEqual(['9007199254740995', 'two\r\nlines', '19.99', 'null']);

    await page.getByRole('cell', { name: 'twin' }).last().dblclick();
    await page.keyboard.press('Control+a');
    await page.keyboard.type(MARKUP);
    await page.keyboard.press('Enter');
    await rowsOf(page).toContainEqual(['2', MARKUP, '1.5', 'true']);

    await press(page, 'Add row');
    await field(page, 'id').fill('-9223372036854775808');
    await field(page, `${MARKUP} is null`).uncheck();
    await field(page, 'ok').fill('FALSE');
    await press(page, 'Save');
    await rowsOf(page).toHaveLength(4);

    await press(page, 'Edit row 2');
    await press(page, 'Delete');
    await press(page, 'Delete this row?');
    await rowsOf(page).toHaveLength(3);
    expect(await served(mock, 'SELECT * FROM "a b%"')).toBe(
      `[[9007199254740995,"two\\r\\nlines",19.99,null],[2,"${MARKUP}",1.5,true],[-9223372036854775808,"",null,false]]`,
    );
    expect(fs.readFileSync(path.join(mock.root, 'db/a b%.csv'), 'utf8')).toBe(csv);
  });

  test('that has changed under its editor is not overwritten', async () => {
    const { page, mock } = await openConsole(
      'tables',
      withStubs(csvStub('/rename', { query: "UPDATE people SET name = 'x'" })),
    );
    await press(page, 'Edit row 1');
    await field(page, 'name').fill('mine');
    await mock.request('/rename');
    await rowsOf(page).toContainEqual(['1', 'x']);
    await press(page, 'Save');
    await textOf(page.getByRole('alert')).toContain('has changed since it was read: "name" is now "x"');
    await field(page, 'name').press('Escape');
    await eventually(() => page.locator('.drawer').count()).toBe(0);
  });

  test("of an HSQLDB table shows its timestamp as served, and is edited by the timestamp's text", async () => {
    const { page, mock } = await openConsole('tables', {
      'csv/T.csv': '10.50,2024-01-31 10:15:30.123456,09:30:00\n',
      'csv/Database.script':
        "CREATE TEXT TABLE T(PRICE DECIMAL(30,2), SEEN TIMESTAMP, OPENS TIME)\nSET TABLE T SOURCE 'T.csv'\n",
    });
    await rowsOf(page).toEqual([['10.5', '1706696130123', '09:30:00']]);
    await press(page, 'Edit row 1');
    expect(await field(page, 'SEEN').inputValue()).toBe('2024-01-31 10:15:30.123456');
    await inspect(page, 'row-editor-hsqldb');
    await field(page, 'SEEN').fill('2024-01-31 10:15:31.123456');
    await field(page, 'PRICE').fill('12345678901234567890123.45');
    await press(page, 'Save');
    await rowsOf(page).toEqual([['12345678901234567890123.45', '1706696131123', '09:30:00']]);
    expect(await served(mock, 'SELECT CAST(SEEN AS VARCHAR(40)) FROM T')).toBe('[["2024-01-31 10:15:31.123456"]]');
  });
});

test('a row of an HSQLDB table is the one that is edited, though its key puts it elsewhere', async () => {
  const { page, mock } = await openConsole('tables', {
    'csv/T.csv': '30,c\n10,a\n20,b\n',
    'csv/Database.script': "CREATE TEXT TABLE T(ID INT PRIMARY KEY, NAME VARCHAR(9))\nSET TABLE T SOURCE 'T.csv'\n",
  });
  await page.getByRole('cell', { name: 'c', exact: true }).dblclick();
  await field(page, 'NAME').fill('typed');
  await page.reload();
  await press(page, 'Save');
  await eventually(() => served(mock, 'SELECT * FROM T')).toBe('[[10,"a"],[20,"b"],[30,"typed"]]');
});
