import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { checkFolder } from '../../../../src/server/check-folder.js';
import { openFolder } from '../../../support/data.js';
import { makeFolder, writeFiles } from '../../../support/folder.js';
import { csvStub } from '../../../support/server.js';
import { book, claiming, fixture } from './books.js';

const GOOD = book([['n'], [1]]);
const altered = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');
const DAMAGED = 'the workbook is damaged or only partly saved';

test.each([
  ['half saved', () => fixture('libreoffice').subarray(0, 4000), DAMAGED],
  ['empty', () => '', 'the file is empty'],
  ['protected', () => fixture('libreoffice-password'), 'the workbook is protected by a password'],
  ['a CSV file', () => 'n\n2\n', 'this is not a workbook'],
  ['another zip file', () => Buffer.from(zipSync({ 'a.txt': strToU8('a') })), 'is not an Excel workbook'],
  ['changed by one byte', () => altered(book([['n'], [777]], { level: 0 }), '777', '778'), 'checksum'],
  [
    'cut inside its XML',
    () => book([], { parts: { 'xl/worksheet.xml': '<worksheet><sheetData><row><c><v>1</v></c></row>' } }),
    DAMAGED,
  ],
  ['short of a shared string', () => book([['n'], ['<c t="s"><v>9</v></c>']]), 'cell A2: the cell is damaged'],
  ['a zip bomb', () => book([['n'], [2]], { after: ' '.repeat(17 * 2 ** 20), level: 1 }), 'refused as a zip bomb'],
  ['too large', () => claiming(600 * 2 ** 20, GOOD), 'a workbook over 512 MB is refused'],
  ['larger than it says', () => claiming(100, book([['n'], [2]], { after: ' '.repeat(2 ** 20) })), DAMAGED],
])('a workbook that is %s gets a message, and its last good version stays', async (_, make, message) => {
  const { root, data, get } = await openFolder({ 'db/t.xlsx': GOOD, 'db/other.csv': 'id\n5\n' });
  writeFiles(root, { 'db/t.xlsx': make() });
  await data.reload();
  expect(data.problems()).toEqual([{ severity: 'error', message: expect.stringContaining(message) }]);
  expect(data.problems()[0].message).toMatch(/^db\/t\.xlsx.*The last good version stays in service\.$/);
  expect(await get('SELECT * FROM t, other')).toEqual([{ n: 1, id: 5 }]);
});

test('every sheet stays while its workbook is half saved, and the finished file takes over', async () => {
  const { root, data, value } = await openFolder({ 'db/shop.xlsx': fixture('openpyxl') });
  writeFiles(root, { 'db/shop.xlsx': fixture('libreoffice').subarray(0, 4000) });
  await data.reload();
  expect(await value('SELECT count(*) FROM orders, sums')).toBe(9);
  writeFiles(root, { 'db/shop.xlsx': fixture('libreoffice') });
  await data.reload();
  expect(await value('SELECT max(label) FROM sums')).toBe('ab');
  expect(data.tables().map(({ error }) => error)).toEqual([undefined, undefined]);
});

test("Excel's lock file is no table, and says that the saved version is served", async () => {
  const { data, get } = await openFolder({ 'db/t.xlsx': GOOD, 'db/~$t.xlsx': '\x03Ann'.padEnd(165) });
  expect([data.tables().length, await get('SELECT * FROM t')]).toEqual([1, [{ n: 1 }]]);
  expect(data.problems()).toEqual([
    { severity: 'warning', message: 'db/t.xlsx: it is open in Excel, so its last saved version is served.' },
  ]);
});

test('an entity that the file declares is not expanded', async () => {
  const sheet = `<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet><sheetData>${['x', '&a;']
    .map((text) => `<row><c t="str"><v>${text}</v></c></row>`)
    .join('')}</sheetData></worksheet>`;
  const { get } = await openFolder({ 'db/t.xlsx': book([], { parts: { 'xl/worksheet.xml': sheet } }) });
  expect(await get('SELECT * FROM t')).toEqual([{ x: '&a;' }]);
});

test.each(['t.xlsx', 't.json', 't.jsonl'])('check fails for a broken %s only if a stub uses it', async (name) => {
  const severities = async (more) => {
    const { problems } = await checkFolder({ rootDir: makeFolder({ [`db/${name}`]: '{"a": ', ...more }) });
    return problems.map(({ severity }) => severity);
  };
  expect(await severities({})).toEqual(['warning']);
  expect(await severities({ 'db/t.csv': 'id\n1\n' })).toEqual([]);
  expect(await severities({ 'mappings/t.json': csvStub('/t', { query: 'SELECT * FROM t' }) })).toContain('error');
});
