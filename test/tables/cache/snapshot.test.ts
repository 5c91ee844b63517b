import path from 'node:path';
import { expect, test } from 'vitest';
import { writeSnapshot } from '../../../src/tables/cache/snapshot.js';
import { TableDatabase } from '../../../src/tables/database.js';
import { makeFolder } from '../../support/folder.js';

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
