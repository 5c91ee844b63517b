import { describe, expect, test } from 'vitest';
import { read } from '../csv/read.js';

async function column(cells, settings = {}, delimiter = ',', name = 'v') {
  const rows = cells.map((cell) => `x${delimiter}"${cell.replaceAll('"', '""')}"\n`);
  const table = await read(`k${delimiter}${name}\n${rows.join('')}`, settings);
  return { type: table.types[1], values: table.rows.map((row) => row[1]), warnings: table.warnings };
}

test.each([
  [['0', '-12', '', ' 7 '], 'integer', [0, -12, null, 7]],
  [['9007199254740993', '-9223372036854775808'], 'integer', [9007199254740993n, -9223372036854775808n]],
  [['1,234,567', '1,234'], 'integer', [1234567, 1234]],
  [['1\u00a0234', '−5'], 'integer', [1234, -5]],
  [['1', '7.50', '.5', '-0.0'], 'decimal', [1, 7.5, 0.5, 0]],
  [['1.234', '2.500'], 'decimal', [1.234, 2.5]],
  [['1.234', '7,25'], 'decimal', [1234, 7.25]],
  [['1,234', '0,125'], 'decimal', [1.234, 0.125]],
  [['1,234', '7.25', '1,23,456.5'], 'decimal', [1234, 7.25, 123456.5]],
  [['1 234', '1\u202f234,5'], 'decimal', [1234, 1234.5]],
  [["1'234.50"], 'decimal', [1234.5]],
  [['1.5E-07', '0.30000000000000004'], 'decimal', [1.5e-7, 0.30000000000000004]],
  [['TRUE', 'false', 'True'], 'boolean', [1, 0, 1]],
  [['WAHR', 'FALSCH'], 'boolean', [1, 0]],
  [['2024-02-29', '2024/1/5'], 'date', ['2024-02-29', '2024-01-05']],
  [['03/02/2024', '31/01/2024'], 'date', ['2024-02-03', '2024-01-31']],
  [['3/2/2024', '1/31/2024'], 'date', ['2024-03-02', '2024-01-31']],
  [['31.01.2024', '2024-05-06'], 'date', ['2024-01-31', '2024-05-06']],
  [['05/05/2024'], 'date', ['2024-05-05']],
  [['3-Feb-2024', 'March 4, 2024'], 'date', ['2024-02-03', '2024-03-04']],
  [['2024-01-31 10:15:00.120', '2024-02-01'], 'timestamp', ['2024-01-31 10:15:00.120', '2024-02-01']],
  [['1/31/2024 12:05 AM', '2/1/2024 3:05:09 pm'], 'timestamp', ['2024-01-31T00:05:00', '2024-02-01T15:05:09']],
  [['31.01.2024 9:15'], 'timestamp', ['2024-01-31T09:15:00']],
  [['', ''], 'text', [null, null]],
])('%j is %s', async (cells, type, values) => {
  expect(await column(cells)).toEqual({ type, values, warnings: [] });
});

test.each([
  [['12', '13', '007']],
  [['+4712345678']],
  [['12E3']],
  [['9223372036854775808']],
  [['100000000000000000000000']],
  [['0.12345678901234567891']],
  [['192.168.100.200']],
  [['1.2.10', '2024.1.5']],
  [['NA', 'NULL']],
  [['yes', 'no']],
  [['2023-02-29']],
  [['10:15']],
  [['5.', '$5', '5%']],
])('%j stays text', async (cells) => {
  expect(await column(cells)).toEqual({ type: 'text', values: cells, warnings: [] });
});

test.each([
  [
    ['01/02/2024', '03/04/2024'],
    /line 2, column "v": "01\/02\/2024" may be 2024-02-01 or 2024-01-02.*tables\.t\.dateFormat/,
  ],
  [['01.02.2024 10:00'], /may be 2024-02-01T10:00:00 or 2024-01-02T10:00:00.*dateFormat/],
  [['31/01/24'], /its year has two digits.*dateFormat/],
  [['12', '1,234'], /line 3, column "v": "1,234" may be 1234 or 1.234.*tables\.t\.decimalSeparator/],
  [['912 345 678'], /may be a number, or a code.*tables\.t\.columns/],
  [['31/01/2024', '01/31/2024'], /line 3.* is not a date like the cells around it/],
  [['1.5', '2,5'], /line 3.* is not a decimal like/],
  [['9007199254740993', '1', '0.5'], /line 4.* is not an integer like/],
  [['5', 'NULL'], /"NULL" is not an integer.*Leave a cell empty for null/],
  [['kg', '1.5', '2'], /line 2.*"kg" is not a decimal like/],
])('%j stays text with a warning', async (cells, warning) => {
  expect(await column(cells)).toEqual({ type: 'text', values: cells, warnings: [expect.stringMatching(warning)] });
});

test('1.10 is text in a column of versions', async () => {
  expect((await column(['1.9', '1.10'], {}, ',', 'appVersion')).values).toEqual(['1.9', '1.10']);
  expect((await column(['1.9', '1.10'], {}, ',', 'conversion')).values).toEqual([1.9, 1.1]);
});

test('1.234 is a decimal only where the file writes its decimals with a point', async () => {
  expect(await column(['1.234'], {}, ';')).toMatchObject({ values: ['1.234'], warnings: [expect.any(String)] });
  expect((await read('a;b\n1.234;2.5\n')).rows).toEqual([[1.234, 2.5]]);
  expect((await read('a,b\n1.234,"2,5"\n')).rows).toEqual([['1.234', 2.5]]);
});

describe('settings', () => {
  const declared = (type, more = {}) => ({ columns: { v: type }, ...more });

  test.each([
    [{ decimalSeparator: ',' }, ['1.234'], [1234]],
    [{ decimalSeparator: ',' }, ['1,234'], [1.234]],
    [{ decimalSeparator: '.' }, ['1,234'], [1234]],
    [{ dateFormat: 'dd/MM/yyyy' }, ['1/2/2024', '2024-03-04'], ['2024-02-01', '2024-03-04']],
    [{ dateFormat: 'MM/DD/YYYY' }, ['01/02/2024 10:15'], ['2024-01-02T10:15:00']],
    [{ dateFormat: 'dd.mm.yy' }, ['01.02.49', '01.02.50'], ['2049-02-01', '1950-02-01']],
    [{ dateFormat: 'yyyyMMdd' }, ['20240131'], ['2024-01-31']],
    [{ dateFormat: 'yyyyMMdd' }, ['20240131', '7'], [20240131, 7]],
    [{ dateFormat: "d MMM yyyy 'at' h.mm a" }, ['1 Feb 2024 at 3.05 PM'], ['2024-02-01T15:05:00']],
    [{ dateFormat: 'dd/MM/yyyy HH:mm' }, ['01/02/2024', '03/04/2024'], ['2024-02-01', '2024-04-03']],
    [declared('text'), ['1.10', 'true'], ['1.10', 'true']],
    [declared('integer'), ['007', '+5', '3.0'], [7, 5, 3]],
    [declared('decimal'), ['1', '12E3', '1.234'], [1, 12000, 1.234]],
    [declared('boolean'), ['yes', 'N', '1'], [1, 0, 1]],
    [declared('timestamp'), ['2024-01-31'], ['2024-01-31']],
    [declared('json'), ['{ "a": [1.50, 9007199254740993] }', ''], ['{"a":[1.50,9007199254740993]}', null]],
  ])('%j reads %j', async (settings, cells, values) => {
    expect(await column(cells, settings)).toMatchObject({ values, warnings: [] });
  });

  test('dates that do not fit dateFormat are not read another way', async () => {
    expect(await column(['01/31/2024'], { dateFormat: 'dd/MM/yyyy' })).toMatchObject({
      values: ['01/31/2024'],
      warnings: [expect.stringContaining('does not fit dd/MM/yyyy')],
    });
  });

  test.each([
    [declared('integer'), ['2', 'two'], 'db/t.csv line 3, column "v": "two" is not an integer'],
    [declared('integer'), ['1.250'], 'tables.t.decimalSeparator'],
    [declared('decimal'), ['1,234'], '"1,234" may be 1234 or 1.234. Set tables.t.decimalSeparator'],
    [declared('date'), ['01/02/2024'], 'Set tables.t.dateFormat'],
    [declared('date'), ['2024-02-30'], '"2024-02-30" is not a date'],
    [declared('json'), ['{a:1}'], 'is not valid JSON'],
    [{ dateFormat: 'dd/QQ/yyyy' }, ['x'], 'tables.t.dateFormat: "QQ" means nothing in a date format'],
    [{ dateFormat: 'MM/yyyy' }, ['x'], 'must have a day, a month and a year'],
  ])('%j refuses %j', async (settings, cells, message) => {
    await expect(column(cells, settings)).rejects.toThrow(message);
  });
});
