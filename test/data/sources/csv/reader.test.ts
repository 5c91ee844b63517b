import path from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { makeFolder } from '../../../support/folder.js';
import { manyRows, read, readPath } from './read.js';

describe('a file of many batches', () => {
  const body = manyRows((id) => `${id},,01/02/2024,`);

  test('is read once when its first rows tell the types', async () => {
    const table = await read(`id,note,day,\n${body}`);
    expect([table.starts, table.rows.length, table.rows.at(-1)]).toEqual([1, 20_000, [20_000, null, '01/02/2024']]);
  });

  test.each([
    ['a leading zero', '007,,,', ['1', null, '01/02/2024'], ['007', null, null]],
    ['a fraction', '0.5,,,', [1, null, '01/02/2024'], [0.5, null, null]],
    ['a first cell', '0,true,,', [1, null, '01/02/2024'], [0, 1, null]],
    ['a date that settles the order', '0,,01/31/2024,', [1, null, '2024-01-02'], [0, null, '2024-01-31']],
    ['data in an unnamed column', '0,,,x', [1, null, '01/02/2024', null], [0, null, null, 'x']],
  ])('starts again for %s in its last row', async (_, row, first, last) => {
    const { starts, rows } = await read(`id,note,day,\n${body}${row}\n`);
    expect([starts, rows.length, rows[0], rows.at(-1)]).toEqual([2, 20_001, first, last]);
  });

  test('tells which cell widened a column', async () => {
    const { schema } = await read(`id,note,day,\n${body}0.5,,,\nn/a,,,\n`);
    expect(schema.columns[0]).toEqual({ name: 'id', type: 'text', widenedBy: { line: 20_003, cell: 'n/a' } });
  });

  test('is read once though only its last row is not UTF-8', async () => {
    const table = await read(iconv.encode(`id,note,day,\n${body}0,5 €,,\n`, 'windows-1252'));
    expect([table.starts, table.rows.length, table.rows.at(-1)]).toEqual([1, 20_001, [0, '5 €', null]]);
    expect(table.warnings[0]).toMatch(/line 20002: this is not UTF-8.*Windows-1252.*tables\.t\.encoding/);
  });
});

describe('encodings', () => {
  test('a declared one is used, unless the file shows its own', async () => {
    const settings = { encoding: 'shift_jis' };
    expect((await read(iconv.encode('name\n山田\n', 'shift_jis'), settings)).rows).toEqual([['山田']]);
    expect((await read('\uFEFFname\n山田\n', settings)).rows).toEqual([['山田']]);
  });

  test('a stray byte in UTF-8 is an error, not a reason to garble the rest', async () => {
    const bytes = Buffer.concat([Buffer.from('name\nZoë\nRené\n'), Buffer.from([0xe9, 10])]);
    await expect(read(bytes)).rejects.toThrow('db/t.csv line 4: a character here is not valid utf-8');
  });

  test('an unknown one names the setting', async () => {
    await expect(read('a\n', { encoding: 'klingon' })).rejects.toThrow('tables.t.encoding: unknown encoding "klingon"');
  });
});

test('a system error keeps its code', async () => {
  await expect(readPath(path.join(makeFolder(), 'none.csv'))).rejects.toMatchObject({ code: 'ENOENT' });
});

describe('random tables in random dialects', () => {
  const two = (number) => String(number).padStart(2, '0');
  const letters = fc.constantFrom(...'ab Zéß€,;|\t"\'\n#0.', '\r\n');
  const day = fc.date({ min: new Date('1900-01-01'), max: new Date('2099-12-31'), noInvalidDate: true });

  /** `clear` is a value that every spelling writes unmistakably. Each column holds it once. */
  const KINDS = {
    integer: {
      values: fc.oneof(fc.integer(), fc.bigInt({ min: 2n ** 53n, max: 2n ** 63n - 1n })),
      clear: 7,
      write: (value) => String(value),
    },
    decimal: {
      values: fc.integer().map((thousandths) => thousandths / 1000),
      clear: 0.25,
      write: (value, { locale }) => value.toLocaleString(locale),
    },
    boolean: { values: fc.constantFrom(0, 1), clear: 1, write: (value) => (value ? 'TRUE' : 'false') },
    date: {
      values: day.map((date) => date.toISOString().slice(0, 10)),
      clear: '2024-01-31',
      write: (value, { dates }) => dates(...value.split('-').map(Number)),
    },
    text: { values: fc.string({ unit: letters, minLength: 1 }), clear: 'plain', write: (value) => value },
  };

  const dialects = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'windows-1252'),
    addBOM: fc.boolean(),
    quoteAll: fc.boolean(),
    gap: fc.constantFrom('', ' '),
    above: fc.constantFrom('nothing', 'sep', 'title'),
    blankLines: fc.boolean(),
    lastLineEnd: fc.boolean(),
    locale: fc.constantFrom('en-US', 'de-DE', 'nb-NO', 'de-CH'),
    dates: fc.constantFrom(
      (y, m, d) => `${y}-${two(m)}-${two(d)}`,
      (y, m, d) => `${two(d)}.${two(m)}.${y}`,
      (y, m, d) => `${m}/${d}/${y}`,
    ),
  });

  const tables = fc.array(fc.constantFrom(...Object.keys(KINDS)), { minLength: 2, maxLength: 5 }).chain((types) =>
    fc.tuple(fc.array(fc.tuple(...types.map((type) => fc.option(KINDS[type].values)))), fc.nat()).map(([rows, at]) => ({
      types,
      rows: rows
        .filter((row) => row.some((cell) => String(cell ?? '').trim() !== ''))
        .toSpliced(
          at % (rows.length + 1),
          0,
          types.map((type) => KINDS[type].clear),
        ),
    })),
  );

  function save({ types, rows }, dialect) {
    const { delimiter, lineEnd, quoteAll, gap, encoding, addBOM } = dialect;
    const needsQuotes = (cell) => quoteAll || cell.includes(delimiter) || /["\r\n]|^\s|\s$/.test(cell);
    const line = (cells) =>
      cells.map((cell) => (needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(delimiter + gap);
    const above = {
      nothing: [],
      sep: [`sep=${delimiter}`],
      title: [line(['Stock list', ...types.slice(1).fill('')]), ''],
    };
    const lines = [
      ...above[dialect.above],
      line(types.map((_, at) => `col ${at}`)),
      ...rows.map((row) => line(row.map((cell, at) => (cell === null ? '' : KINDS[types[at]].write(cell, dialect))))),
    ];
    const text = lines.join(lineEnd.repeat(dialect.blankLines ? 2 : 1)) + (dialect.lastLineEnd ? lineEnd : '');
    return iconv.encode(encoding === 'windows-1252' ? text.replaceAll('−', '-') : text, encoding, { addBOM });
  }

  test('come back as they were written', async () => {
    const property = fc.asyncProperty(tables, dialects, async (table, dialect) => {
      const { names, types, rows } = await read(save(table, dialect));
      expect({ types, rows }).toEqual(table);
      expect(names).toEqual(types.map((_, at) => `col ${at}`));
    });
    await fc.assert(property, { seed: 20240131, numRuns: 400 });
  });
});
