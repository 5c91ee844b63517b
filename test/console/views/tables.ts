import { describe, expect } from 'vitest';
import { csvStub, serveFolder } from '../../support/server.js';
import {
  downloaded,
  eventually,
  field,
  inspect,
  MARKUP,
  openConsole,
  press,
  restart,
  rowsOf,
  browserTest as test,
  textOf,
  typedIn,
} from '../browser.js';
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

test("filters compare by the column's type, and a value that is none of it is refused", async () => {
  const { page } = await openConsole('tables', {
    'db/t.csv': 'n,total,day,at\n5,148.77,14.12.2024,2024-12-30T09:00:00\n6,1200.50,16.12.2024,2024-12-30T13:00:00\n',
  });
  for (const [column, filter] of Object.entries({
    at: '>2024-12-30 12:00',
    day: '>15.12.2024',
    n: '<>5',
    total: '>1000',
  })) {
    await rowsOf(page).toHaveLength(2);
    await field(page, `Filter ${column}`).fill(filter);
    await rowsOf(page).toEqual([['6', '1200.5', '2024-12-16', '2024-12-30T13:00:00']]);
    await field(page, `Filter ${column}`).fill('');
  }
  await field(page, 'Filter total').fill('>1,000');
  await textOf(page.getByRole('alert')).toContain('The filter of "total" must be a number, but is "1,000"');
  await rowsOf(page).toEqual([]);
  await inspect(page, 'filter-refused');
  await press(page, 'Show all rows');
  await field(page, 'Search rows').fill('nothing');
  await textOf(page.locator('.grid')).toContain('No row fits');
});

for (const [dialect, files] of [
  ['SQLite', { 'db/T.json': [{ PHONE: '+4740776243', ZIP: '1234', NOTE: '=1+1', SEEN: '2024-01-31 10:15:30.5' }] }],
  [
    'HSQLDB',
    {
      'csv/T.csv': 'PHONE,ZIP,NOTE,SEEN\n+4740776243,1234,=1+1,2024-01-31 10:15:30.5\n',
      'csv/Database.script': `CREATE TEXT TABLE T(PHONE VARCHAR(20), ZIP VARCHAR(9), NOTE VARCHAR(9), SEEN TIMESTAMP)
SET TABLE T SOURCE 'T.csv;ignore_first=true'\n`,
    },
  ],
])
  test(`a downloaded table of ${dialect} loads again cell for cell, as a file and as rows`, async () => {
    const { page, mock } = await openConsole('tables', files);
    const rowsIn = async (server) => (await server.admin('POST', '/csv/query', { sql: 'SELECT * FROM T' })).json.rows;
    const [row] = await rowsIn(mock);
    const { name, bytes } = await downloaded(page, 'Download CSV');
    expect([name, String(bytes)]).toEqual([
      'T.csv',
      '\uFEFFPHONE,ZIP,NOTE,SEEN\r\n"=""+4740776243""","=""1234""","=""=1+1""",2024-01-31 10:15:30.5\r\n',
    ]);
    expect(
      await rowsIn(await serveFolder({ ...files, [files['csv/T.csv'] ? 'csv/T.csv' : 'db/T.csv']: bytes })),
    ).toEqual([row]);
    await mock.request('/__admin/csv/tables/T/rows', { headers: { 'Content-Type': 'text/csv' }, body: bytes });
    expect(await rowsIn(mock)).toEqual([row, row]);
  });

test('the address holds the filters, sort and page, and a download has all the rows that fit', async () => {
  const lines = Array.from({ length: 250 }, (_, at) => `${at},x`);
  const { page } = await openConsole('tables', { 'db/t.csv': `a&b,name\n${lines.join('\n')}\n` });
  await field(page, 'Filter a&b').fill('<200');
  await page.getByRole('button', { name: 'a&b integer' }).dblclick();
  await textOf(page.locator('output')).toBe('1–100 of 200');
  await press(page, 'Next page');
  await textOf(page.locator('output')).toBe('101–200 of 200');
  const other = await page.context().newPage();
  await other.goto(page.url());
  await rowsOf(other).toSatisfy((rows) => rows.length === 100 && rows[0][0] === '99');
  await typedIn(other, 'Filter a&b').toBe('<200');
  const saved = String((await downloaded(other, 'Download CSV')).bytes)
    .trimEnd()
    .split('\r\n');
  expect([saved.length, saved[1], saved.at(-1)]).toEqual([201, '199,x', '0,x']);
  await other.goto(page.url().replace('offset=100', 'offset=900'));
  await eventually(() => other.url()).toBe(page.url());
});

test('an open grid has the new rows after a restart, and room beside sixteen warnings', async () => {
  const table = (cell) => ({
    'db/t.csv': `${Array.from({ length: 16 }, (_, at) => `day${at}`)}\n${Array(16).fill(cell)}\n`,
  });
  const { page, mock } = await openConsole('tables', table('01/02/2024'));
  await rowsOf(page).toEqual([Array(16).fill('01/02/2024')]);
  await page.getByText('16 warnings').click();
  expect((await page.locator('.grid').boundingBox()).height).toBeGreaterThan(300);
  await inspect(page, 'warnings');
  mock.write(table('03/04/2024'));
  await restart(mock);
  await rowsOf(page).toEqual([Array(16).fill('03/04/2024')]);
});
