import path from 'node:path';
import { expect, test } from 'vitest';
import { tableSources } from '../../../src/data/sources/table-sources.js';
import { makeFolder } from '../../support/folder.js';

async function list(names, settings = {}) {
  const root = makeFolder(Object.fromEntries(names.map((name) => [`db/${name}`, 'id\n'])));
  const { sources, problems } = await tableSources(root, path.join(root, 'db'), settings);
  return { sources, names: sources.map(({ name }) => name), messages: problems.map(({ message }) => message) };
}

test('CSV and TSV files are tables, and hidden, lock and temporary files are not', async () => {
  const passing = ['.a.csv', '~$a.csv', '~$a.xlsx', '.~lock.a.csv#', 'a.csv~', 'a.csv.tmp', 'a.tmp.csv', 'dir.csv/x'];
  const found = await list(['Price List.CSV', 'b.tsv', 'cafe\u0301.csv', 'notes.txt', ...passing]);
  expect(found).toMatchObject({ names: ['Price List', 'b', 'café'], messages: [] });
  expect(found.sources[1].file).toBe('db/b.tsv');
});

test('a missing folder has no tables', async () => {
  expect(await list([])).toMatchObject({ names: [], messages: [] });
});

test('settings find their table in any letter case', async () => {
  const { sources } = await list(['Orders.csv', 'constructor.csv'], { orders: { delimiter: ';' } });
  expect(sources.map(({ options }) => options.settings)).toEqual([{ delimiter: ';' }, {}]);
});

test('files and settings that have no effect are warnings', async () => {
  const { messages } = await list(['orders.csv', 'orders.tsv', 'orders.ods', 'stock.xls'], { order: {} });
  expect(messages).toEqual([
    'db/orders.tsv: not read, because db/orders.csv is already the table "orders". Rename one.',
    'db/orders.ods: this kind of spreadsheet is not read. Save it as db/orders.csv to change that table.',
    'db/stock.xls: this kind of spreadsheet is not read. Save it as .xlsx or CSV to make it a table.',
    'WireMockCsv.json.conf: tables.order: there is no such table. Did you mean "orders"?',
  ]);
});

test('files whose only tables would have one name are named after the files', async () => {
  const rows = { value: [{ id: 1 }] };
  const root = makeFolder({ 'db/orders.json': rows, 'db/people.json': rows, 'db/x.json': { data: [{ id: 1 }] } });
  const tables = async (settings) => {
    const { sources, problems } = await tableSources(root, path.join(root, 'db'), settings);
    expect(problems).toEqual([]);
    return sources.map(({ name, file }) => `${name} ${file}`).sort();
  };
  const named = ['data db/x.json', 'orders db/orders.json', 'people db/people.json'];
  expect(await tables({ orders: {} })).toEqual(named);
  expect(await tables({})).toEqual([...named, 'value db/orders.json']);
  expect(await tables({ orders: {}, value: {} })).toEqual([...named, 'value db/orders.json']);
});
