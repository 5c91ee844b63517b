import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { indexesOf } from '../../../src/data/store/indexes.js';
import { openFolder } from '../../support/data.js';
import { writeFiles } from '../../support/folder.js';
import { seeded } from './seeded.js';

const rowsOf = (count) => Array.from({ length: count }, (_, at) => [((at * 7919) % count) + 1, at % 50, `t${at}`]);
const filesOf = (count) => ({
  'db/t.csv': ['id,n,text', ...rowsOf(count)].join('\n'),
  'db/other.csv': 'id\n1',
  'WireMockCsv.json.conf': { tables: { t: { primaryKey: 'id' } } },
});
const FINGERPRINT = `SELECT count(*) || ' ' || coalesce(sum((rowid % 1000 + 1) * (id % 1000 + 3 * n + length(text))), 0) FROM t`;

const tablesIn = ({ engine }) =>
  engine.database.sqlite
    .prepare("SELECT count(*) FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
    .pluck()
    .get();

/** SQLite alone, with the file's rows or as a copy of another. */
function bareSqlite(count, from = undefined) {
  const sqlite = new Sqlite(from?.serialize() ?? ':memory:');
  onTestFinished(() => sqlite.close());
  if (from) return sqlite;
  sqlite.exec('CREATE TABLE t (id INTEGER NOT NULL UNIQUE, n INTEGER, text TEXT)');
  const insert = sqlite.prepare('INSERT INTO t VALUES (?, ?, ?)');
  sqlite.transaction(() => rowsOf(count).map((row) => insert.run(row)))();
  return sqlite;
}

describe('sandboxes whose requests overlap', () => {
  it.each([
    ['a few changes', 1, 40, 120, {}],
    ['very many changes', 2, 9000, 22, {}],
    ['very many changes, all of them in other processes', 3, 4500, 12, { budgetMs: -1 }],
  ])('each equal SQLite alone, with %s', { timeout: 120_000 }, async (_, seed, count, steps, options) => {
    const folder = await openFolder(filesOf(count), { queryTimeout: 100_000 }, options);
    folder.data.startServing();
    const boxes = Array.from({ length: 4 }, () => ({ ...folder.sandbox(), bare: bareSqlite(count) }));
    const play = async (box, at) => {
      const { below, pick } = seeded(seed * 10 + at);
      for (let step = 0; step < steps; step++) {
        const [key, some] = [below(count) + 1, `id % ${pick([1, 2, 7, count])} = ${below(2)}`];
        const sql = pick([
          `UPDATE t SET n = n + ${below(3) - 1} WHERE ${some}`,
          `UPDATE t SET text = text || 'x' WHERE id < ${key}`,
          `UPDATE t SET id = -id WHERE ${some}`,
          `UPDATE OR REPLACE t SET id = ${below(count)} WHERE id = ${key}`,
          `UPDATE OR IGNORE t SET id = id + 1 WHERE id BETWEEN ${key} AND ${key + 5}`,
          `UPDATE t SET rowid = -rowid WHERE id = ${key}`,
          `INSERT OR REPLACE INTO t VALUES (${key}, ${step}, 'replaced')`,
          `INSERT INTO t VALUES (${key}, 1, 'new') ON CONFLICT (id) DO UPDATE SET n = n + 7`,
          `INSERT INTO t SELECT id + ${count}, n, text FROM t WHERE ${some} ORDER BY rowid`,
          `DELETE FROM t WHERE ${some} AND id > ${key}`,
          'DELETE FROM t WHERE rowid = (SELECT max(rowid) FROM t)',
          pick(['reset', 'copy', 'fail']),
        ]);
        if (sql === 'reset') {
          box.reset();
          box.bare = bareSqlite(count);
        } else if (sql === 'copy') {
          const next = { ...folder.sandbox(), bare: bareSqlite(count, box.bare) };
          next.rows.apply(box.rows.entries());
          box.rows.close();
          Object.assign(box, next);
        } else if (sql === 'fail') {
          const subqueries = { bad: { query: "INSERT INTO t VALUES ('x', 0, '')" } };
          await box.get({ query: `DELETE FROM t WHERE ${some}`, subqueries });
        } else {
          expect([sql, (await box.answer(sql)).status]).toEqual([sql, statusOf(box.bare, sql)]);
        }
        expect([sql, await box.value(FINGERPRINT)]).toEqual([sql, box.bare.prepare(FINGERPRINT).pluck().get()]);
        await new Promise((resolve) => setImmediate(resolve));
      }
      const all = 'SELECT * FROM t ORDER BY rowid';
      expect(JSON.stringify(await box.get(all))).toBe(JSON.stringify(box.bare.prepare(all).all()));
    };
    await Promise.all(boxes.map(play));
    expect(await folder.value(FINGERPRINT)).toBe(bareSqlite(count).prepare(FINGERPRINT).pluck().get());
  });
});

function statusOf(sqlite, sql) {
  try {
    sqlite.exec(sql);
    return undefined;
  } catch {
    return 409;
  }
}

describe('switching', () => {
  it('lets two sandboxes give one key to different rows, and number new rows alike', async () => {
    const { sandbox, column } = await openFolder(filesOf(3));
    const [a, b] = [sandbox(), sandbox()];
    for (const [from, to] of [
      [1, 0],
      [2, 1],
      [0, 2],
    ])
      await a.get(`UPDATE t SET id = ${to} WHERE id = ${from}`);
    await b.get('UPDATE t SET id = 4 WHERE id = 1');
    const add = "INSERT INTO t (text) VALUES ('new') RETURNING id";
    expect([await a.column(add), await b.column(add)]).toEqual([[4], [5]]);
    const ids = 'SELECT id FROM t';
    expect([await a.column(ids), await b.column(ids), await column(ids)]).toEqual([
      [2, 3, 1, 4],
      [4, 3, 2, 5],
      [1, 3, 2],
    ]);
  });

  it('does not show in last_insert_rowid() or changes()', async () => {
    const { sandbox, value } = await openFolder(filesOf(3));
    const box = sandbox();
    await box.get('INSERT INTO other VALUES (7), (8), (9), (10), (11)');
    await value('SELECT id FROM other');
    const subqueries = {
      seen: { query: "SELECT last_insert_rowid() || ' ' || changes() FROM other", resultType: 'value' },
    };
    const insert = { query: "INSERT INTO t (text) VALUES ('new')", resultType: 'object', subqueries };
    expect(await box.get(insert)).toEqual({ seen: '4 1' });
    expect(await value('SELECT last_insert_rowid()')).toBe(0);
  });

  it('keeps every kind of cell, also in a table of more columns than a function has arguments', async () => {
    const names = Array.from({ length: 1100 }, (_, at) => `c${at}`);
    const { sandbox, value } = await openFolder({
      'db/wide.csv': `${names}\n${names.map((_, at) => (at ? `v${at}` : '1.5'))}`,
    });
    const box = sandbox();
    await box.get("UPDATE wide SET c0 = 2, c1 = x'00ff', c1099 = NULL");
    const cells = 'SELECT quote(c0) || quote(c1) || quote(c1098) || quote(c1099) FROM wide';
    expect(await value(cells)).toBe("1.5'v1''v1098''v1099'");
    expect(await box.value(cells)).toBe("2.0X'00FF''v1098'NULL");
  });

  it('tells the listener of each write that changes something, and of no other', async () => {
    const { rows, heard, get } = await openFolder(filesOf(3));
    for (const n of [0, 9, 9, 0]) await get(`UPDATE t SET n = ${n} WHERE id = 1`);
    const cells = [1n, 9n, 't0'];
    expect(heard).toEqual([
      [{ table: 't', id: 1n, before: undefined, after: cells }],
      [{ table: 't', id: 1n, before: cells, after: undefined }],
    ]);
    expect(rows.changedRows).toBe(0);
  });

  it('leaves other sandboxes whole when one is given rows that the table refuses', async () => {
    const { sandbox, column } = await openFolder(filesOf(3));
    const box = sandbox();
    box.rows.apply([{ table: 't', id: 1n, after: [2n, 0n, 'twice'] }]);
    expect(await box.column('SELECT id FROM t')).toMatch(/^409 /);
    expect(await column('SELECT id FROM t')).toEqual([1, 3, 2]);
  });
});

describe('a sandbox with many changes', () => {
  it.each([
    [6000, 'at once'],
    [600, 'once switching has cost as much'],
  ])('gets a copy of the table for %d of them %s, until it is reset', async (changed) => {
    const { data, sandbox, value } = await openFolder(filesOf(6000));
    const box = sandbox();
    await box.get(`UPDATE t SET n = 99 WHERE id <= ${changed}`);
    const count = 'SELECT count(*) FROM t WHERE n = 99';
    for (let round = 0; round < 15; round++) expect([await box.value(count), await value(count)]).toEqual([changed, 0]);
    await expect.poll(() => tablesIn(data), { timeout: 20_000 }).toBe(3);
    expect([await box.value(count), await value(count)]).toEqual([changed, 0]);
    box.reset();
    await expect.poll(() => tablesIn(data), { timeout: 20_000 }).toBe(2);
    expect(await box.value(count)).toBe(0);
  });

  it('loses them to an edit of the file, also while its copy is being built', async () => {
    const { root, data, sandbox } = await openFolder(filesOf(30_000));
    const replaced = [];
    data.onTablesReplaced((tables) => replaced.push([tables, a.rows.changedRows]));
    const [a, b] = [sandbox(), sandbox()];
    await a.get('UPDATE t SET n = 99');
    await a.get('INSERT INTO other VALUES (2)');
    expect(await a.value('SELECT min(n) FROM t')).toBe(99);
    b.rows.apply(a.rows.entries());
    const version = data.versionOf('t');
    writeFiles(root, { 'db/t.csv': 'id,n\n5,5' });
    const reloaded = data.reload();
    expect([5, 99]).toContain(await b.value('SELECT min(n) FROM t'));
    await reloaded;
    expect(replaced).toEqual([[['t'], 1]]);
    expect(data.versionOf('t')).not.toBe(version);
    expect([await a.column('SELECT n FROM t'), await b.column('SELECT id FROM other')]).toEqual([[5], [1, 2]]);
    await expect.poll(() => tablesIn(data), { timeout: 20_000 }).toBe(2);
  });
});

describe('an index that is first needed while serving', () => {
  it('is built in the background on a large table, while sandboxes go on writing', async () => {
    const { data, sandbox, value } = await openFolder(filesOf(30_000));
    data.startServing();
    const box = sandbox();
    const indexes = () => indexesOf(data.engine.database.sqlite, 't').length;
    expect(await value("SELECT n FROM t WHERE text = 't7'")).toBe(7);
    expect(indexes()).toBe(1);
    let deleted = 0;
    while (indexes() === 1) {
      await box.get(`DELETE FROM t WHERE id = ${((++deleted * 7001) % 30_000) + 1}`);
      await new Promise((resolve) => setImmediate(resolve));
    }
    const count = 'SELECT count(*) FROM t';
    expect([await box.value(count), await value(count)]).toEqual([30_000 - deleted, 30_000]);
    await expect.poll(() => tablesIn(data), { timeout: 20_000 }).toBe(2);
  });
});
