import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { buildStamp } from '../../../../src/data/store/cache/build-stamp.js';
import { startServer } from '../../../../src/index.js';
import { launch } from '../../../cli/launch.js';
import { makeFolder, writeFiles } from '../../../support/folder.js';
import { csvStub } from '../../../support/server.js';
import { book } from '../../sources/workbook/books.js';
import { BIG, cachedFolder, lookUp, slowRows } from './starts.js';

vi.mock('../../../../src/data/store/cache/build-stamp.js', { spy: true });

const posixTest = test.skipIf(process.platform === 'win32');
const FIRST_NAME = 'SELECT name FROM big WHERE id = 1';

describe('a second start parses nothing, and has the same rows, types, warnings and indexes', () => {
  const script = [
    'CREATE TEXT TABLE big(id INTEGER PRIMARY KEY, name VARCHAR_IGNORECASE(20), price DECIMAL(8,2), pad VARCHAR(9000))',
    "SET TABLE big SOURCE 'big.csv;encoding=UTF-8'",
    'CREATE MEMORY TABLE small(n INTEGER)',
    'INSERT INTO small VALUES(7)',
  ];
  const texts = Array.from({ length: 300 }, (_, id) => [id, `Åse ${id}`, id ? 1.5 : 'n/a', 'x'.repeat(4000)]);
  const objects = texts.map(([id, name, price, pad]) => ({ id, name, price, geo: { pad } }));

  test.each([
    ['CSV', { 'db/big.csv': BIG, ...lookUp("lower(name) = '${name}' AND at > '${at}'") }],
    ['a workbook', { 'db/big.xlsx': book([['id', 'name', 'price', 'pad'], ...texts], { level: 0 }) }],
    ['JSON', { 'db/db.json': { big: objects } }],
    ['HSQLDB', { 'csv/Database.script': script.join('\n'), 'csv/big.csv': slowRows((id) => `${id},Åse ${id},1.50`) }],
  ])('%s', async (_, files) => {
    const { start, entries } = cachedFolder({ ...lookUp("name = '${name}'"), ...files });
    const sql = "SELECT id, price FROM big WHERE lower(name) = 'åse 7'";
    const first = await start(sql);
    expect([first.parsed[0].toLowerCase(), first.rows.length, first.indexes.length > 0]).toEqual(['big', 1, true]);
    const written = fs.statSync(entries()[0]).ino;
    expect(await start(sql)).toEqual({ ...first, parsed: [] });
    expect(entries().map((file) => fs.statSync(file).ino)).toEqual([written]);
  });
});

describe('the key', () => {
  test('is not the place: another checkout of the folder finds its tables', async () => {
    const { start, cacheDir } = cachedFolder();
    await start();
    expect((await cachedFolder(undefined, cacheDir).start()).parsed).toEqual([]);
  });

  test('is the content, also after an edit that keeps the size and the time', async () => {
    const { start, rootDir } = cachedFolder();
    await start();
    const file = path.join(rootDir, 'db/big.csv');
    const { atime, mtime } = fs.statSync(file);
    fs.writeFileSync(file, BIG.replace('Åse 1,', 'Åsa 1,'));
    fs.utimesSync(file, atime, mtime);
    expect(await start(FIRST_NAME)).toMatchObject({ parsed: ['big'], rows: [['Åsa 1']] });
  });

  test("holds the table's settings", async () => {
    const { start, rootDir } = cachedFolder();
    expect((await start()).tables[0].warnings).toHaveLength(1);
    writeFiles(rootDir, { 'WireMockCsv.json.conf': { tables: { big: { columns: { price: 'decimal' } } } } });
    expect(await start('SELECT max(price) FROM big')).toMatchObject({ rows: [[1.5]], problems: [] });
  });

  test('holds our version', async () => {
    const { start } = cachedFolder();
    await start();
    onTestFinished(() => buildStamp.mockReset());
    buildStamp.mockReturnValue('another');
    expect((await start()).parsed).toEqual(['big']);
  });
});

test('only the files that changed are parsed, and a table whose file is gone is gone', async () => {
  const { start, rootDir } = cachedFolder({ 'db/big.csv': BIG, 'db/a.csv': 'n\n1\n', 'db/b.csv': 'n\n1\n' });
  await start();
  writeFiles(rootDir, { 'db/a.csv': 'n\n2\n', 'db/b.csv': null });
  expect(await start('SELECT n FROM a')).toMatchObject({ parsed: ['a'], rows: [[2]] });
  await expect(start('SELECT n FROM b')).rejects.toThrow('no table "b"');
});

test("a new mapping's index is kept too", async () => {
  const { start, rootDir } = cachedFolder();
  await start();
  writeFiles(rootDir, lookUp("name = '${name}'"));
  const { indexes } = await start();
  expect(indexes).toHaveLength(1);
  expect(await start()).toMatchObject({ parsed: [], indexes });
});

test('tables from the cache take writes and reloads, and neither reaches the cache', async () => {
  const query = "INSERT INTO big (name) VALUES ('new') RETURNING id";
  const { start, rootDir, cacheDir } = cachedFolder({
    'db/big.csv': BIG,
    'WireMockCsv.json.conf': { tables: { big: { primaryKey: 'id' } } },
    'mappings/add.json': csvStub('/add', { query, resultType: 'value' }),
  });
  for (let run = 0; run < 2; run++) {
    const server = await startServer({ rootDir, cacheDir, watch: false });
    const added = await fetch(`${server.url}/add`).then((response) => response.text());
    await server.close();
    expect(added).toBe('301');
  }
  expect(await start()).toMatchObject({ parsed: [], rows: [[300]] });
  const reloaded = await start(FIRST_NAME, {}, async ({ data }) => {
    writeFiles(rootDir, { 'db/big.csv': 'id,name\n1,edited\n' });
    await data.reload();
  });
  expect(reloaded.rows).toEqual([['edited']]);
});

test('a slow query on tables from the cache runs in another process', async () => {
  const { start } = cachedFolder();
  await start();
  const pairs = 'SELECT count(*) FROM big a, big b WHERE a.id + b.id = 301';
  expect(await start(pairs, { budgetMs: 0 })).toMatchObject({ parsed: [], rows: [[300]] });
});

test.each([
  ['a folder that is quick to load', { 'db/big.csv': 'id\n1\n' }, {}],
  ['cache: false', undefined, { cache: false }],
])('%s leaves no trace', async (_, files, options) => {
  const { start, cacheDir } = cachedFolder(files);
  await start(undefined, options);
  expect(fs.existsSync(cacheDir)).toBe(false);
});

test.each(['.', 'db/cache', '__files'])('the cache is never in %s of the mock folder', async (part) => {
  const { start, rootDir } = cachedFolder();
  const { logged } = await start(undefined, { cacheDir: path.join(rootDir, part) });
  expect(logged).toEqual([expect.stringContaining('is part of the mock folder')]);
  expect(fs.readdirSync(rootDir, { recursive: true })).toEqual(['db', path.join('db', 'big.csv')]);
});

test('a cache that cannot be written is passed over in silence', async () => {
  const { start } = cachedFolder(undefined, path.join(makeFolder({ file: 'x' }), 'file', 'cache'));
  expect(await start()).toMatchObject({ parsed: ['big'], rows: [[300]], logged: [] });
});

const altered = (from, to) => (bytes) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');

test.each([
  ['empty', () => ''],
  ['cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ['wrong in a cell', altered('$1.50', '$9.50')],
  ['wrong in its manifest', altered('"rows":300', '"rows":301')],
])('an entry that is %s is ignored and replaced', async (_, damage) => {
  const { start, entries } = cachedFolder();
  const first = await start();
  fs.writeFileSync(entries()[0], damage(fs.readFileSync(entries()[0])));
  expect(await start()).toEqual(first);
  expect((await start()).parsed).toEqual([]);
});

posixTest('the cache is private, and an entry that others could have written is ignored', async () => {
  const { start, cacheDir, entries } = cachedFolder();
  await start();
  expect([cacheDir, ...entries()].map((file) => fs.statSync(file).mode & 0o777)).toEqual([0o700, 0o600]);
  fs.chmodSync(entries()[0], 0o666);
  expect((await start()).parsed).toEqual(['big']);
});

describe('the command', () => {
  const count = (rootDir, flags, env = {}) =>
    launch(['sql', '--json', '--root-dir', rootDir, ...flags, 'SELECT count(*) AS n FROM big'], { env }).ended;
  const ANSWER = { code: 0, stdout: '[{"n":300}]\n' };

  test('uses XDG_CACHE_HOME, unless it has --no-cache', async () => {
    const [rootDir, home] = [makeFolder({ 'db/big.csv': BIG }), makeFolder()];
    expect(await count(rootDir, ['--no-cache'], { XDG_CACHE_HOME: home })).toMatchObject(ANSWER);
    expect(fs.readdirSync(home)).toEqual([]);
    await count(rootDir, [], { XDG_CACHE_HOME: home });
    expect(fs.readdirSync(path.join(home, 'csvmock'))).toEqual([expect.stringMatching(/\.tables$/)]);
  });

  test('may run twice at once on one --cache-dir', { timeout: 90_000 }, async () => {
    const { rootDir, cacheDir, entries } = cachedFolder();
    const env = { TMPDIR: makeFolder() };
    const together = () => Promise.all([1, 2].map(() => count(rootDir, ['--cache-dir', cacheDir], env)));
    expect(await together()).toMatchObject([ANSWER, ANSWER]);
    const written = fs.statSync(entries()[0]).ino;
    expect(await together()).toMatchObject([ANSWER, ANSWER]);
    expect([entries().map((file) => fs.statSync(file).ino), fs.readdirSync(env.TMPDIR)]).toEqual([[written], []]);
  });
});

test("a write in a first start's first moment neither reaches the cache nor keeps it from being filled", async () => {
  const rename = csvStub('/rename', { query: "UPDATE big SET name = 'new' WHERE id = 1 RETURNING name" });
  const { rootDir, cacheDir, start } = cachedFolder({ 'db/big.csv': BIG, 'mappings/rename.json': rename });
  const mock = await startServer({ rootDir, cacheDir, watch: false });
  await mock.sandbox().addRows('big', [{ id: 0, name: 'first' }]);
  expect(await (await fetch(`${mock.url}/rename`)).json()).toEqual([{ name: 'new' }]);
  await mock.close();
  expect(await start('SELECT name FROM big WHERE id < 2')).toMatchObject({ parsed: [], rows: [['Åse 1']] });
});
