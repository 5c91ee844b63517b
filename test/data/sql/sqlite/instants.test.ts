import { describe, expect, it } from 'vitest';
import { openFolder } from '../../../support/data.js';
import { csvStub, serveFolder } from '../../../support/server.js';
import { planOf } from '../plan.js';
import { seeded } from '../random-queries.js';
import { openShop } from './shop.js';

describe('timestamps go by instant', () => {
  it.each([
    ['SELECT id FROM items ORDER BY at DESC', [2, 4, 1, 3, 5]],
    ["SELECT id FROM items ORDER BY CASE 'at' WHEN 'at' THEN at WHEN 'name' THEN name ELSE id END", [5, 1, 3, 4, 2]],
    ['SELECT max(at) FROM items', ['2024-03-01 11:00:00']],
    ['SELECT id FROM (SELECT id, max(at) FROM items)', [2]],
    ['SELECT count(DISTINCT at) FROM items', [3]],
    ['SELECT count(*) FROM items GROUP BY at', [1, 2, 1, 1]],
    ['SELECT rank() OVER (ORDER BY at) FROM items ORDER BY id', [2, 5, 2, 4, 1]],
    ['SELECT items.id FROM items JOIN events USING (at)', [1, 3]],
    ['SELECT id FROM items WHERE at IN (SELECT at FROM events)', [1, 3]],
    ['SELECT id FROM events WHERE at IN (SELECT day FROM events)', [2]],
    ['SELECT at FROM items WHERE id = 1 INTERSECT SELECT at FROM events', ['2024-03-01T12:00:00+02:00']],
    ['SELECT time(at) FROM events', ['10:00:00', '00:00:00', '00:30:00']],
    ['SELECT CAST(at AS TIME) FROM events', ['10:00:00', '00:00:00', '00:30:00']],
    ['SELECT CAST(at AS DATE) FROM events WHERE id = 3', ['2024-03-01']],
    [
      "VALUES (datetime('2024-03-01T12:00:00+0200')), (date('2024-03-01 23:59:59.9999999'))",
      ['2024-03-01 10:00:00', '2024-03-01'],
    ],
    ["DELETE FROM items WHERE at < '2024-03-01T10:15Z' RETURNING id", [1, 3]],
  ])('%s', async (sql, expected) => {
    const { column } = await openShop();
    expect(await column(sql)).toEqual(expected);
  });

  it('from a parent row too', async () => {
    const { get } = await openShop();
    const subqueries = { same: { query: 'SELECT id FROM items WHERE at = ${at}', resultType: 'array' } };
    expect(await get({ query: 'SELECT at FROM events WHERE id = 1', subqueries })).toEqual([
      { at: '2024-03-01 10:00:00+00', same: [1, 3] },
    ]);
  });

  it('with a named zone after the offset, or GMT', async () => {
    const cells = ['2024-03-01T09:15:00Z[UTC]', '2024-03-01 09:30:00 GMT', '2024-03-01T10:00+01:00[Europe/Paris]'];
    const { column } = await openFolder({ 'db/t.csv': ['at', ...cells].join('\n') });
    expect(await column('SELECT at FROM t ORDER BY at')).toEqual([cells[2], cells[0], cells[1]]);
  });
});

describe('a value that meets a date', () => {
  const select = async (condition, v) =>
    (await openShop()).column(`SELECT id FROM items WHERE ${condition}`, { query: { v } });

  it.each([
    ['at >= ${v}', '2024-03-01T10:30:00.5Z', [2, 4]],
    ['at > ${v}', '2024-03-01T12:30:00.500 02:00', [2]],
    ['at <= ${v}', '2024-03-01', []],
    ['at <= ${v}', '9999-12-31T23:59:59-05:00', [1, 2, 3, 4]],
    ["at <= '${v}' || ' 10:15:00'", '2024-03-01', [1, 3]],
    ['day >= ${v}', '01/02/2024', [2, 5]],
    ['day >= ${v}', '2024', [1, 2, 5]],
    ['day < ${v}', '2024-02', [1, 3]],
    ['day = ${v}', '2024-02-01T00:00:00Z', [2]],
    ['day = ${v}', 'soon', []],
    ['day IN (${v})', '01/02/2024,2024-01-31,x', [1, 2]],
    ["day >= date(${v}, '-1 day')", '02/02/2024', [2, 5]],
    ["day >= date(${v}, 'unixepoch')", '1000', [1, 2, 3, 5]],
    ['date(${v}) IS NULL OR day >= date(${v})', 'soon', [1, 2, 3, 4, 5]],
    ["'${v}' = 'all' OR day >= '${v}'", 'all', [1, 2, 3, 4, 5]],
    ['${v} BETWEEN day AND at', '15/02/2024', [1, 2, 3]],
  ])('is read in %s as %s', async (condition, v, ids) => {
    expect(await select(condition, v)).toEqual(ids);
  });

  it.each([
    ['day >= ${v}', '2024-02-30'],
    ["at BETWEEN '2024' AND '${v}'", '1709289000'],
    ["at <= '${v}T23:59:59'", 'soon'],
    ["at <= '${v}' || ' 23:59:59'", 'soon'],
    ["day >= coalesce(nullif('${v}', ''), '1900-01-01')", 'soon'],
    ['day >= CAST(${v} AS DATE)', 'soon'],
    ['day >= (SELECT d FROM (SELECT ${v} AS d))', 'soon'],
  ])('is refused in %s as %s', async (condition, v) => {
    expect(await select(condition, v)).toMatch(/^400 .*parameter "v" .* a date or a timestamp, such as/);
  });

  it('is stored as ISO', async () => {
    const { column } = await openShop();
    const write = (sql) => column(`${sql} RETURNING day`, 'v=02/03/2024');
    expect(await write('INSERT INTO items (day) VALUES (${v})')).toEqual(['2024-03-02']);
    expect(await write("INSERT INTO items (day) VALUES (date(${v}, '+1 day'))")).toEqual(['2024-03-03']);
    expect(await write("UPDATE items SET day = date(${v}, '+2 days') WHERE id = 1")).toEqual(['2024-03-04']);
  });
});

describe('an index serves', () => {
  const moment = (step) => new Date(Date.UTC(2024, 0, 1) + ((step * 7) % 900) * 86_400_000).toISOString();
  const row = (_, id) => [id, id % 40, moment(id).slice(0, 10), moment(id).replace('Z', id % 2 ? 'Z' : '+01:00')];
  const table = ['id,kind,day,at', ...Array.from({ length: 900 }, row)].join('\n');
  const plan = async (sql) =>
    planOf((await openFolder({ 'db/t.csv': table, 'db/u.csv': table })).data, sql, { v: '2024-02-01' }).plan;

  it.each(
    ['day', 'at'].flatMap((column) =>
      [
        'SELECT * FROM t WHERE # = ${v}',
        "SELECT * FROM t WHERE # IN (${v}, '2024-03-01')",
        'SELECT * FROM t WHERE # >= ${v}',
        "SELECT * FROM t WHERE ('${v}' = '' OR # < '${v}') ORDER BY # DESC LIMIT 5",
        "SELECT * FROM t WHERE # BETWEEN ${v} AND date(${v}, '+1 month')",
        'SELECT * FROM t JOIN u ON u.# = t.# WHERE t.id = 5',
        'DELETE FROM t WHERE # < ${v}',
      ].map((sql) => sql.replaceAll('#', column)),
    ),
  )('the filter of %s', async (sql) => {
    const steps = await plan(sql);
    expect(steps).toMatch(/SEARCH/);
    expect(steps).not.toMatch(/SCAN|AUTOMATIC/);
  });

  it.each(['ORDER BY at', 'ORDER BY day DESC', 'WHERE kind = 3 ORDER BY at DESC', 'WHERE at > ${v} ORDER BY at'])(
    'the page of %s',
    async (clauses) => {
      expect(await plan(`SELECT * FROM t ${clauses} LIMIT 5`)).toMatch(/^(?:SCAN|SEARCH) t USING INDEX [^\n]*$/);
    },
  );
});

/** One of the ways to write the instant, which is in milliseconds. */
function spell(instant, { pick }) {
  const minutes = pick([0, 0, 60, -300, 330, 765, -720]);
  const [day, time] = new Date(instant + minutes * 60_000).toISOString().slice(0, -1).split('T');
  const shortest = time.replace(/\.?0*$/, '').replace(/:00$/, '');
  if (minutes === 0 && shortest === '00:00' && pick([true, false])) return day;
  const size = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  const offset = (minutes < 0 ? '-' : '+') + pick([size, size.replace(':', ''), size.replace(':00', '')]);
  const zone = minutes === 0 ? pick(['', 'Z', ' UTC', offset]) : offset;
  return day + pick(['T', ' ']) + pick([time, `${time}000`, shortest]) + zone;
}

const COMPARISONS = {
  '=': (a, b) => a === b,
  '<>': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

it.each([1, 2, 3])('random filters and sorts agree with instants, with seed %i', { timeout: 60_000 }, async (seed) => {
  const random = seeded(seed);
  const { below, pick } = random;
  const start = pick([Date.UTC(2023, 11, 31), Date.UTC(2024, 1, 28), Date.UTC(1969, 11, 31)]);
  const anyInstant = () => start + below(8) * 6 * 3_600_000 + pick([0, 0, 0, 1, 50, 500, 1000, 60_000]);
  const rows = Array.from({ length: 60 }, (_, id) => {
    const instant = anyInstant();
    return { id, instant, at: spell(instant, random) };
  });
  const cases = Array.from({ length: 100 }, () => {
    const [a, b] = [anyInstant(), anyInstant()];
    const [operator, holds] = pick(Object.entries(COMPARISONS));
    const value = pick(['${a}', "'${a}'", `'${spell(a, random)}'`]);
    const [condition, keeps] = pick([
      [`at ${operator} ${value}`, (instant) => holds(instant, a)],
      [`${value} ${operator} at`, (instant) => holds(a, instant)],
      [`at BETWEEN ${value} AND \${b}`, (instant) => instant >= a && instant <= b],
      [`at NOT IN (${value}, \${b})`, (instant) => instant !== a && instant !== b],
    ]);
    const [direction, sign] = pick([
      ['ASC', 1],
      ['DESC', -1],
    ]);
    const from = pick(['t', '(SELECT id, at FROM t LIMIT 99)']);
    const limit = pick([5, 99]);
    const kept = rows.filter(({ instant }) => keeps(instant)).sort((x, y) => sign * (x.instant - y.instant));
    return {
      query: `SELECT id, at FROM ${from} WHERE ${condition} ORDER BY at ${direction}, id LIMIT ${limit}`,
      values: new URLSearchParams({ a: spell(a, random), b: spell(b, random) }),
      expected: kept.slice(0, limit).map(({ id, at }) => ({ id, at })),
    };
  });
  const server = await serveFolder({
    'db/t.csv': ['id,at', ...rows.map(({ id, at }) => [id, at])].join('\n'),
    'mappings/m.json': { mappings: cases.map(({ query }, at) => csvStub(`/${at}`, { query })) },
  });
  for (const [at, { query, values, expected }] of cases.entries()) {
    expect((await server.request(`/${at}?${values}`)).json, `${query} with ${values}`).toEqual(expected);
  }
});
