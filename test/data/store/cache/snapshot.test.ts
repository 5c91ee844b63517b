import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { takeSnapshot, writeSnapshot } from '../../../../src/data/store/cache/snapshot.js';
import { TableDatabase } from '../../../../src/data/store/database.js';
import { makeFolder } from '../../../support/folder.js';

test.each([
  ['small', undefined],
  ['large', 0],
])("a %s database keeps its rows' numbers, its indexes and their statistics", (_, mostImageBytes) => {
  const { sqlite } = new TableDatabase();
  sqlite.function('twice', { deterministic: true }, (n) => n * 2);
  sqlite.exec(`CREATE TABLE t (n); INSERT INTO t (rowid, n) VALUES (3, 1), (9, 2);
    CREATE INDEX i ON t (twice(n)); ANALYZE`);
  const file = path.join(makeFolder(), 'copy');
  writeSnapshot(sqlite, file, mostImageBytes);
  const copy = new TableDatabase(file).sqlite;
  const rows = ['SELECT rowid FROM t', 'SELECT idx FROM sqlite_stat1'].map((sql) => copy.prepare(sql).pluck().all());
  copy.close();
  expect(rows).toEqual([[3, 9], ['i']]);
});

/** Some 12 MB, which take several steps. */
function begun() {
  const [database, folder] = [new TableDatabase(), makeFolder()];
  database.sqlite.exec('CREATE TABLE t (n, pad); INSERT INTO t VALUES (1, zeroblob(12000000))');
  const taking = takeSnapshot(database, folder);
  const kept = async () => {
    const file = await taking;
    expect(fs.readdirSync(folder)).toEqual(file ? [path.basename(file)] : []);
    const copy = file && new TableDatabase(file).sqlite;
    const n = copy?.prepare('SELECT n FROM t').pluck().get();
    copy?.close();
    return n;
  };
  const untilCopying = async () => {
    while (fs.readdirSync(folder).length === 0) await nextTurn();
  };
  return { database, kept, untilCopying };
}

test('a snapshot is written after the start, not in it', async () => {
  const { database, kept } = begun();
  expect(database.beforeChange).toBeDefined();
  expect(await kept()).toBe(1);
  expect(database.beforeChange).toBeUndefined();
});

test.each(['before', 'during'])('a change %s the copying is not in the snapshot', async (when) => {
  const { database, kept, untilCopying } = begun();
  if (when === 'during') await untilCopying();
  database.willChange();
  database.sqlite.exec('UPDATE t SET n = 2');
  expect(await kept()).toBe(1);
});

test('a change that nobody announced leaves no snapshot', async () => {
  const { database, kept } = begun();
  database.sqlite.exec('UPDATE t SET n = 2');
  expect(await kept()).toBeUndefined();
});
