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
  ['1500', '[h]:mm', '36000:00:00'],
  ['1.5', 'h:mm', '36:00:00'],
  ['45322.395833333336', 'h:mm', '2024-01-31T09:30:00'],
  ['0.0001', 'mm:ss.00', '00:00:08.640'],
  ['1234.5', '#,##0.00 USD', 1234.5],
  ['20', '0 days', 20],
  ['20', 'General USD', 20],
  ['45322', 'yyyy-mm-dd 00:00', '2024-01-31'],
  ['701', '[$-409]00000', '00701'],
  ['-7596', 'yyyy-mm-dd', '1879-03-14'],
])('the number %s formatted %s is %j', async (number, format, value) => {
  const { rows } = await tableOf('t.xlsx', book([['x'], [`<c s="1"><v>${number}</v></c>`]], { formats: [format] }));
  expect(rows).toEqual([{ x: value }]);
});

const styled = (...styles) => ({
  parts: { 'xl/styles.xml': `<styleSheet><cellXfs>${styles.join('')}</cellXfs></styleSheet>` },
});
const oneCell = async (cell, options) => (await tableOf('t.xlsx', book([['x'], [cell]], options))).rows[0].x;

test.each([34, 35, 52, 53, 55, 56])('the built-in format %d is a time in China and a date in Japan', async (id) => {
  const options = styled('<xf/>', `<xf numFmtId="${id}"/>`);
  expect(await oneCell('<c s="1"><v>0.5</v></c>', options)).toBe('12:00:00');
  expect(await oneCell('<c s="1"><v>45322</v></c>', options)).toBe('2024-01-31');
});

test('a style with an alternative counts once', async () => {
  const both =
    '<mc:AlternateContent><mc:Choice><xf/></mc:Choice><mc:Fallback><xf/></mc:Fallback></mc:AlternateContent>';
  expect(await oneCell('<c s="1"><v>45322</v></c>', styled(both, '<xf numFmtId="14"/>'))).toBe('2024-01-31');
});

test.each([
  ['2024-01-31', 'd/m/yy', '2024-01-31'],
  ['2024-01-31T00:00:00.000Z', 'd/m/yy', '2024-01-31'],
  ['2024-01-31T10:14:59.99999972060323', 'd/m/yy h:mm', '2024-01-31T10:15:00'],
  ['2024-01-31T10:15:00', 'h:mm', '2024-01-31T10:15:00'],
  ['09:29:59.99999999999680250', 'h:mm', '09:30:00'],
  ['1899-12-30T09:30:00', 'h:mm', '09:30:00'],
  ['1899-12-31T09:30:00', 'h:mm', '09:30:00'],
  ['1900-01-01T12:00:00', '[h]:mm', '36:00:00'],
])("a strict workbook's %s formatted %s is %s", async (written, format, value) => {
  expect(await oneCell(`<c s="1" t="d"><v>${written}</v></c>`, { formats: [format] })).toBe(value);
});

test("a cell's type chooses between its value and its inline text", async () => {
  expect(await oneCell('<c t="inlineStr"><v>7</v><is><t>seven</t></is></c>')).toBe('seven');
  expect(await oneCell('<c t="inlineStr"><is><t>seven</t></is><v>7</v></c>')).toBe('seven');
  expect(await oneCell('<c><v>7</v><is><t>seven</t></is></c>')).toBe(7);
});

test('a sheet of only errors is nulls and a warning', async () => {
  const error = '<c t="e"><v>#REF!</v></c>';
  const { value, warnings } = await tableOf('t.xlsx', book([[error], [error]]));
  expect(await value('SELECT count(*) FROM t WHERE column1 IS NULL')).toBe(2);
  expect(warnings).toEqual([expect.stringContaining('cell A1 (and 1 more): the cell holds the error')]);
});

test('the 0 that a script stores for a formula is null, or in doubt if others have results', async () => {
  const sheets = '<sheets><sheet name="Data" r:id="worksheet"/></sheets>';
  const parts = { 'xl/workbook.xml': `<workbook>${sheets}<calcPr fullCalcOnLoad="1"/></workbook>` };
  const of = (results, options) =>
    tableOf(
      't.xlsx',
      book([['id', 'x'], ...results.map((result) => [1, `<c><f>A1</f><v>${result}</v></c>`])], options),
    );
  expect(await of([0], { parts })).toMatchObject({
    rows: [{ id: 1 }],
    warnings: [expect.stringContaining('no stored result')],
  });
  expect(await of([0, 0.5], { parts })).toMatchObject({
    rows: [{ x: 0 }, { x: 0.5 }],
    warnings: [expect.stringContaining('cell B2: the formula has the stored result 0')],
  });
  expect(await of([0], {})).toMatchObject({ rows: [{ x: 0 }], warnings: [] });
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
