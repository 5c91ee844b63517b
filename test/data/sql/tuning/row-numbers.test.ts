import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { indexesOf } from '../../../../src/data/store/indexes.js';
import { openFolder } from '../../../support/data.js';
import { seeded } from '../../rows/seeded.js';
import { planOf } from '../plan.js';

const IDS = [1, 2, 3, 4, 5, 6];
const FILES = { 'db/t.csv': `id,n\n${IDS.map((id) => `${id},${7 - id}`).join('\n')}` };
const indexKeys = ({ data }) => indexesOf(data.engine.database.sqlite, 't').map(({ keys }) => keys);

test('a key that counts the rows is found and sorted by with no index', async () => {
  const folder = await openFolder(FILES);
  expect(planOf(folder.data, 'SELECT * FROM t WHERE id = ${id}', { id: '2' }).plan).toContain('(rowid=?)');
  expect(planOf(folder.data, 'UPDATE t SET n = 1 WHERE id = 2').plan).toContain('(rowid=?)');
  expect(planOf(folder.data, 'SELECT * FROM t ORDER BY id DESC LIMIT 2 OFFSET 3').plan).toBe('SCAN t');
  expect(await folder.value('SELECT max(id) FROM t')).toBe(6);
  await folder.answer('INSERT INTO t VALUES (7, 0)');
  expect(await folder.column('SELECT n FROM t WHERE id > 5')).toEqual([1, 0]);
  expect(indexKeys(folder)).toEqual([]);

  await folder.answer('INSERT INTO t VALUES (50, 9)');
  expect(await folder.column('SELECT n FROM t WHERE id > 7')).toEqual([9]);
  expect(indexKeys(folder)).toEqual(['"id"']);
});

test('a key with a gap gets an index', async () => {
  const folder = await openFolder({ 'db/t.csv': 'id,n\n1,1\n3,3' });
  expect(await folder.get('SELECT rowid AS r FROM t WHERE id = 3')).toEqual([{ r: 2 }]);
  expect(indexKeys(folder)).toEqual(['"id"']);
});

test('a request finds the row that it has just given another key', async () => {
  const { get } = await openFolder(FILES);
  const subqueries = { found: { query: 'SELECT n FROM t WHERE id = ${id}', resultType: 'array' } };
  expect(await get({ query: 'UPDATE t SET id = 2 WHERE id = 5 RETURNING id', subqueries })).toEqual([
    { id: 2, found: [5, 2] },
  ]);
});

test('the slow lane finds it too, in a copy that was made with that row in it', async () => {
  const { answer, value } = await openFolder(FILES, {}, { budgetMs: 20 });
  await answer('UPDATE t SET id = 9 WHERE id = 5');
  const slow =
    'WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 500000) SELECT count(*) FROM c';
  expect(await value(`SELECT (${slow}) + (SELECT n FROM t WHERE id = 9)`)).toBe(500_002);
});

test.each([1, 2, 3])('each sandbox gets the answers of plain SQLite, whatever keys it writes (%d)', async (seed) => {
  const { below, pick } = seeded(seed);
  const folder = await openFolder(FILES);
  const reset = ({ bare }) =>
    bare.exec(`DELETE FROM t; INSERT INTO t VALUES ${IDS.map((id) => `(${id}, ${7 - id})`).join()}`);
  const boxes = Array.from({ length: 4 }, () => {
    const bare = new Sqlite(':memory:').exec('CREATE TABLE t (id INTEGER, n INTEGER)');
    onTestFinished(() => bare.close());
    reset({ bare });
    return { ...folder.sandbox(), bare };
  });
  const reads = [
    'SELECT rowid * 100 + n FROM t WHERE id = KEY ORDER BY rowid',
    'SELECT rowid * 100 + n FROM t WHERE id = ${id} ORDER BY rowid',
    'SELECT n FROM t WHERE id > KEY OR id IS NULL ORDER BY rowid',
    'SELECT n FROM t WHERE id IN (KEY, 2) ORDER BY id DESC, rowid',
    'SELECT rowid FROM t ORDER BY id, rowid LIMIT 3 OFFSET 2',
    'SELECT n AS id FROM t ORDER BY id, rowid',
    'SELECT coalesce(max(id), 0) FROM t',
    'SELECT b.n FROM t a JOIN t b ON b.id = a.n ORDER BY a.rowid, b.rowid',
    'SELECT n FROM t WHERE EXISTS (SELECT 1 FROM (SELECT 3 AS x) t WHERE x = id) ORDER BY rowid',
    'SELECT count(*) FROM (SELECT * FROM t) WHERE id < KEY',
  ];
  const keepingKeys = [
    'UPDATE t SET n = n + 1 WHERE id = ${id}',
    'DELETE FROM t WHERE id = ${id}',
    'INSERT INTO t SELECT max(rowid) + 1, 3 FROM t',
  ];
  const changingKeys = ['INSERT INTO t VALUES (KEY, 4)', 'UPDATE t SET id = KEY WHERE id = ${id}'];
  for (let turn = 0; turn < 600; turn++) {
    const [box, id, dice] = [pick(boxes), below(9), below(40)];
    if (dice === 0) {
      box.reset();
      reset(box);
    }
    const key = pick(dice === 1 ? ['NULL', 0, -1, 3, 50] : [1, 3, 7, 50, 2.5, '3.0', 'NULL']);
    const sql = pick(dice === 1 ? changingKeys : dice < 8 ? keepingKeys : reads).replace('KEY', key);
    const bare = box.bare.prepare(sql.replace('${id}', id));
    const got = await box[bare.reader ? 'column' : 'answer'](sql, `id=${id}`);
    if (bare.reader) expect([turn, sql, got]).toEqual([turn, sql, bare.pluck().all()]);
    else bare.run();
  }
});
