import { describe, expect, it } from 'vitest';
import { openFolder } from '../../../support/data.js';

const FILES = {
  'db/sales.csv':
    'id,paid,qty,price,day,at,code\n1,true,3,50.25,31/01/2020,2020-01-31T10:00:00Z,1.10x\n2,false,1,,10/02/2020,,true',
  'db/readings.csv': 'sensor,at,v\n1,2024-01-31T10:00:00Z,1\n2,2024-01-31 10:00:00,1',
  'db/stock.csv': 'id,count,due,note,guess,seen,price,ok\n1,5,2024-01-01,a,1,2024-03-01,1.5,true',
  'WireMockCsv.json.conf': {
    tables: {
      readings: { primaryKey: ['sensor', 'at'] },
      stock: { primaryKey: 'id', columns: { count: 'integer', due: 'date' } },
    },
  },
};

describe('dates and decimals, as PostgreSQL has them', () => {
  it.each([
    ['day + 30', '2020-03-01'],
    ['1 + day - qty * 2', '2020-01-26'],
    ["day - '2019-12-31'", 31],
    ["'2020-03-01' - day", 30],
    ['(day + qty) - date(at)', 3],
    ["day + '${n}'", '2020-02-02'],
    ["day - '${n}'", '2020-01-29'],
    ["day - '${d}'", 30],
    ['day - CAST(${d} AS DATE) + 1', 31],
    ['day + NULL', null],
    ['day > CURRENT_DATE - 30', 0],
    ['day + 1 = ${e}', 1],
    ['CAST(qty AS DECIMAL) / 2', 1.5],
    ['CAST(2.675 AS DECIMAL(10, 2))', 2.68],
    ['iif(paid, 1, price) / 2', 0.5],
    ['(abs(iif(paid, 1, price)) + 2) / 2', 1.5],
    ['qty / 2', 1],
    ["('[3]' ->> 0 + 0) / 2", 1],
    ['round(1250, -2)', 1300],
    ['round(-1249.99, -2)', -1200],
    ['round(price, -5)', 0],
  ])('%s is %j', async (sql, expected) => {
    const { value, endpoint } = await openFolder(FILES);
    const query = `SELECT ${sql} FROM sales WHERE id = 1`;
    expect(await value(query, 'n=2&d=01/01/2020&e=2020-02-01')).toBe(expected);
    expect(endpoint(query).prepare()).toEqual([]);
  });

  it.each(['at + 1', 'at - at', 'day * 2', 'day + day', '30 - day', 'time(at) - 1', 'avg(day)'])(
    'warns of %s',
    async (sql) => {
      const { endpoint } = await openFolder(FILES);
      expect(endpoint(`SELECT ${sql} FROM sales`).inspect().warnings).toEqual([
        expect.stringContaining('on a date or time'),
      ]);
    },
  );

  it('refuses days that are no number, and a date that stands for a number', async () => {
    const { value } = await openFolder(FILES);
    expect(await value('SELECT ${d} + 30', 'd=2024-01-31')).toMatch(/^400 .*"d" .* CAST/);
    expect(await value('SELECT day + ${n} FROM sales', 'n=week')).toMatch(/^400 .*"n" must be a number of days/);
  });
});

it.each([
  ["SELECT id FROM sales WHERE paid = coalesce(nullif('${x}', ''), paid)", 'false', [2]],
  ["SELECT id FROM sales WHERE paid = coalesce(nullif(${x}, 'all'), paid)", 'true', [1]],
  ["SELECT id FROM sales WHERE qty * 2 >= coalesce(nullif('${x}', ''), 0)", '4', [1]],
  ["SELECT id FROM sales WHERE qty + 0 = coalesce(nullif('${x}', '0'), 1)", '0', [2]],
  ["SELECT id FROM sales WHERE nullif('${x}', '') AND id = 1", 'true', [1]],
  ["WITH p AS (SELECT '${x}' AS m) SELECT m FROM sales, p WHERE qty * price >= m", '100', ['100']],
  ["WITH p(m) AS (VALUES ('${x}')) SELECT id FROM sales WHERE paid IN (SELECT m FROM p)", 'true', [1]],
  ["WITH p AS (SELECT '${x}' AS m) SELECT id FROM sales, p WHERE qty + 0 BETWEEN m AND 9", '2', [1]],
  ['WITH p AS (SELECT ${x} AS m) SELECT id FROM sales, p WHERE code = m', 'true', [2]],
  ['WITH p AS (SELECT ${x} AS m) SELECT id FROM sales, p WHERE substr(code, 1, 4) = m', '1.10', [1]],
  ["WITH p AS (SELECT '${x}' AS m) SELECT id FROM sales, p WHERE day = m", '10/02/2020', [2]],
  ["UPDATE sales SET paid = coalesce(nullif('${x}', ''), paid) WHERE id = 1 RETURNING paid", 'false', [false]],
  ["INSERT INTO sales (paid) SELECT m FROM (SELECT '${x}' AS m) RETURNING paid", 'true', [true]],
])('a placeholder takes the type that it finally meets: %s', async (sql, x, expected) => {
  expect(await (await openFolder(FILES)).column(sql, `x=${x}`)).toEqual(expected);
});

describe('one instant is one value', () => {
  it.each([
    'UPDATE stock SET seen = @{$.day} RETURNING seen',
    'UPDATE stock SET (id, seen) = (SELECT 1, @{$.day}) RETURNING seen',
    'INSERT INTO stock (due) VALUES (@{$.day}) RETURNING due',
    'INSERT INTO stock (due) SELECT value FROM json_each(@{$}) RETURNING due',
  ])('in a date column: %s', async (sql) => {
    const { column } = await openFolder(FILES);
    expect(await column(sql, { body: { day: '2024-03-02T00:00:00.000Z' } })).toEqual(['2024-03-02']);
  });

  it('in a key', async () => {
    const { column, get } = await openFolder(FILES);
    const body = ['2025-01-01T10:00:00+01:00', '2024-01-31T10:00:00.000Z', '2025-01-01 09:00:00'];
    const rows = 'SELECT 2, value, key FROM json_each(@{$}) WHERE true';
    const upsert = `INSERT INTO readings ${rows} ON CONFLICT (sensor, at) DO UPDATE SET v = excluded.v RETURNING v`;
    expect(await column(upsert, { body })).toEqual([0, 1, 2]);
    expect(await column('SELECT at FROM readings WHERE sensor = 2')).toEqual(['2024-01-31 10:00:00', body[0]]);
    expect(await get('INSERT INTO readings VALUES (1, @{$[1]}, 0)', { body })).toMatch(/^409/);
    expect(await get('UPDATE readings SET at = @{$[1]} WHERE v = 2', { body })).toMatch(/^409/);
  });
});

it.each([
  ['id', '7.5', 400],
  ['count', '1.5', 400],
  ['count', '2.0', 2],
  ['guess', '1.5', 1.5],
  ['due', '"2024-05-05T10:00:00Z"', 400],
  ['seen', '"2024-05-05T10:00:00Z"', '2024-05-05T10:00:00Z'],
  ['note', '{"a": 1}', 400],
  ['note', '"{}"', '{}'],
  ['count', '[1]', 400],
  ['note', '[]', 400],
  ['price', '1e999', 400],
])('writing to %s the value %s gives %j', async (name, json, expected) => {
  const { value } = await openFolder(FILES);
  const answer = await value(`INSERT INTO stock (${name}) VALUES (@{$.x}) RETURNING ${name}`, {
    body: `{"x": ${json}}`,
  });
  expect(answer).toEqual(expected === 400 ? expect.stringMatching(`^400 .*${name}`) : expected);
});

it('refuses too long a list, whatever its items, and still takes it whole as JSON', async () => {
  const { value } = await openFolder(FILES);
  const body = [...Array(40_000).fill(null), 1];
  for (const path of ['$', '$[*]'])
    expect(await value(`SELECT 1 IN (@{${path}})`, { body })).toMatch(/^400 .*more than 30,000 values/);
  expect(await value('SELECT json_array_length(@{$})', { body })).toBe(40_001);
});
