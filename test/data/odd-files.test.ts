import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { openFolder } from '../support/data.js';
import { makeFolder, writeFiles } from '../support/folder.js';
import { csvStub, serveFolder } from '../support/server.js';

it('a file with a name that SQLite reserves fails alone, at the start and in a reload', async () => {
  const { root, data, column, logged } = await openFolder({ 'db/sqlite_a.csv': 'n\n1', 'db/t.csv': 'n\n1' });
  expect(await column('SELECT n FROM t')).toEqual([1]);
  writeFiles(root, { 'db/sqlite_export.csv': 'n\n1', 'db/t.csv': 'n\n22' });
  await data.reload();
  expect(await column('SELECT n FROM t')).toEqual([22]);
  expect(logged).toContainEqual(expect.stringMatching(/^db\/sqlite_export.csv: .*Rename/));
});

it('a table that cannot enter service keeps its rows, spoils no other edit, and is tried again', async () => {
  const { root, data, column, logged } = await openFolder({ 'db/a.csv': 'n\n1', 'db/b.csv': 'n\n1' });
  const { sqlite } = data.engine.database;
  const exec = sqlite.exec.bind(sqlite);
  sqlite.exec = (sql) => {
    if (sql.endsWith('RENAME TO "a"')) throw new Error('out of memory');
    return exec(sql);
  };
  writeFiles(root, { 'db/a.csv': 'n\n22', 'db/b.csv': 'n\n22' });
  await data.reload();
  const both = 'SELECT n FROM a UNION ALL SELECT n FROM b';
  expect(await column(both)).toEqual([1, 22]);
  expect(logged).toContainEqual(expect.stringMatching(/^db\/a.csv: .*out of memory. The last good version stays/));
  sqlite.exec = exec;
  await data.reload();
  expect(await column(both)).toEqual([22, 22]);
});

it('a linked file is read again when its target comes back', { timeout: 60_000 }, async () => {
  const elsewhere = makeFolder({ 't.csv': 'n\n1' });
  const stub = csvStub('/t', { query: 'SELECT n FROM t', resultType: 'value' });
  const server = await serveFolder({ 'db/other.csv': 'n\n1', 'mappings/t.json': stub }, { watch: true });
  const answer = () => expect.poll(() => server.text('/t'), { timeout: 15_000 });
  fs.symlinkSync(path.join(elsewhere, 't.csv'), path.join(server.root, 'db/t.csv'));
  await answer().toBe('1');
  writeFiles(elsewhere, { 't.csv': null });
  await server.reload();
  writeFiles(elsewhere, { 't.csv': 'n\n22' });
  await answer().toBe('22');
});
