import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openFolder } from '../../../support/data.js';
import { writeFiles } from '../../../support/folder.js';
import { tableOf } from '../table-of.js';

const ROWS = [
  { id: 1, zip: '0150', on: true, day: '2024-01-31', geo: { lat: 59.91, tz: { id: 'CET' } }, tags: ['a', { b: 1 }] },
  { id: 2, zip: '53111', note: 'a "}" \\', tags: [] },
];
const lines = (rows, end = '\n') => rows.map((row) => JSON.stringify(row) + end).join('');

test.each([
  ['an array', 't.json', ROWS],
  ['a key of an object', 'db.json', { profile: { name: 'x' }, numbers: [1], t: ROWS }],
  ['JSON Lines', 't.jsonl', lines(ROWS)],
  ['lines with a mark, CRLF and gaps', 't.ndjson', `\uFEFF${lines(ROWS, '\r\n\r\n')}`],
  ['UTF-16', 't.json', Buffer.from(`\uFEFF${JSON.stringify(ROWS)}`, 'utf16le')],
])('%s comes back as it went in', async (_, file, content) => {
  const { data, name, rows, types, warnings } = await tableOf(file, content);
  expect([data.tables().length, name, rows, warnings]).toEqual([1, 't', ROWS, []]);
  expect(types).toMatchObject({ zip: 'text', on: 'boolean', day: 'date', geo__tz__id: 'text', tags: 'json' });
});

test('any rows come back, whatever kinds of value share a key', async () => {
  const leaf = fc.oneof(fc.integer(), fc.boolean(), fc.constantFrom('', '1', 'null', 'NA', '2024-01-31', 'é"', 0.5));
  const record = (value) => fc.dictionary(fc.constantFrom('a', 'b'), value, { minKeys: 1, noNullPrototype: true });
  const row = record(fc.oneof(leaf, record(leaf), fc.array(leaf, { maxLength: 2 })));
  const samples = fc.sample(fc.array(row, { minLength: 1, maxLength: 3 }), { numRuns: 60, seed: 1 });
  const { get } = await openFolder(Object.fromEntries(samples.map((rows, at) => [`db/t${at}.json`, rows])));
  for (const [at, rows] of samples.entries()) expect(await get(`SELECT * FROM t${at}`)).toEqual(rows);
});

test('numbers stay exact', async () => {
  const row = '{"id":9007199254740993,"huge":123456789012345678901234567890,"fine":0.12345678901234567890123}';
  const { answer, warnings } = await tableOf('t.json', `[${row}]`);
  expect(String((await answer('SELECT * FROM t')).body)).toBe(`[${row}]`);
  expect(warnings).toEqual(Array(2).fill(expect.stringContaining('served exactly but compares as text')));
});

test('ISO timestamps sort by instant and are served as written', async () => {
  const [late, early] = ['2024-01-31T23:00:00Z', '2024-02-01T00:30:00+02:00'];
  const { column } = await tableOf('t.json', [{ at: late }, { at: early }]);
  expect(await column('SELECT at FROM t ORDER BY at')).toEqual([early, late]);
});

test('settings declare types and keep an object whole', async () => {
  const columns = { price: 'decimal', geo: 'json' };
  const { types, rows } = await tableOf('t.json', [{ price: '9.50', geo: { a: null } }], { columns });
  expect([types, rows]).toEqual([columns, [{ price: 9.5, geo: { a: null } }]]);
});

const MANY = Array.from({ length: 9000 }, (_, id) => ({ id, text: `é${'x'.repeat(id % 90)}` }));

test.each([
  ['t.json', (rows) => JSON.stringify(rows, null, 1).replaceAll('\n', '\r\n'), 36_003],
  ['t.jsonl', lines, 9001],
])('a long %s may gain a key in its last row, and keeps count of its lines', async (file, write, line) => {
  const { get } = await tableOf(file, write([...MANY, { id: 9000, late: true }]));
  expect(await get('SELECT * FROM t')).toEqual([...MANY, { id: 9000, late: true }]);
  const broken = write([...MANY, { id: 'oops' }]).replace('"oops"', 'oops');
  expect((await tableOf(file, broken)).error).toContain(`db/${file} line ${line} column`);
});

test.each([
  ['t.json', '[{"a":1},\n {"a":2},\n]', 'line 3 column 1: not valid JSON. Unexpected "]".'],
  ['t.json', '[{"a":1}, {"a":NaN}]', 'line 1 column 16: not valid JSON.'],
  ['t.json', '[{"a":1} {"a":2}]', 'line 1 column 10: not valid JSON.'],
  ['t.json', '[{"a":1},\n{"a":"open},\n{"a":3}]', 'line 2 column'],
  ['t.json', '[{"a":1},', 'It ends too soon'],
  ['t.json', '[{"a":1},\n2]', 'line 2: a row must be an object, but this is "2".'],
  ['t.json', '{"a":1}\n{"a":2}', 'give the file the ending .jsonl'],
  ['t.jsonl', '[{"a":1}]', 'Give an array of rows the ending .json.'],
  ['t.json', Buffer.from('[{"a":"é"}]', 'latin1'), 'set tables.t.encoding'],
])('%s holding %j is refused', async (file, content, message) => {
  expect((await tableOf(file, content)).error).toContain(message);
});

test('an empty array has an id, or the columns that are declared', async () => {
  expect(await tableOf('t.json', [])).toMatchObject({ types: { id: 'text' }, warnings: [expect.any(String)] });
  expect((await tableOf('t.json', [], { columns: { n: 'integer' } })).types).toEqual({ n: 'integer' });
});

test("a reload follows db.json's keys, and keeps them all while it is broken", async () => {
  const { root, data } = await openFolder({ 'db/db.json': { a: [{ id: 1 }], b: [{ id: 1 }] } });
  const after = async (content) => {
    writeFiles(root, { 'db/db.json': content });
    await data.reload();
    return data.tables().map(({ name, rows, error }) => [name, rows, error !== undefined]);
  };
  expect(await after('{"a": [')).toEqual([
    ['a', 1, true],
    ['b', 1, true],
  ]);
  expect(await after({ a: [{ id: 1 }, { id: 2 }], c: [{ id: 1 }] })).toEqual([
    ['a', 2, false],
    ['c', 1, false],
  ]);
});
