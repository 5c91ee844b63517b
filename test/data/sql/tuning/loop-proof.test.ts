import fs from 'node:fs';
import { createRequire } from 'node:module';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { BRANCHES, bytecodeOf } from '../../../../src/data/sql/tuning/bytecode.js';
import { proveLoops } from '../../../../src/data/sql/tuning/loop-proof.js';

const sqlite = new Sqlite(':memory:');
sqlite.function('csvmock_clock', { varargs: true }, () => 1);
sqlite.exec('CREATE TABLE t (id, n, s); CREATE UNIQUE INDEX a ON t (id); CREATE INDEX b ON t (n)');

const guard = (table) => `CASE WHEN random() & 255 THEN 1 ELSE csvmock_clock(${table}.rowid) END`;

/** What the proof leaves open, in words. */
function gapsIn(sql, countsOnLimit = false) {
  const proof = proveLoops(bytecodeOf({ prepared: sqlite.prepare(sql), markers: [] }, sqlite), countsOnLimit);
  if (!proof) return 'endless';
  return [
    ...proof.readOnce.map(() => 'once'),
    ...proof.readAgain.map(() => 'again'),
    ...(proof.listRows > 1 ? [`list of ${proof.listRows}`] : []),
    ...Array(proof.squarings).fill('squared'),
  ].join(', ');
}

describe('the proof', () => {
  const window = (call, frame) => `SELECT ${call} OVER (ORDER BY s ${frame}) FROM t WHERE ${guard('t')}`;

  it.each([
    ['SELECT * FROM t WHERE id = 1', ''],
    ['SELECT * FROM t WHERE n = 1', 'once'],
    [`SELECT * FROM t WHERE ${guard('t')} AND n = 1`, ''],
    [`SELECT * FROM t WHERE s = 1 AND ${guard('t')}`, 'once'],
    ['SELECT * FROM t WHERE CASE WHEN random() & 255 THEN 1 ELSE abs(n) END', 'once'],
    [`SELECT * FROM t WHERE CASE WHEN n & 255 THEN 1 ELSE csvmock_clock(n) END`, 'once'],
    ['SELECT * FROM t a CROSS JOIN t b', 'again, once'],
    [`SELECT * FROM t a CROSS JOIN t b WHERE ${guard('a')}`, 'again'],
    [`SELECT * FROM t a CROSS JOIN t b WHERE ${guard('a')} AND ${guard('b')}`, ''],
    [`SELECT * FROM t a LEFT JOIN t b ON a.s < b.s WHERE ${guard('a')} AND ${guard('b')}`, 'again'],
    [`SELECT * FROM t a LEFT JOIN t b ON ${guard('b')} AND a.s < b.s WHERE ${guard('a')}`, ''],
    [`SELECT (SELECT sum(b.s + a.s) FROM t b) FROM t a WHERE ${guard('a')}`, 'again'],
    [`SELECT (SELECT sum(b.s) FROM t b) FROM t a WHERE ${guard('a')}`, 'once'],
    [`SELECT * FROM t a CROSS JOIN t b WHERE ${guard('a')} AND b.id IN (1, 2, 3)`, 'list of 3'],
    [
      `SELECT * FROM t a CROSS JOIN t b WHERE ${guard('a')} AND b.id IN (SELECT s FROM t WHERE ${guard('t')})`,
      'squared',
    ],
    [`SELECT s, count(*) FROM t WHERE ${guard('t')} GROUP BY s ORDER BY 2`, ''],
    [`SELECT n FROM t WHERE ${guard('t')} ORDER BY n NULLS LAST`, ''],
    [window('sum(n)', 'RANGE BETWEEN 2 PRECEDING AND 2 FOLLOWING'), ''],
    [window('sum(n)', 'ROWS BETWEEN 2 PRECEDING AND 2 FOLLOWING EXCLUDE TIES'), 'squared'],
    [window('group_concat(n)', ''), 'squared'],
    [window('sum(n)', 'ROWS BETWEEN 1000000000 FOLLOWING AND 2000000000 FOLLOWING'), 'endless'],
    ['WITH r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT max(n) FROM r', 'endless'],
    ['WITH r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE csvmock_clock(n)) SELECT max(n) FROM r', ''],
    ["SELECT * FROM json_each('[1]')", 'endless'],
  ])('of %s leaves "%s"', (sql, gaps) => {
    expect(gapsIn(sql).split(', ').sort().join(', ')).toBe(gaps);
  });

  it.each([
    ['WHERE n = 1 LIMIT 50', ''],
    ['WHERE n = 1 LIMIT 5000', 'once'],
    ['WHERE n = 1 LIMIT 50 OFFSET 9', 'once'],
    ['WHERE s = 1 LIMIT 50', 'once'],
    ['ORDER BY s LIMIT 50', 'once'],
  ])('counts on a limit only if it ends the loop soon: %s', (rest, gaps) => {
    expect(gapsIn(`SELECT * FROM t ${rest}`, true)).toBe(gaps);
  });

  it('knows every instruction that can jump in the installed SQLite', () => {
    const source = createRequire(import.meta.url).resolve('better-sqlite3/deps/sqlite3/sqlite3.c');
    const jumps = [...fs.readFileSync(source, 'latin1').matchAll(/^#define OP_(\w+) +\d+ \/\* jump/gm)];
    const others = jumps.map(([, name]) => name).filter((name) => !BRANCHES.has(name));
    expect(others.sort()).toEqual(['Gosub', 'Goto', 'Init', 'InitCoroutine', 'Jump']);
  });
});
