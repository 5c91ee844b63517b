import { describe, expect, it } from 'vitest';
import { isLater } from '../../../../src/base/workers/later.js';
import { openFolder, requestValues } from '../../../support/data.js';

const table = (count) =>
  `id,g,s\n${Array.from({ length: count }, (_, at) => `${at + 1},${at % 5000},s${at}`).join('\n')}`;
/** With so much time budget, only what a statement is can send it to another process. */
const open = (rows) => openFolder({ 'db/t.csv': table(rows) }, { queryTimeout: 600_000 }, { budgetMs: 300_000 });
const placeOf = ({ endpoint, rows }, sql) => endpoint(sql).answer(requestValues(), rows).kind ?? 'slow';

const EXCLUDE = 'SELECT sum(id) OVER (ORDER BY id ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW) AS s FROM t';

describe('the serving thread', () => {
  it('answers ordinary statements on a large table', async () => {
    const folder = await open(45_000);
    for (const sql of [
      'SELECT * FROM t WHERE g = 7',
      'SELECT * FROM t WHERE g = 7 ORDER BY id DESC LIMIT 5 OFFSET 2',
      'SELECT * FROM t WHERE id IN (1, 2, 3)',
      "SELECT * FROM t WHERE (id = 1 OR g = 7) AND s > 's'",
      'SELECT c.s FROM t a LEFT JOIN t b ON b.g = a.id LEFT JOIN t c ON c.id = b.id WHERE a.id = 7',
      'SELECT (SELECT count(*) FROM t b WHERE b.g = a.id) FROM t a WHERE id < 9',
      'SELECT g, sum(id) FROM t WHERE id < 99 GROUP BY g ORDER BY 2',
      'SELECT rank() OVER (PARTITION BY g ORDER BY s), avg(id) OVER (ORDER BY id ROWS 2 PRECEDING) FROM t WHERE g < 3',
      `${EXCLUDE} WHERE g = 7`,
      'SELECT id FROM t WHERE g = 1 UNION SELECT g FROM t WHERE id = 1',
      'WITH r(n) AS (SELECT 9999 UNION SELECT t.g FROM t JOIN r ON t.id = r.n WHERE n > 4990) SELECT * FROM r',
      "SELECT t.s FROM json_each('[1, 2]') j JOIN t ON t.id = j.value",
      "UPDATE t SET s = 'x' WHERE g = 7",
      'DELETE FROM t WHERE id = 7',
    ]) {
      expect(placeOf(folder, sql), sql).toBe('body');
    }
  });

  it.each([
    ['SELECT count(*) FROM (t a, t b) x', 20, 400],
    [EXCLUDE, 100, 700],
    ['SELECT group_concat(s) OVER (ORDER BY id) FROM t', 100, 700],
  ])('runs %s, which has a loop with no guard, on %i rows and not on %i', async (sql, few, many) => {
    expect([placeOf(await open(few), sql), placeOf(await open(many), sql)]).toEqual(['body', 'slow']);
  });

  it('leaves a statement with very many values to another process, which answers it', async () => {
    const folder = await open(10);
    const endpoint = folder.endpoint({ query: 'SELECT count(*) FROM t WHERE id IN (${ids})', resultType: 'value' });
    const request = { query: `ids=${Array.from({ length: 2500 }, (_, at) => at + 4)}` };
    expect(endpoint.answer(requestValues(request), folder.rows)).toSatisfy(isLater);
    expect(await folder.get(endpoint, request)).toBe(7);
  });

  it('has a join wait for its index, and then answers it without a copy of the database', async () => {
    const folder = await open(45_000);
    folder.data.startServing();
    folder.data.engine.database.sqlite.serialize = () => expect.unreachable();
    const sql = 'SELECT count(*) FROM t a JOIN t b ON b.g = a.id + 0 AND b.g = a.g + 1 AND b.s = a.s';
    expect(placeOf(folder, sql)).toBe('slow');
    expect(await folder.value(sql)).toBe(0);
    expect(placeOf(folder, sql)).toBe('body');
  });
});

it.each([
  ['SELECT count(*) FROM (t a JOIN t b ON a.id < b.id OR a.id = 1) x', 7],
  ['SELECT count(*) FROM t c LEFT JOIN (t a LEFT JOIN t b ON a.id = b.id + 3) ON c.id = b.id', 4],
  ['SELECT count(*) FROM t WHERE (id = 1 OR NOT g <> 2 OR id BETWEEN 4 AND 9) AND g >= 0', 3],
  ['SELECT count(*) FROM t WHERE (CASE WHEN id = 1 OR g = 2 THEN 5 END) = 5 AND (id = 1 OR g = 2)', 2],
])('guards do not change the answer to %s', async (sql, count) => {
  expect(await (await open(4)).value(sql)).toBe(count);
});
