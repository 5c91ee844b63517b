import { strFromU8, unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { openFolder } from '../../../support/data.js';
import { tableOf } from '../table-of.js';
import { book, fixture } from './books.js';

const ORDERS = [
  [1, 'Zoë & <Co> 😀', '00701', '12', 0.1, true, '2024-01-31', '2024-01-31T10:15:00', '09:30:00'],
  [2, ' two\nlines ', '75001', '007', 19.99, false, '1999-12-31', '2024-02-29T00:00:00', '00:00:00'],
  [3, '東京', null, '1e3', 3, null, null, '2024-03-01T23:59:59', null],
];
const TYPES = 'id integer,customer text,zip text,code text,price decimal,paid boolean,day date,at timestamp,opens text';

describe('workbooks of real programs', () => {
  test.each([
    ['libreoffice', 't="s"'],
    ['openpyxl', 't="inlineStr"'],
    ['openpyxl-1904', 't="inlineStr"'],
    ['xlsxwriter-inline', 't="inlineStr"'],
  ])('%s, whose strings are %s, gives the same table', async (name, strings) => {
    expect(strFromU8(unzipSync(fixture(name))['xl/worksheets/sheet1.xml'])).toContain(strings);
    const { columns, warnings, query } = await tableOf('orders.xlsx', fixture(name));
    expect(columns.map((column) => `${column.name} ${column.type}`).join()).toBe(TYPES);
    expect(JSON.parse(await query('SELECT * FROM orders')).rows).toEqual(ORDERS);
    expect(warnings).toEqual([]);
  });

  test('a formula is its stored result, an error is null, and a merged cell fills its range', async () => {
    const { get, data } = await openFolder({ 'db/shop.xlsx': fixture('libreoffice') });
    expect(await get('SELECT * FROM sums')).toEqual([
      { region: 'North', total: 0.3, label: 'ab' },
      { region: 'North' },
      { region: 'South', total: 0.333333333333333 },
    ]);
    expect(data.tables()[1].warnings).toEqual([
      'db/shop.xlsx, sheet sums, cell B3: the cell holds the error #DIV/0!, so it is null.',
    ]);
  });

  test('a formula that was never worked out gets a warning', async () => {
    const { data } = await openFolder({ 'db/shop.xlsx': fixture('openpyxl') });
    expect(data.tables()[1].warnings[0]).toContain('cell B2 (and 2 more): the formula has no stored result');
  });

  test.each([
    ['notes', 'db/shop.xlsx, sheet notes is not read, because it is hidden.'],
    ['blank', 'db/shop.xlsx, sheet blank is not read, because it is empty.'],
    ['shop', 'db/shop.xlsx holds several tables, each under its own name: orders, sums.'],
  ])('the error for the missing table %s says why', async (table, reason) => {
    const { get } = await openFolder({ 'db/shop.xlsx': fixture('libreoffice') });
    expect(await get(`SELECT * FROM ${table}`)).toContain(reason);
  });
});

test.each([
  ['0.30000000000000004', 'General', 0.3],
  ['0.09', '0%', 0.09],
  ['1E-7', '0.00E+00', 1e-7],
  ['12', '0 "days"', 12],
  ['12', '[Red]#,##0', 12],
  ['12345678', '000-00-0000', '012-34-5678'],
  ['45322', '[$-409]mmm\\-yy;@', '2024-01-31'],
  ['45322.5', 'd/m/yyyy', '2024-01-31T12:00:00'],
  ['59', 'yyyy-mm-dd', '1900-02-28'],
  ['61', 'yyyy-mm-dd', '1900-03-01'],
  ['1.5', '[h]:mm', '36:00:00'],
])('the number %s formatted %s is %j', async (number, format, value) => {
  const { rows } = await tableOf('t.xlsx', book([['x'], [`<c s="1"><v>${number}</v></c>`]], { formats: [format] }));
  expect(rows).toEqual([{ x: value }]);
});

test('a shared string is joined from its runs, without its reading aid', async () => {
  const strings = '<si><r><t>a_x000D_</t></r><r><t>&#x1F600;</t></r><rPh><t>aid</t></rPh></si>';
  const { rows } = await tableOf('t.xlsx', book([['x'], ['<c t="s"><v>0</v></c>']], { strings }));
  expect(rows).toEqual([{ x: 'a\r😀' }]);
});

test.each([
  ['1,234.50', 'decimal', 1234.5],
  ['31/01/2024', 'date', '2024-01-31'],
])('the text %s stays text with a warning, until it is declared', async (text, type, value) => {
  const file = book([['x'], [text]]);
  const { rows, warnings } = await tableOf('t.xlsx', file);
  expect(rows).toEqual([{ x: text }]);
  expect(warnings).toEqual([
    expect.stringContaining(`cell A2, column "x": "${text}" looks like a ${type}, but is stored`),
  ]);
  expect(await tableOf('t.xlsx', file, { columns: { x: type } })).toMatchObject({ rows: [{ x: value }], warnings: [] });
  expect((await tableOf('t.xlsx', file, { columns: { x: 'text' } })).warnings).toEqual([]);
});

test('a null word among numbers is null, and any other word makes the column text', async () => {
  const { types, rows, warnings } = await tableOf(
    't.xlsx',
    book([
      ['a', 'b'],
      ['NULL', 'n/a'],
      [1, 2],
    ]),
  );
  expect([types, rows]).toEqual([{ a: 'integer', b: 'text' }, [{ b: 'n/a' }, { a: 1, b: '2' }]]);
  expect(warnings).toEqual([expect.stringContaining('cell B3, column "b": 2 is a number, but "n/a" in row 2 is text')]);
});

test('the last cell of a sheet that another thread reads still decides its type', async () => {
  const numbers = Array.from({ length: 6000 }, (_, at) => [at, at]);
  const file = book([['id', 'n'], ...numbers, [6000, 0.5]], { level: 0 });
  const { types, value } = await tableOf('t.xlsx', file);
  expect([types.n, await value('SELECT sum(n) FROM t')]).toEqual(['decimal', 17_997_000.5]);
});

test.each([
  [{ primaryKey: 'id' }, 'db/t.xlsx, sheet Data, cell A3, column "id": the key 1 is repeated.'],
  [{ columns: { n: 'integer' } }, 'db/t.xlsx, sheet Data, cell B3, column "n": "2.5" is not an integer'],
])('the settings %j name the cell that breaks them', async (settings, message) => {
  expect(
    (
      await tableOf(
        't.xlsx',
        book([
          ['id', 'n'],
          [1, 2],
          [1, 2.5],
        ]),
        settings,
      )
    ).error,
  ).toContain(message);
});
