import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecordStream } from '../../../../src/data/sources/csv/records.js';
import { parseTextTable, textTableParser } from '../../../../src/data/sql/hsqldb/reading/text-parser.js';
import { openProject } from './shop.js';

const COLUMNS = 'A VARCHAR(3), B VARCHAR(3), N INTEGER';

function openTable(content, options = '', columns = COLUMNS) {
  return openProject([`CREATE TEXT TABLE T(${columns})`, `SET TABLE T SOURCE 't.csv${options}'`], { 't.csv': content });
}

const rowsOf = async ({ data }) => JSON.parse(await data.query('SELECT * FROM t')).rows;

test.each([
  ['"x,""y""\r\nz",5" nail,"3"', '', ['x,"y"\r\nz', '5" nail', 3]],
  ['"x"y, "z",+5\n', '', ['xy', ' "z"', 5]],
  ['  ,"",""\n', '', [null, '', null]],
  ['\n   \r longer ,NULL, 7 ,extra\r\r', '', [' longer ', 'NULL', 7]],
  ['x\n', '', ['x', null, null]],
  ['h\nx;y;1\n', '; ignore_first = true; fs=\\semi', ['x', 'y', 1]],
  ['\t\t\n', ';fs=\\t', [null, null, null]],
  ['x|x||y||1\n', ';fs=||', ['x|x', 'y', 1]],
  ['x,x|y|1\n', ';vs=|', ['x,x', 'y', 1]],
  ['"x",y,1\n', ';quoted=false', ['"x"', 'y', 1]],
  ["'x,x',y,1\n", ';qc=\\apos', ['x,x', 'y', 1]],
  [Buffer.from('né,y,1', 'latin1'), '', ['né', 'y', 1]],
  [Buffer.from('\x80,y,1', 'latin1'), ';encoding=Cp1252', ['€', 'y', 1]],
  ['\uFEFF"né",y,1', '', ['né', 'y', 1]],
])('%j with options "%s" is one row', async (content, options, row) => {
  expect(await rowsOf(await openTable(content, options))).toEqual([row]);
});

test.each([
  ['DECIMAL(6,2)', '1 1.50 1.236 1e2 .5 -0.00 +007.10', '1|1.50|1.236|100|0.5|0.00|7.10'],
  ['BIGINT', '-9223372036854775808 007', '-9223372036854775808|7'],
  ['BOOLEAN', 'True 1 yes', 'TRUE|FALSE|FALSE'],
  ['DATE', '2024-2-9', '2024-02-09'],
  ['TIMESTAMP', '2024-05-06', '2024-05-06 00:00:00.000000'],
])('%s cells %s', async (type, cells, texts) => {
  const { value } = await openTable(cells.replaceAll(' ', '\n'), '', `X ${type}`);
  expect(await value(`SELECT GROUP_CONCAT(x SEPARATOR '|') FROM t`)).toBe(texts);
});

test.each([
  ['a,b,n\nx,y,1\n', COLUMNS, /line 1: column "N": "n" is not a valid INTEGER. .*ignore_first=true/],
  ['"x\r\ny",y,1\n\nx,y,1.5\n', COLUMNS, /line 4: column "N": "1.5" is not a valid INTEGER/],
  ['x,y,1\n"open,y,2\nx,y,3\n', COLUMNS, /line 2: a quote opens a cell and is never closed/],
  ['2024-01-31\n2024-01-31T10:00:00\n', 'T TIMESTAMP', /line 2: .*Write it like 2024-01-31 09:30:00/],
  ['1,a\n2,\n', 'N INT, A VARCHAR(1) NOT NULL', /line 2: column "A" is empty/],
  ['1\n2\n1\n', 'N INT PRIMARY KEY', /line 3.*the key 1 is repeated/],
])('a bad cell is an error with file and line: %j', async (content, columns, message) => {
  const answer = await (await openTable(content, '', columns)).get('SELECT * FROM t');
  expect(answer).toMatch(/^500 .*csv\/t.csv line/);
  expect(answer).toMatch(message);
});

test.each([
  ['né,y,1\n', '', 1, 'looks like UTF-8'],
  [Buffer.from('né,y,1\n', 'latin1'), ';encoding=UTF-8', 1, 'not valid UTF-8'],
  ['x,y,1\n', ';ignorefirst=true', 1, 'Did you mean "ignore_first"?'],
  [null, '', 0, 'no such file'],
])('a likely misreading is a warning: %j %s', async (content, options, count, message) => {
  const opened = await openTable(content, options);
  expect(await rowsOf(opened)).toHaveLength(count);
  expect(opened.data.problems()).toEqual([{ severity: 'warning', message: expect.stringContaining(message) }]);
});

test('a SOURCE cannot follow a link out of the data folder', async () => {
  const { root, data, get } = await openTable(null);
  fs.writeFileSync(path.join(root, 'outside.csv'), 'x,y,1\n');
  fs.symlinkSync(path.join(root, 'outside.csv'), path.join(root, 'csv/t.csv'));
  await data.reload();
  expect(await get('SELECT * FROM t')).toEqual([]);
  expect(data.problems().map(({ message }) => message)).toContainEqual(expect.stringContaining('cannot link out'));
});

test('rows and their lines do not depend on where the text is cut into pieces', () => {
  const split = (pieces) => {
    const rows = [];
    const stream = new RecordStream(textTableParser([',', '||'], '"'));
    for (const [index, piece] of pieces.entries()) {
      const records = stream.push(piece, index === pieces.length - 1);
      rows.push(...records.rows.map((cells, at) => [records.lines[at], ...cells]));
      if (records.fault) rows.push(records.fault.line);
    }
    return rows;
  };
  const piece = fc.string({ unit: fc.constantFrom(...'a ,|"\r\n'), maxLength: 6 });
  const property = fc.property(fc.array(piece, { minLength: 1 }), (pieces) => {
    expect(split(pieces)).toEqual(split([pieces.join('')]));
  });
  fc.assert(property, { seed: 5, numRuns: 1000 });
});

test('a large piece with no quote is split as csv-parse would read it', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aé ,|\t\r\n'), maxLength: 40 });
  const property = fc.property(text, fc.constantFrom(',', '||', ' ', '\t'), (start, separator) => {
    const whole = `${start}\n${'x'.repeat(20_000)}\n`;
    const { rows, lines, nextLine } = parseTextTable(whole, [separator], '"', 7);
    expect(textTableParser([separator], '"')(whole, 7)).toEqual({ rows, lines, nextLine });
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});
