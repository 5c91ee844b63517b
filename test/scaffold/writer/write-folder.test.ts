import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ExactNumber, stringifyJson } from '../../../src/base/formats/json/json.js';
import { runReader } from '../../../src/data/sources/read-events.js';
import { tableSources } from '../../../src/data/sources/table-sources.js';
import { openFolder } from '../../../src/scaffold/folder.js';
import { writeFolder } from '../../../src/scaffold/writer/write-folder.js';
import { makeFolder } from '../../support/folder.js';

const listing = (root) => fs.readdirSync(root, { recursive: true }).sort();
const write = async (root, description, options) =>
  writeFolder(await openFolder(root), { tables: [], mappings: [], ...description }, options);

/** Writes one table, and reads it as the server does. Rows are JSON text, so that every digit counts. */
async function roundTrip(types, rows, files = {}) {
  const root = makeFolder(files);
  const columns = Object.entries(types).map(([name, type]) => ({ name, type }));
  const written = await write(root, { tables: [{ name: 't', columns, rows: [rows] }] });
  const { dataDir, settings } = await openFolder(root);
  const [source] = (await tableSources(root, dataDir, settings)).sources;
  const loaded = { written, rows: [] };
  for await (const event of await runReader(source)) {
    if (event.kind === 'start') Object.assign(loaded, { columns: event.schema.columns, rows: [] });
    if (event.kind === 'end') loaded.warnings = event.warnings;
    if (event.kind !== 'rows') continue;
    const texts = event.cells.map((cell, at) => {
      const { type } = loaded.columns[at % columns.length];
      if (cell === null || type === 'json' || typeof cell === 'bigint') return String(cell);
      return JSON.stringify(type === 'boolean' ? cell === 1 : cell);
    });
    while (texts.length > 0) loaded.rows.push(`[${texts.splice(0, columns.length)}]`);
  }
  return { ...loaded, types: Object.fromEntries(loaded.columns.map(({ name, type }) => [name, type])) };
}

const VALUES = {
  text: [
    ...['', ' ', '\t', '\n', 'NULL', 'null', '\\N', ' \\N ', 'NA', '#N/A', '007', '12', 'true', '2024-01-31', '1,5'],
    ...['a\nb', 'a\r\nb', 'a\rb', '"', '""', 'a "b"', '="x"', '=""', ' ="x" ', '=1+1', '@a', '+47 1', '-x', ' a'],
    ...['a ', 'a;b', 'a|b', '# c', 'sep=;', 'Łódź 😀', 'C:\\', '\u00a0', '\ufeffa', '"NULL"', ',"NULL",', 'a,="b",c'],
  ],
  integer: [0, -7, 1234, new ExactNumber('9007199254740993'), new ExactNumber('-9223372036854775808')],
  decimal: [1.234, 0.1, -2.5, 3, 1e-7, 1e21, 1.7976931348623157e308, 5e-324, 0.1 + 0.2],
  boolean: [true, false],
  date: ['2024-01-31', '0001-01-01'],
  timestamp: ['2024-01-31T10:15:00Z', '2024-01-31T10:15:00.123456+02:00', '2024-01-31 10:15:00'],
  json: [{ a: [1, null, 'x\n'] }, [], {}, '', 'NULL', 7, false, new ExactNumber('0.12345678901234567890123')],
};

test.each(Object.entries(VALUES))('each %s cell loads again as it was, also as the only column', async (type, all) => {
  const rows = [...all, null].map((value) => [value]);
  const loaded = await roundTrip({ a: type }, rows);
  expect(loaded).toMatchObject({ types: { a: type }, warnings: [], written: { notes: [] } });
  expect(loaded.rows).toEqual(rows.map((row) => stringifyJson(row)));
});

test('seeded tables of awkward names and values load again as they were', async () => {
  let seed = 1;
  const pick = (items) => {
    seed = (seed * 48271) % 2147483647;
    return items[seed % items.length];
  };
  const names = ['id', 'name', 'Unit Price', '2024', 'a,b', 'a;b', '# n', 'x"y', 'true', 'NULL', 'é'];
  for (let round = 0; round < 60; round++) {
    const types = Object.fromEntries([1, 2, 3, 4].map(() => [pick(names), pick(['text', ...Object.keys(VALUES)])]));
    const rows = Array.from({ length: pick([0, 1, 2, 9]) }, () =>
      Object.values(types).map((type) => pick([null, ...VALUES[type]])),
    );
    const loaded = await roundTrip(types, rows);
    expect(loaded, stringifyJson(types)).toMatchObject({ types, warnings: [] });
    expect(loaded.rows).toEqual(rows.map((row) => stringifyJson(row)));
  }
}, 30_000);

test('a value that its type cannot hold is kept whole, and the column is named', async () => {
  const rows = [
    [1.5, 1, '2024-01-31'],
    [new ExactNumber('12345678901234567890.123456789'), 'n/a', 'infinity'],
  ];
  const loaded = await roundTrip({ price: 'decimal', count: 'integer', day: 'date' }, rows);
  expect(loaded.rows).toEqual(rows.map((row) => stringifyJson(row)));
  expect(loaded.written.notes).toEqual([
    expect.stringContaining('db/t.csv: "price" holds 12345678901234567890.123456789'),
    expect.stringContaining('"count" holds "n/a"'),
    expect.stringContaining('"day" holds "infinity"'),
  ]);
});

test('beside a configuration that exists, cells keep their types with no setting', async () => {
  const rows = [
    ['12', '', [1]],
    ['13', null, []],
  ];
  const loaded = await roundTrip({ zip: 'text', note: 'text', tags: 'json' }, rows, { 'WireMockCsv.json.conf': '{}' });
  expect(loaded.rows).toEqual(rows.map((row) => stringifyJson(row)));
  expect(loaded.written.tables).toEqual([{ name: 't', file: 'db/t.jsonl', rowCount: 2 }]);
});

const table = (name, rows = [[[1]]]) => ({ name, columns: [{ name: 'id', type: 'integer' }], rows });

test('a source that fails leaves nothing, not even the folder', async () => {
  const parent = makeFolder({});
  function* broken() {
    yield [[1]];
    throw new Error('connection lost');
  }
  const tables = [table('a'), table('b', broken())];
  await expect(write(path.join(parent, 'new/mock'), { tables })).rejects.toThrow(/^connection lost$/);
  expect(listing(parent)).toEqual([]);
});

test('a file that cannot be placed leaves none of the others', async () => {
  const root = makeFolder({ mappings: 'a file' });
  const description = { tables: [table('a')], mappings: [{ name: 'a', routes: [] }] };
  await expect(write(root, description)).rejects.toThrow('mappings/a.json: cannot be written');
  expect(listing(root)).toEqual(['mappings']);
});

test('a table that exists in any format is refused, and so is a name that leaves the folder', async () => {
  const root = makeFolder({ 'db/A.json': '[{"id": 5}]' });
  await expect(write(root, { tables: [table('a')] })).rejects.toThrow('db/A.json is already the table "a"');
  await expect(write(root, { tables: [table('../a')] })).rejects.toThrow('cannot be the name of a file');
  expect(listing(root)).toHaveLength(2);
});

test('routes become table stubs, the style goes in the configuration, and progress ends at 1', async () => {
  const root = makeFolder({ 'mappings/old.yaml': 'mine' });
  const routes = [{ table: 'a', path: '/a/{id}', parameters: { embed: ['b'] } }];
  const fractions = [];
  const tables = [{ ...table('a', [[[1]], [[2]]]), rowCount: 4 }];
  const mappings = ['a', 'old'].map((name) => ({ name, routes }));
  const onProgress = (_, fraction) => fractions.push(fraction);
  const written = await write(root, { tables, mappings, style: 'json-server' }, { onProgress });
  const read = (file) => JSON.parse(fs.readFileSync(path.join(root, file), 'utf8'));
  expect(read('mappings/a.json').mappings).toEqual([
    {
      request: { method: 'ANY', urlPathTemplate: '/a/{id}' },
      response: { transformers: ['csv'], transformerParameters: { table: 'a', embed: ['b'] } },
    },
  ]);
  expect(read('WireMockCsv.json.conf').style).toBe('json-server');
  expect(written.mappings[1]).toEqual({ name: 'old', file: 'mappings/old.yaml', isKept: true });
  expect(fractions).toEqual([0.25, 0.5, 1]);
});
