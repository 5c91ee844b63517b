import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvParser, parseCsv } from '../../../../src/data/sources/csv/parser.js';
import { isLargeAndPlain, RecordStream } from '../../../../src/data/sources/csv/records.js';
import { manyRows, read, readPath } from './read.js';

test('records and their lines are the same wherever the text is cut', () => {
  const text = 'a,b\r\n\r\n"x\r\ny","""q"""\r27" tv,"Big" Joe\n1, "p,q" \n"",end';
  for (let cut = 0; cut <= text.length; cut++) {
    const stream = new RecordStream(csvParser({ delimiter: ',', isPadded: false }));
    const parts = [stream.push(text.slice(0, cut), false), stream.push(text.slice(cut), true)];
    expect(parts.flatMap(({ rows }) => rows)).toEqual([
      ['a', 'b'],
      ['x\r\ny', '"q"'],
      ['27" tv', '"Big" Joe'],
      ['1', 'p,q'],
      ['', 'end'],
    ]);
    expect(parts.flatMap(({ lines }) => lines)).toEqual([1, 3, 5, 6, 7]);
  }
});

test('a large piece with no quote is split as csv-parse would read it', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'aé山😀 ,;:=\\\t\r\n\u00a0\ufeff', '\r\n', 'NULL'),
    maxLength: 60,
  });
  const dialects = fc.record({
    delimiter: fc.constantFrom(',', '\t', '::', ' ', 'é', '\0'),
    isPadded: fc.constant(false),
  });
  const property = fc.property(text, text, dialects, (start, end, dialect) => {
    const whole = `${start}${'x'.repeat(20_000)}${end}\n`;
    expect(isLargeAndPlain(whole, '"')).toBe(true);
    const { rows, lines, nextLine } = parseCsv(whole, dialect, 7);
    expect(csvParser(dialect)(whole, 7)).toEqual({ rows, lines, nextLine });
  });
  fc.assert(property, { seed: 20241225, numRuns: 1000 });
});

test('lines are right after many cells of several lines', async () => {
  const { lines } = await read(`id,note\n${manyRows((id) => `${id},"one\r\ntwo"\n`, 8000)}`);
  expect(lines).toEqual(Array.from({ length: 8000 }, (_, at) => 2 + at * 3));
});

test('a cell may be longer than a batch', async () => {
  const note = 'a "long", long\nnote '.repeat(20_000);
  expect((await read(`id,note\n1,"${note.replaceAll('"', '""')}"\n2,x\n`)).rows).toEqual([
    [1, note],
    [2, 'x'],
  ]);
});

test('text keeps its spaces', async () => {
  expect((await read('id,name\n1, Ada \n2,Bo\n')).rows).toEqual([
    [1, ' Ada '],
    [2, 'Bo'],
  ]);
});

test.each([
  [
    'a file cut inside a cell',
    '"id","name"\n"1","Ada"\n"2","B',
    'line 3, column "name": a quote is opened and never closed',
  ],
  [
    'a quote that a later cell would close',
    'id,name\n1,"Ada\n2,Bo\n3,"Cy"\n',
    'line 2, column "name": a quote is opened',
  ],
  ['an open quote after a cell of two lines', 'a,b,c\n"x,\ny",1,"z\n', 'line 3, column "c": a quote is opened'],
  [
    'an open quote in a long file',
    `id,name\n1,"Ada\n${manyRows((id) => `${id},x`)}`,
    'line 2, column "name": a quote is opened',
  ],
  ['an open quote in the header', 'id,"name\n1,a\n', 'line 1: a quote is opened'],
  [
    'quotes that are not doubled',
    'id,note\n1,"say "hi" now"\n',
    'line 2, column "note": text follows the closing quote',
  ],
  ['quotes after backslashes', 'id,note\n1,"say \\"hi\\""\n', 'line 2, column "note": text follows the closing quote'],
])('%s is an error', async (_, text, message) => {
  await expect(read(text)).rejects.toThrow(`db/t.csv ${message}`);
});

const spectrum = path.dirname(createRequire(import.meta.url).resolve('csv-spectrum'));
const samples = fs.readdirSync(path.join(spectrum, 'csvs')).map((file) => path.parse(file).name);

// That one expectation disagrees with its own CSV file.
test.each(samples.filter((name) => name !== 'location_coordinates'))('csv-spectrum: %s', async (name) => {
  const expected = JSON.parse(fs.readFileSync(path.join(spectrum, 'json', `${name}.json`), 'utf8'));
  const { names, rows } = await readPath(path.join(spectrum, 'csvs', `${name}.csv`));
  const objects = rows.map((row) => Object.fromEntries(row.map((cell, at) => [names[at], String(cell ?? '')])));
  expect(objects).toEqual(expected);
});

test('csv-spectrum: location_coordinates keeps the quotes inside its cells', async () => {
  const file = path.join(spectrum, 'csvs', 'location_coordinates.csv');
  const written = fs.readFileSync(file, 'utf8').split(/\r?\n/)[1].split(',');
  expect((await readPath(file)).rows.map((row) => row.map(String))).toEqual([written]);
});
