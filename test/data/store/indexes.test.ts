import { expect, test, vi } from 'vitest';
import { TableDatabase } from '../../../src/data/store/database.js';
import { execSorting } from '../../../src/data/store/indexes.js';

const INDEX = 'CREATE INDEX i ON t (text)';

/** More than one run of the sorter. */
function filled() {
  const { sqlite } = new TableDatabase();
  sqlite.exec(`CREATE TABLE t AS WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 6000)
    SELECT hex(randomblob(500)) AS text FROM c`);
  const state = () =>
    ['integrity_check', 'temp_store', 'cache_size', 'threads'].map((name) => sqlite.pragma(name, { simple: true }));
  return { sqlite, state, indexes: () => sqlite.pragma('index_list(t)').length };
}

test('the index is sound, and later queries still sort in memory', () => {
  const { sqlite, state, indexes } = filled();
  const before = state();
  execSorting(sqlite, INDEX);
  expect([indexes(), state()]).toEqual([1, before]);
  expect(() => execSorting(sqlite, INDEX)).toThrow('already exists');
  expect(state()).toEqual(before);
});

test('with no place for temporary files it is made in memory', () => {
  const { sqlite, indexes } = filled();
  const exec = sqlite.exec.bind(sqlite);
  vi.spyOn(sqlite, 'exec').mockImplementation((sql) => {
    if (sql !== INDEX || sqlite.pragma('temp_store', { simple: true }) === 2) return exec(sql);
    throw Object.assign(new Error('disk I/O error'), { code: 'SQLITE_IOERR_GETTEMPPATH' });
  });
  execSorting(sqlite, INDEX);
  expect(indexes()).toBe(1);
});
