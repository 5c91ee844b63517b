import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { indexesOf } from '../../src/data/store/indexes.js';
import { openFolder } from '../support/data.js';
import { writeFiles } from '../support/folder.js';
import { whileFileIsMissing, whileFileSettles } from '../support/mid-reload.js';

const large = (version) =>
  `id,version,note\n${Array.from({ length: 90_000 }, (_, at) => `${at},${version},padding`).join('\n')}\n`;

async function openEditable(files) {
  const folder = await openFolder(files);
  const edit = (changes) => {
    writeFiles(folder.root, changes);
    return folder.data.reload();
  };
  return { ...folder, edit };
}

const tablesOf = ({ engine }) =>
  engine.database.sqlite
    .prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
    .pluck()
    .all();

/** Resolves while the rows of a folder's one table are being read into a second, and the first is still in service. */
async function untilStaging(data) {
  const version = data.versionOf('a');
  while (tablesOf(data).length < 2 && data.versionOf('a') === version) await nextTurn();
  expect(data.versionOf('a')).toBe(version);
}

describe('a reload', () => {
  it('reads only what changed', async () => {
    const { data, edit, logged, column } = await openEditable({
      'db/a.csv': 'n\n1',
      'db/b.csv': 'n\n1',
      'db/c.csv': 'n\n1',
    });
    expect(await data.reload()).toBe(false);
    expect(await edit({ 'db/a.csv': 'n\n2', 'db/c.csv': null, 'db/d.csv': 'n\n4\n5' })).toBe(true);
    expect(logged).toEqual(['db/c.csv: removed', 'db/a.csv: loaded 1 row', 'db/d.csv: loaded 2 rows']);
    expect(await column('SELECT n FROM a UNION ALL SELECT n FROM d')).toEqual([2, 4, 5]);
    expect(await column('SELECT n FROM c')).toMatch(/^500 .*no table "c"/);
  });

  it.each([
    ['n\n"2', /db\/a.csv line 2/],
    ['', /db\/a.csv: the file is empty/],
  ])('keeps the last good version when the file becomes %j', async (content, error) => {
    const { data, edit, column } = await openEditable({ 'db/a.csv': 'n\n1' });
    await edit({ 'db/a.csv': content });
    expect(await column('SELECT n FROM a')).toEqual([1]);
    expect(data.tables()).toMatchObject([{ rows: 1, error: expect.stringMatching(error) }]);
    await edit({ 'db/a.csv': 'n\n3' });
    expect([data.problems(), await column('SELECT n FROM a')]).toEqual([[], [3]]);
  });

  it('leaves a table that never loaded to fail its own queries only', async () => {
    const config = { tables: { a: { primaryKey: 'n' } } };
    const rows = Array.from({ length: 700 }, (_, at) => (at === 601 ? 5 : at));
    const { column } = await openFolder({
      'db/a.csv': `n\n${rows.join('\n')}`,
      'db/b.csv': 'n\n1',
      'WireMockCsv.json.conf': config,
    });
    expect(await column('SELECT n FROM a')).toContain('db/a.csv line 603, column "n": the key 5 is repeated.');
    expect(await column('SELECT n FROM b')).toEqual([1]);
  });

  it('warns with the line that changed a column’s type', async () => {
    const { data, edit } = await openEditable({ 'db/a.csv': 'n\n1\n2' });
    await edit({ 'db/a.csv': 'n\n1\n2\nn/a' });
    expect(data.tables()[0].warnings).toContainEqual(
      expect.stringContaining('db/a.csv line 4: column "n" was integer and is now text, because of "n/a"'),
    );
  });

  it.each([
    ['n\n1\nn/a\n3', []],
    ['n\n001\n002\n003', [expect.stringContaining('column "n" was text and is now integer')]],
  ])('warns that %j became numbers only if no cell was mended', async (before, warnings) => {
    const { data, edit } = await openEditable({ 'db/a.csv': before });
    await edit({ 'db/a.csv': 'n\n1\n2\n3' });
    expect(data.tables()[0].warnings).toEqual(warnings);
  });

  it('keeps the changes to a table that is saved as it was, also after a broken save', async () => {
    const { data, edit, get, column } = await openEditable({ 'db/a.csv': 'n\n1' });
    await get('INSERT INTO a VALUES (2)');
    expect(await edit({ 'db/a.csv': 'n\n1' })).toBe(false);
    await edit({ 'db/a.csv': 'n\n"1' });
    expect(await edit({ 'db/a.csv': 'n\n1' })).toBe(true);
    expect([data.problems(), await column('SELECT n FROM a')]).toEqual([[], [1, 2]]);
  });

  it.each(['', '\uFEFF'])('reads only the tables of a db.json that changed (start: %j)', async (mark) => {
    const json = (names) => mark + JSON.stringify({ a: names.map((name) => ({ name })), b: [{ name: '😀' }] }, null, 1);
    const { edit, get, column, logged } = await openEditable({ 'db/db.json': json(['é']) });
    await get("INSERT INTO b VALUES ('new')");
    await edit({ 'db/db.json': json(Array(9000).fill('山')) });
    expect(logged).toEqual(['db/db.json: loaded 9,000 rows']);
    expect(await column('SELECT DISTINCT name FROM a UNION ALL SELECT name FROM b')).toEqual(['山', '😀', 'new']);
  });

  it('applies table settings and defaults, and keeps the last good configuration', async () => {
    const { data, edit, get } = await openEditable({ 'db/a.csv': 'n\n1' });
    await edit({ 'WireMockCsv.json.conf': { resultType: 'value', tables: { a: { columns: { n: 'text' } } } } });
    expect(await get('SELECT n FROM a')).toBe('1');
    await edit({ 'WireMockCsv.json.conf': { mask: 7 } });
    expect(await get('SELECT n FROM a')).toBe('1');
    expect(data.problems()[0].message).toBe('WireMockCsv.json.conf: mask: must be a list, but is 7.');
    await edit({ 'WireMockCsv.json.conf': null });
    expect(await get('SELECT n FROM a')).toEqual([{ n: 1 }]);
  });

  it('answers with the cause while the configuration has never loaded, since its settings may matter', async () => {
    const { edit, get } = await openEditable({ 'db/a.csv': 'n\n1', 'WireMockCsv.json.conf': '{"tables": ' });
    expect(await get('SELECT n FROM a')).toMatch(/^500 WireMockCsv.json.conf.* line 1/);
    await edit({ 'WireMockCsv.json.conf': {} });
    expect(await get('SELECT n FROM a')).toEqual([{ n: 1 }]);
  });

  it('does not drop a table whose file is removed and written again', async () => {
    const { root, edit, logged, column } = await openEditable({ 'db/a.csv': 'n\n1' });
    await whileFileIsMissing(
      () => edit({ 'db/a.csv': null }),
      () => writeFiles(root, { 'db/a.csv': 'n\n2' }),
    );
    expect([logged, await column('SELECT n FROM a')]).toEqual([['db/a.csv: loaded 1 row'], [2]]);
  });

  it('never serves a file that is still growing', async () => {
    const { root, data, value } = await openFolder({ 'db/a.csv': 'n\n0' });
    const file = path.join(root, 'db/a.csv');
    fs.writeFileSync(file, 'n\n1\n');
    const seen = [];
    const grow = (n) => async () => {
      fs.appendFileSync(file, `${n}\n`);
      seen.push(await value('SELECT max(n) FROM a'));
    };
    const left = whileFileSettles('a.csv', [2, 3, 4, 5].map(grow));
    await data.reload();
    expect([left, seen, await value('SELECT max(n) FROM a')]).toEqual([[], [0, 0, 0, 0], 5]);
  });
});

describe('a large table', () => {
  it('is swapped whole, with its indexes, while queries go on', async () => {
    const { data, edit, endpoint, get } = await openEditable({ 'db/a.csv': large(1), 'db/b.csv': 'version\n1' });
    const ends = endpoint({
      query: 'SELECT version FROM a WHERE id IN (0, 89999) UNION ALL SELECT version FROM b',
      resultType: 'array',
    });
    ends.prepare();
    let isDone = false;
    const reloaded = edit({ 'db/a.csv': large(2), 'db/b.csv': 'version\n2' }).then(() => {
      isDone = true;
      return indexesOf(data.engine.database.sqlite, 'a');
    });
    const seen = new Set();
    for (; !isDone; await nextTurn()) seen.add(String(await get(ends)));
    seen.add(String(await get(ends)));
    expect([...seen]).toEqual(['1,1,1', '2,2,2']);
    expect(await reloaded).toMatchObject([{ keys: '"id"' }]);
  });

  it('ends on the newest version when edits overlap, and leaves no other behind', async () => {
    const { data, edit, column } = await openEditable({ 'db/a.csv': large(1) });
    const first = edit({ 'db/a.csv': large(2) });
    await untilStaging(data);
    await Promise.all([first, edit({ 'db/a.csv': large(3) })]);
    expect(await column('SELECT DISTINCT version FROM a')).toEqual([3]);
    await expect.poll(() => tablesOf(data)).toEqual(['a']);
  });

  it('reports a fault with its line, and a late cell still decides the type', async () => {
    const { data, value } = await openFolder({
      'db/bad.csv': `${large(1)}1,2,3,4\n`,
      'db/late.csv': `${large(1)}007,1,x\n`,
    });
    expect(data.tables()[0].error).toMatch(/^db\/bad.csv line 90002/);
    expect(await value("SELECT count(*) FROM late WHERE id IN ('007', '7')")).toBe(2);
  });

  it('crosses threads with every kind of cell intact, one file after another', async () => {
    const odd = '9007199254740993,-1.5,"é\n😀"\n-7,,\n';
    const files = Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`db/${name}.csv`, large(1) + odd]));
    const { answer } = await openFolder(files);
    for (const name of 'abcd') {
      expect((await answer(`SELECT * FROM ${name} LIMIT 9 OFFSET 90000`)).body).toBe(
        '[{"id":9007199254740993,"version":-1.5,"note":"é\\n😀"},{"id":-7}]',
      );
    }
  });

  it('can be closed in the middle of a reload', async () => {
    const { data, edit } = await openEditable({ 'db/a.csv': large(1) });
    const reloaded = edit({ 'db/a.csv': large(2) });
    await untilStaging(data);
    await data.close();
    await reloaded;
    expect(data.engine.database.sqlite.open).toBe(false);
  });
});
