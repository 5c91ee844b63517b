import { describe, expect, it } from 'vitest';
import { openFolder } from '../support/data.js';

const NUMBERS = { 'db/numbers.csv': `n\n${Array.from({ length: 2000 }, (_, at) => at + 1).join('\n')}` };
const ALWAYS_SLOW = { budgetMs: -1 };
const CROSS = 'SELECT count(*) FROM numbers a, numbers b, numbers c, numbers d';

describe('--query-timeout', () => {
  it.each([
    CROSS,
    `${CROSS} WHERE a.n + b.n + c.n + d.n < 0`,
    'SELECT count(*) FROM numbers a LEFT JOIN numbers b ON b.n + a.n > 0 LEFT JOIN numbers c ON c.n + a.n + b.n < 0',
    'WITH m AS MATERIALIZED (SELECT n FROM numbers) SELECT count(*) FROM m a, m b, m c, m d',
    'SELECT count(*) FROM (SELECT DISTINCT n FROM numbers), (SELECT DISTINCT n FROM numbers), (SELECT DISTINCT n FROM numbers)',
    'WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT count(*) FROM r',
    'SELECT sum((SELECT sum((SELECT count(*) FROM numbers c WHERE c.n + b.n > a.n)) FROM numbers b)) FROM numbers a',
    'WITH j(t) AS (SELECT json_group_array(n) FROM numbers) SELECT count(*) FROM j, json_each(t) a, json_each(t) b, json_each(t) c',
    'SELECT count(*) FROM (numbers a JOIN numbers b ON a.n + b.n > 0 JOIN numbers c ON b.n + c.n < 0) x',
    'SELECT count(*) FROM (numbers a, numbers b, numbers c, numbers d) x',
    `SELECT sum(a.n) OVER (ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW) FROM numbers a, numbers b WHERE b.n < 30`,
    `UPDATE numbers SET n = (${CROSS})`,
    "WITH RECURSIVE r(s) AS (SELECT 'x' UNION ALL SELECT s || s FROM r) SELECT max(length(s)) FROM r",
    `DELETE FROM numbers WHERE n = 1 OR '${'a'.repeat(60)}' || n REGEXP '^(a+)+$'`,
    `DELETE FROM numbers WHERE '${'a'.repeat(60)}' || n REGEXP '^(a+)+$' RETURNING n`,
    `SELECT '${'a'.repeat(60)}!' REGEXP '^(a+)+$'`,
  ])('stops %s', async (sql) => {
    const { value } = await openFolder(NUMBERS, { queryTimeout: 60 });
    expect(await value(sql)).toMatch(/^500 .*--query-timeout/);
    expect(await value('SELECT sum(n) FROM numbers')).toBe(2_001_000);
  });

  it('counts all of a request’s queries together', async () => {
    const { get } = await openFolder(NUMBERS, { queryTimeout: 60 });
    const inner = { query: 'SELECT 1 FROM numbers WHERE n = 0' };
    const subqueries = { a: { query: 'SELECT n FROM numbers WHERE n < 400', subqueries: { inner } } };
    expect(await get({ query: 'SELECT n FROM numbers', subqueries })).toMatch(/--query-timeout/);
  });
});

describe('a slow request', () => {
  it('leaves the server free while it runs into the limit', async () => {
    const { data, value } = await openFolder(NUMBERS, { queryTimeout: 700 });
    const order = [];
    const slow = value(CROSS).then((message) => order.push(message));
    const typed = data.query(CROSS).catch(({ message }) => order.push(message));
    await new Promise((resolve) => setImmediate(resolve));
    order.push(await value('SELECT max(n) FROM numbers'));
    await Promise.all([slow, typed]);
    expect(order).toEqual([
      2000,
      expect.stringContaining('--query-timeout'),
      expect.stringContaining('--query-timeout'),
    ]);
  });

  it('gets its answer from the other process, with its parameters and the latest writes', async () => {
    const { query: typedIn, endpoint, answer, get } = await openFolder(NUMBERS, {}, ALWAYS_SLOW);
    const query = "SELECT count(*) AS n, '${request.headers.X-A} @{$.b}' AS seen FROM numbers WHERE n > ${min}";
    const count = endpoint({ query, resultType: 'object' });
    const request = { query: 'min=1990', headers: { 'x-a': 'a' }, body: { b: 'b' } };
    expect(await get(count, request)).toEqual({ n: 10, seen: 'a b' });
    await get({ query: 'SELECT 1', subqueries: { write: { query: 'INSERT INTO numbers VALUES (5000)' } } });
    const result = await answer(count, request);
    expect([result.body, result.trace.report().queries[0].rows]).toEqual(['{"n":11,"seen":"a b"}', 1]);
    expect(await typedIn('SELECT max(n) AS m FROM numbers')).toBe('{"columns":["m"],"rows":[[5000]]}');
  });

  it('that writes leaves the server free too, and changes nothing', async () => {
    const { get, value } = await openFolder(NUMBERS, { queryTimeout: 700 });
    const order = [];
    const slow = get({ query: 'DELETE FROM numbers WHERE n = 1', subqueries: { all: { query: CROSS } } });
    const ended = slow.then((message) => order.push(message));
    await new Promise((resolve) => setImmediate(resolve));
    order.push(await value('SELECT min(n) FROM numbers'));
    await ended;
    expect(order).toEqual([1, expect.stringContaining('--query-timeout')]);
  });

  it('that writes and ends in time is applied once', async () => {
    const { reset, value, column } = await openFolder(NUMBERS, {}, ALWAYS_SLOW);
    expect(await column('UPDATE numbers SET n = n + 5000 WHERE n % 5000 = 1 RETURNING n')).toEqual([5001]);
    expect(await value('SELECT max(n) FROM numbers')).toBe(5001);
    reset();
    expect(await value('SELECT max(n) FROM numbers')).toBe(2000);
  });

  it('is ended by closing', async () => {
    const { data, value } = await openFolder(NUMBERS, { queryTimeout: 600_000 });
    const slow = value(CROSS);
    await data.close();
    expect(await slow).toMatch(/^500 .*the server is stopping/);
  });
});

describe('--max-rows', () => {
  it.each([
    { query: 'SELECT a.n FROM numbers a, numbers b' },
    { query: 'SELECT 1 FROM (numbers a, numbers b) x' },
    { query: 'SELECT a.n FROM numbers a, numbers b LIMIT ${n:-9999999}' },
    { query: 'SELECT n FROM numbers', subqueries: { s: { query: 'SELECT 1 UNION ALL SELECT 2' } } },
    { query: 'INSERT INTO numbers SELECT a.n FROM numbers a, numbers b WHERE b.n < 4' },
  ])('refuses %j', async (keys) => {
    const { get, column } = await openFolder(NUMBERS, { maxRows: 2000 });
    expect(await get(keys)).toMatch(/^500 .*more than 2,000 rows.*--max-rows/);
    expect(await column('SELECT n FROM numbers')).toHaveLength(2000);
  });
});
