import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { manyRows, read } from './read.js';

/** The second column of a file that has these cells in it. */
async function column(cells, settings = {}, name = 'v') {
  const table = await read(`id,${name}\n${cells.map((cell, at) => `${at},${cell}`).join('\n')}\n`, settings);
  return { ...table.schema.columns[1], values: table.rows.map((row) => row[1]), warnings: table.warnings };
}
const declared = (type, cells, settings = {}) => column(cells, { columns: { v: type }, ...settings });

describe('null words', () => {
  test.each(['NULL', 'null', '\\N', 'NA', '#N/A'])('%s is null among values and text among text', async (word) => {
    for (const [cell, type, value] of [
      ['5', 'integer', 5],
      ['1.5', 'decimal', 1.5],
      ['true', 'boolean', 1],
      ['31.01.2024', 'date', '2024-01-31'],
    ]) {
      expect(await column([word, cell, word])).toMatchObject({ type, values: [null, value, null], warnings: [] });
    }
    expect(await column([word, 'Hale'])).toMatchObject({
      values: [word, 'Hale'],
      warnings: [expect.stringMatching(/line 2, column "v".*served as text.*t\.nullValues/)],
    });
    expect((await column([word, 'Hale'], { nullValues: [] })).warnings).toEqual([]);
    expect((await column([`"${word}"`, 'Hale'])).warnings).toEqual([]);
  });

  test('NA among codes is a code', async () => {
    expect((await column(['NO', 'NA', 'EMEA'])).warnings).toEqual([]);
  });

  test.each([
    [['n/a', 'n/a', '9', '21', '100'], /"n\/a" is not an integer like 3 other cells.*nullValues/],
    [[...Array(30_000).fill('-'), '2024-01-31'], /"-" is not a date like 1 other cell,/],
    [['ask', 'tbd', '9.5', '21', '100'], /"ask" is not a decimal.*Correct the cell/],
  ])('words at the top of a column of values get a warning (%#)', async (cells, warning) => {
    const { type, warnings } = await column(cells);
    expect([type, warnings]).toEqual(['text', [expect.stringMatching(warning)]]);
    expect(warnings[0]).toContain('line 2, column "v"');
  });

  test('sizes and codes with some numbers among them get none', async () => {
    expect((await column(['S', 'M', 'L', '42', '44'])).warnings).toEqual([]);
    expect((await column(['12B', '007', '1', '2', '3'])).warnings).toEqual([]);
  });

  test('in quotes one is text, and the warning names the setting', async () => {
    const { values, warnings } = await column(['5', '"NULL"', '7']);
    expect(values).toEqual(['5', 'NULL', '7']);
    expect(warnings).toEqual([expect.stringMatching(/line 3, column "v": "NULL" is not an integer.*t\.nullValues/)]);
  });

  test('a column of nothing else is null, unless it says NA', async () => {
    expect((await column(['NULL', '\\N'])).values).toEqual([null, null]);
    expect((await column(['NA', 'NA'])).values).toEqual(['NA', 'NA']);
    expect((await declared('integer', ['NA'])).values).toEqual([null]);
    expect((await declared('text', ['NULL'])).values).toEqual(['NULL']);
  });

  test('text that comes late makes the earlier ones text again', async () => {
    const { rows } = await read(`id,v\n${manyRows((id) => `${id},NULL`)}0,Hale\n`);
    expect([rows[0], rows.at(-1)]).toEqual([
      [1, 'NULL'],
      [0, 'Hale'],
    ]);
  });

  test("a table's own list holds for every column, in place of the usual words", async () => {
    const nullValues = ['-', 'n/a'];
    expect((await read('a,b\n-,-\n1,x\n"n/a",NULL\n', { nullValues })).rows).toEqual([
      [null, null],
      [1, 'x'],
      [null, 'NULL'],
    ]);
    expect((await column(['1', 'NA'], { nullValues: [] })).values).toEqual(['1', 'NA']);
  });

  test('a listed value in quotes is text in a file that also has it bare', async () => {
    expect((await column(['"NULL"', 'NULL', '"NULL"'], { nullValues: ['NULL'] })).values).toEqual([
      'NULL',
      null,
      'NULL',
    ]);
  });

  test('a key is never made up for one', async () => {
    expect((await read('id\n1\nNULL\n', { primaryKey: 'id' })).rows).toEqual([['1'], ['NULL']]);
    await expect(read('id,v\n1,a\n-,b\n', { primaryKey: 'id', nullValues: ['-'] })).rejects.toThrow(
      'line 3, column "id"',
    );
  });
});

test('a guarded cell is its text', async () => {
  expect(await column(['="10001"', '"=""00701"""', '="a,b"', '=""', '="a"&"b"'])).toMatchObject({
    values: ['10001', '00701', 'a,b', null, 'ab'],
    warnings: [],
  });
  expect((await column(['="10001"'])).values).toEqual(['10001']);
  expect((await declared('integer', ['="007"'])).values).toEqual([7]);
  expect((await read('="id",name\n1,a\n')).names).toEqual(['id', 'name']);
});

describe('amounts', () => {
  test.each([
    ['"$1,200.00"', 1200],
    ['"$1,200"', 1200],
    ['9 %', 9],
    ['(7.75)', -7.75],
    ['"12,50\u00a0€"', 12.5],
    ['-$5.25', -5.25],
    ['$-5.25', -5.25],
    ['($5.25)', -5.25],
    ['$ (5.25)', -5.25],
    ['5.25-', -5.25],
    ['"R$ 1.234,50"', 1234.5],
    ["CHF 1'234.50", 1234.5],
    ['"99,90 kr"', 99.9],
    [' $ -   ', 0],
  ])('%s is text with a warning, and %d when declared', async (cell, value) => {
    expect(await column(['1', cell, 'NULL'])).toMatchObject({
      type: 'text',
      declarableAs: 'decimal',
      warnings: [expect.stringMatching(/line 3, column "v".*"v": "decimal" in tables\.t\.columns/)],
    });
    expect(await declared('decimal', [cell, 'NULL'])).toMatchObject({ values: [value, null], warnings: [] });
    expect((await declared('text', [cell])).warnings).toEqual([]);
  });

  test.each(['INV 1001', '(5', '-(5)', '$5%', '$', '(555) 123-4567'])('%s is not one', async (cell) => {
    expect((await column([cell])).warnings).toEqual([]);
    await expect(declared('decimal', [cell])).rejects.toThrow('is not a decimal');
  });

  test('one that can be read two ways names the setting', async () => {
    await expect(declared('decimal', ['"1,200 €"'])).rejects.toThrow('decimalSeparator');
  });
});

describe('day numbers', () => {
  test('are read in a declared column', async () => {
    expect((await declared('date', ['45322', '59', '61', '2024-02-01'])).values).toEqual([
      '2024-01-31',
      '1900-02-28',
      '1900-03-01',
      '2024-02-01',
    ]);
    expect((await declared('timestamp', ['45322.42708', '"45322,5"'])).values).toEqual([
      '2024-01-31T10:15:00',
      '2024-01-31T12:00:00',
    ]);
  });

  test.each(['2024', '60', '20240131', '45322.5'])('%s is not one of a date', async (cell) => {
    await expect(declared('date', [cell])).rejects.toThrow('is not a date');
  });

  test('get a warning under the name of a date only', async () => {
    for (const name of ['order_date', 'createdAt', 'Due Date', 'Bestelldatum']) {
      expect((await column(['45322', 'NULL'], {}, name)).warnings).toEqual([
        expect.stringMatching(/2024-01-31.*columns/),
      ]);
    }
    expect((await column(['45322'], {}, 'salary')).warnings).toEqual([]);
    expect((await column(['45322'], {}, 'candidate')).warnings).toEqual([]);
    expect((await column(['45322', '3'], {}, 'day')).warnings).toEqual([]);
  });
});

test('numbers that may have lost digits get a warning', async () => {
  expect(await column(['4006381333931', '4.00638E+12'])).toMatchObject({
    values: [4006381333931, 4006380000000],
    warnings: [expect.stringMatching(/line 3, column "v": "4.00638E\+12" may have lost digits/)],
  });
  expect((await column(['1.10', '2.5', '1.1'])).warnings).toEqual([expect.stringMatching(/line 4.*"1.1".*"1.10"/)]);
  expect((await column(['1.10', '1.10', '1.5E-07', '2.0', '2'])).warnings).toEqual([]);
  expect((await declared('decimal', ['1.10', '1.1', '4E+12', '0.10000000000000001'])).warnings).toEqual([]);
  expect((await declared('decimal', ['1.5', '1234567890123456789.125'])).warnings).toEqual([
    expect.stringMatching(/line 3.*is rounded.*"v": "json"/),
  ]);
});

describe('an escape', () => {
  test.each(['"say \\"hi\\""', '"12\\""', '"a\\",b"', 'a\\,b'])('is named for %s', async (cell) => {
    await expect(column([cell])).rejects.toThrow(/line 2.*set tables\.t\.escape to "\\\\"/);
  });

  test('makes text of a quote, a separator, a line break and itself', async () => {
    const cells = ['"say \\"hi\\""', '"C:\\\\"', 'a\\,b', 'two\\\nlines', '"x""y"', 'C:\\temp'];
    expect((await column(cells, { escape: '\\' })).values).toEqual([
      'say "hi"',
      'C:\\',
      'a,b',
      'two\nlines',
      'x"y',
      'C:\\temp',
    ]);
    expect((await column(['1', '\\N'], { escape: '\\' })).values).toEqual([1, null]);
  });

  test('is one character', async () => {
    await expect(column(['a'], { escape: 'ab' })).rejects.toThrow('tables.t.escape cannot be "ab"');
  });
});

test.each(['\u00a0', '\u2003', '\u3000', '\t'])('%j around quotes is a space', async (space) => {
  expect((await read(`a,b\n${space}"x,y"${space},2\n`)).rows).toEqual([['x,y', 2]]);
});

test('a column tells how its dates are spelled, and what else its text could be', async () => {
  expect((await column(['01/02/2024', '13/02/2024'])).dateOrder).toBe('dayFirst');
  expect((await column(['02/13/2024 10:00'])).dateOrder).toBe('monthFirst');
  expect((await column(['2024-02-13'])).dateOrder).toBeUndefined();
  expect((await column(['01/02/24'], { dateFormat: 'dd/MM/yy' })).dateFormat).toBe('dd/MM/yy');
  expect((await column(['t', 'f', 'NULL'])).declarableAs).toBe('boolean');
  expect((await column(['t', 'x'])).declarableAs).toBeUndefined();
  expect((await column(['007', 't'])).declarableAs).toBeUndefined();
});

test.each([
  ['Windows-1250', 'Łukasz Żółć|Kraków|Małgorzata Wiśniewska|Łódź'],
  ['Windows-1250', 'Jiří Dvořák|Plzeň|Tomáš Černý|České Budějovice'],
  ['Windows-1250', 'Szűcs Ernő|Győr|Kovács Győző|Hódmezővásárhely'],
  ['Windows-1251', 'Иван|Москва'],
  ['Windows-1251', 'ООО «Ромашка»|Київ|iPhone 15|САНКТ-ПЕТЕРБУРГ'],
  ['Windows-1253', 'Γιώργος Παπαδόπουλος|Αθήνα|Θεσσαλονίκη'],
  ['Shift_JIS', '山田|東京|鈴木|大阪'],
  ['Shift_JIS', 'サトウ一郎|ソフト表示|はなこ'],
  ['GBK', '张伟|北京|王芳|上海|李娜|广州'],
  ['Big5', '張偉|台北|王芳|高雄|李娜|台中'],
  ['EUC-KR', '김민준|서울|이서연|부산|박지훈|대구'],
  ['Windows-1252', 'José Peña|Málaga|João|São Paulo|Åse Sørli|Tromsø'],
  ['Windows-1252', 'Hélène Müller|Søren Peña'],
  ['Windows-1252', 'äöüß|ÄÖÜ|æøå|été'],
  ['Windows-1252', '¿Qué?|5 m³|price £5|Total¹|€€€|“a”'],
  ['Windows-1252', 'Þórður|Guðrún|Hyvää päivää|Crème brûlée'],
  ['Windows-1252', 'é'],
  ['Windows-1252', 'Muñoz'],
  ['Windows-1250', 'Salomon Skibiński|Słupsk'],
  ['Windows-1252', 'O´Brien|Muñoz'],
])('%s is told from %s', async (encoding, text) => {
  const cells = text.split('|');
  const file = `id;name\n${cells.map((cell, at) => `${at};${cell}`).join('\n')}`;
  const { rows, warnings } = await read(iconv.encode(file, encoding));
  expect(rows.map((row) => row[1])).toEqual(cells);
  expect(warnings).toEqual([
    expect.stringMatching(new RegExp(`line 2: .*read as ${encoding}\\..*tables\\.t\\.encoding`)),
  ]);
});
