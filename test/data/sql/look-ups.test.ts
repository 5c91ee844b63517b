import Sqlite from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { textDatum } from '../../../src/data/sql/datum.js';
import { missesChanges } from '../../../src/data/sql/look-ups.js';
import { openFolder } from '../../support/data.js';
import { seeded } from '../rows/seeded.js';

const FILES = {
  'db/t.csv': 'id,code,n,end\n1,a,1,0\n2,b,1,0\n3,c,2,0\n4,d,2,0',
  'db/u.csv': 'id\n1\n2',
};

/** The table shows a sandbox that has changed row 1. The one that asks has changed row 2 into 9. */
async function twoSandboxes() {
  const folder = await openFolder(FILES);
  const [asking, shown] = [folder.sandbox(), folder.sandbox()];
  await asking.answer("UPDATE t SET id = 9, code = 'Z' WHERE id = 2");
  await shown.answer('DELETE FROM t WHERE id = 1');
  const { engine } = folder.data;
  return (sql, ...bound) => {
    const statement = engine.prepareOwn(sql, bound.map(String).map(textDatum));
    return missesChanges(statement.lookUps, bound, engine.switcher.find('t'), asking.rows);
  };
}

it('passes by changed rows that cannot have the key, before or after their change', async () => {
  const misses = await twoSandboxes();
  const passed = (column, values) => values.filter((value) => misses(`SELECT * FROM t WHERE ${column} = ?1`, value));
  expect(passed('id', [1n, 2n, 3n, 9n, '2', '02', '2.0', 2, '3'])).toEqual([3n, '3']);
  expect(passed('code', ['a', 'b', 'c', 'z', 'Z ', 'é'])).toEqual(['c']);
});

it.each([
  [true, 'SELECT upper(code) FROM t WHERE n > 0 AND (t.id = ?1) ORDER BY 1'],
  [true, 'SELECT count(*) FROM u LEFT JOIN t x ON x.n = u.id WHERE x.id = ?1 AND u.id IN (1, 2)'],
  [false, 'SELECT * FROM t WHERE id = ?1 OR n = 1'],
  [false, 'SELECT * FROM t WHERE NOT id = ?1'],
  [false, 'SELECT * FROM t WHERE id = ?1 - 1'],
  [false, 'SELECT * FROM t WHERE n BETWEEN 0 AND id = ?1'],
  [false, 'SELECT * FROM t WHERE CASE WHEN end AND id = ?1 AND 1 THEN 0 ELSE 1 END'],
  [false, 'SELECT * FROM u LEFT JOIN t ON t.id = ?1'],
  [false, 'SELECT * FROM t, u WHERE u.id = ?1'],
  [false, 'SELECT * FROM t a JOIN t b ON a.n = b.n WHERE a.id = ?1'],
  [false, 'SELECT * FROM t FULL JOIN u USING (id) WHERE id = ?1'],
  [false, 'SELECT (SELECT count(*) FROM t) FROM t WHERE id = ?1'],
  [false, 'SELECT id FROM t WHERE id = ?1 UNION SELECT id FROM t'],
  [false, 'SELECT * FROM t WHERE json(code) AND id = ?1'],
  [false, 'SELECT json(code) AS j FROM t WHERE j AND id = ?1'],
  [false, 'DELETE FROM t WHERE id = ?1'],
])('is %s of %s', async (expected, sql) => {
  expect((await twoSandboxes())(sql, 3n)).toBe(expected);
});

it('gives each sandbox the look-ups of a database of its own', async () => {
  const { below, pick } = seeded(1);
  const folder = await openFolder(FILES);
  const boxes = Array.from({ length: 4 }, () => {
    const bare = new Sqlite(':memory:');
    onTestFinished(() => bare.close());
    bare.exec(`CREATE TABLE t (id INTEGER, code TEXT, n INTEGER, "end" INTEGER); CREATE TABLE u (id INTEGER);
      INSERT INTO t VALUES (1, 'a', 1, 0), (2, 'b', 1, 0), (3, 'c', 2, 0), (4, 'd', 2, 0); INSERT INTO u VALUES (1), (2)`);
    return { ...folder.sandbox(), bare };
  });
  const reads = [
    'SELECT code FROM t WHERE id = ${id} ORDER BY rowid',
    "SELECT id FROM t WHERE code = '${code}' ORDER BY rowid",
    "SELECT count(*) FROM t WHERE n = ${id} AND code = '${code}'",
    'SELECT t.code FROM u JOIN t ON t.n = u.id WHERE t.id = ${id} ORDER BY 1',
  ];
  const writes = [
    "INSERT INTO t VALUES (${id}, '${code}', 1, 0)",
    "UPDATE t SET id = ${id} WHERE code = '${code}'",
    "UPDATE t SET code = '${code}', n = 3 - n WHERE id = ${id}",
    'DELETE FROM t WHERE id = ${id}',
  ];
  for (let step = 0; step < 1500; step++) {
    const [box, id, code] = [pick(boxes), below(12), pick([...'abcdefgAB'])];
    const sql = pick(below(20) === 0 ? writes : reads);
    const bare = box.bare.prepare(sql.replace('${id}', id).replace('${code}', code));
    const got = await box[bare.reader ? 'column' : 'answer'](sql, `id=${id}&code=${code}`);
    if (bare.reader) expect([step, sql, got]).toEqual([step, sql, bare.pluck().all()]);
    else bare.run();
  }
});
