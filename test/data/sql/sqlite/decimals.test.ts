import { describe, expect, it } from 'vitest';
import { csvStub, serveFolder, serveStubs } from '../../../support/server.js';
import { seeded } from '../random-queries.js';
import { openShop, SHOP } from './shop.js';

describe('decimals are as on paper', () => {
  it.each([
    ['SELECT price * qty FROM items', [139.93, 0.3, 3.6, 2.675, 100.5]],
    ['SELECT price / 3 * 3 FROM items', [19.99, 0.1, 1.2, 2.675, 1.005]],
    ['SELECT round(price, 2) FROM items', [19.99, 0.1, 1.2, 2.68, 1.01]],
    ['SELECT round(-price, 2) FROM items WHERE id > 3', [-2.68, -1.01]],
    ["SELECT printf('%.2f', price) FROM items", ['19.99', '0.10', '1.20', '2.68', '1.01']],
    ["SELECT format('%d%% %*d %s %.2f', qty, 2, id, price, price) FROM items WHERE id = 4", ['1%  4 2.675 2.68']],
    ['SELECT CAST(price * 100 AS INTEGER) FROM items WHERE id = 1', [1999]],
    ['SELECT mod(price, 0.05) FROM items', [0.04, 0, 0, 0.025, 0.005]],
    ['VALUES (mod(-1.2, 0.5)), (mod(1.2, 0)), (power(1.1, 2)), (0.3 / 0.1)', [-0.2, null, 1.21, 3]],
    ['SELECT avg(price) FROM items WHERE id < 4', [7.09666666666667]],
    ["SELECT avg(value) FROM json_each('[0.1, 0.2, 0.3]')", [0.2]],
    ["SELECT (tags ->> 'a') * 3 FROM items WHERE id = 2", [0.3]],
    ["SELECT 'EUR ' || (price * qty) FROM items WHERE id = 1", ['EUR 139.93']],
    ['SELECT price - lag(price, 1, 0) OVER (ORDER BY id) FROM items', [19.99, -19.89, 1.1, 1.475, -1.67]],
    ['SELECT sum(price) OVER (ORDER BY id ROWS 1 PRECEDING) FROM items', [19.99, 20.09, 1.3, 3.875, 3.68]],
    ['SELECT id FROM items WHERE price * qty IN (0.3, 3.6)', [2, 3]],
    ['SELECT price * qty AS total FROM items WHERE total * 3 = 0.9', [0.3]],
    ['SELECT qty FROM items GROUP BY qty HAVING sum(price * qty) = 3.9', [3]],
    ['SELECT price * 3 FROM items WHERE id = 2 UNION SELECT 0.3', [0.3]],
    ['WITH r(x) AS (SELECT 0 UNION ALL SELECT x + 0.1 FROM r WHERE x < 0.8) SELECT max(x) FROM r', [0.8]],
    ['UPDATE items SET qty = qty * 1.1 WHERE id < 3 RETURNING qty', [7.7, 3.3]],
    [
      'INSERT INTO items (id, price) VALUES (1, 0.2) ON CONFLICT (id) DO UPDATE SET price = price + excluded.price RETURNING price',
      [20.19],
    ],
  ])('%s', async (sql, expected) => {
    const { column } = await openShop();
    expect(await column(sql)).toEqual(expected);
  });

  it('while integers and endless quotients are as SQLite gives them', async () => {
    const { column } = await openShop();
    const means = ['avg(qty)', 'avg(qty * 1)', 'avg(qty) FILTER (WHERE 1)', 'sum(qty) * 1.0 / count(qty)'];
    for (const mean of means) expect(await column(`SELECT ${mean} FROM items WHERE id < 4`)).toEqual([13 / 3]);
    expect(await column('VALUES (7 / 2), (1.0 / 3), (9007199254740993 - 9007199254740992)')).toEqual([3, 1 / 3, 1]);
  });

  it('also once a write has put fractions among integers', async () => {
    const { column } = await openShop();
    await column('UPDATE items SET qty = id * 0.1 WHERE id < 3');
    expect(await column('SELECT json_array(sum(qty), avg(qty), max(qty * 3)) FROM items WHERE id < 3')).toEqual([
      [0.3, 0.15, 0.6],
    ]);
  });

  it.each([
    ['price * qty = ${v}', '0.30', [2]],
    ["price * qty = '${v}'", '.3', [2]],
    ["CAST(strftime('%m', day) AS INTEGER) = ${v}", '02', [2, 5]],
    ["CASE WHEN ok THEN price * qty ELSE 0 END > '${v}'", '3', [1, 3]],
    ['qty + 0 = ${v}', '3x', []],
    ["id LIKE '${v}'", '01', []],
  ])('in %s with %s', async (condition, v, ids) => {
    const { column } = await openShop();
    expect(await column(`SELECT id FROM items WHERE ${condition}`, { query: { v } })).toEqual(ids);
  });

  it('in a subquery, a template and a typed-in query', async () => {
    const parameters = {
      query: 'SELECT price * qty AS total FROM items WHERE id = 2',
      resultType: 'object',
      subqueries: { thrice: { query: 'SELECT ${total} * 3', resultType: 'value' } },
    };
    const template = { transformers: ['csv', 'response-template'], body: '{{data.total}} {{data.thrice}}' };
    const server = await serveStubs([csvStub('/t', parameters, template)], {}, SHOP);
    expect(await server.text('/t')).toBe('0.3 0.9');
    expect((await server.admin('POST', '/csv/query', { sql: parameters.query })).json.rows).toEqual([[0.3]]);
  });
});

/* The reference works in fractions of big integers, and shares no code with the product. */
const fraction = (text) => [BigInt(text.replace('.', '')), 10n ** BigInt(text.split('.')[1]?.length ?? 0)];
const OPERATIONS = {
  '+': ([a, b], [c, d]) => [a * d + c * b, b * d],
  '-': ([a, b], [c, d]) => [a * d - c * b, b * d],
  '*': ([a, b], [c, d]) => [a * c, b * d],
};
const total = (values) => values.reduce(OPERATIONS['+']);

function toPlaces([top, bottom], places) {
  const size = ((top < 0n ? -top : top) * 10n ** BigInt(places) * 2n + bottom) / (bottom * 2n);
  return { size, number: Number(`${top < 0n ? -size : size}e-${places}`) };
}

function toFifteenDigits(value) {
  let places = 40;
  while (places > 0 && toPlaces(value, places).size > 10n ** 15n) places--;
  return toPlaces(value, places).number;
}

function randomDecimal({ below, pick }, wholeDigits) {
  const places = below(4);
  const digits = String(1 + below(10 ** (wholeDigits + places) - 1)).padStart(places + 1, '0');
  return pick(['', '', '-']) + (places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits);
}

function randomExpression(random, depth) {
  if (depth === 0) {
    const name = random.pick(['a', 'b', 'n', 'p', 'literal']);
    const literal = randomDecimal(random, 2);
    const sql = { p: '${p}', literal: `(${literal})` }[name] ?? name;
    return { sql, of: (row) => fraction(row[name] ?? literal) };
  }
  const [left, right] = [randomExpression(random, depth - 1), randomExpression(random, random.below(depth))];
  const operator = random.pick(['+', '-', '*']);
  return {
    sql: `(${left.sql} ${operator} ${right.sql})`,
    of: (row) => OPERATIONS[operator](left.of(row), right.of(row)),
  };
}

it.each([1, 2, 3])('random expressions equal exact arithmetic, with seed %i', { timeout: 60_000 }, async (seed) => {
  const random = seeded(seed);
  const p = `${random.below(100)}.${1 + random.below(99)}`;
  const rows = Array.from({ length: 12 }, () => ({
    a: randomDecimal(random, 4),
    b: randomDecimal(random, 1),
    n: String(random.below(50)),
    p,
  }));
  const cases = Array.from({ length: 20 }, () => {
    // A deep one has over 15 digits at times. A shallow one never has, so that what is built on it is exact too.
    const [deep, { sql, of }] = [randomExpression(random, 3), randomExpression(random, 1)];
    const values = rows.map(of);
    const sum = total(values);
    const shown = values.map(toFifteenDigits);
    const wanted = random.pick(shown);
    return [
      [`SELECT ${deep.sql} * 1.0 FROM t`, rows.map(deep.of).map(toFifteenDigits)],
      [`SELECT round(${sql}, 2) FROM t`, values.map((value) => toPlaces(value, 2).number)],
      [`SELECT sum(x) FROM (SELECT ${sql} AS x FROM t)`, [toFifteenDigits(sum)]],
      [`SELECT avg(${sql} * 1.0) FROM t`, [toFifteenDigits([sum[0], sum[1] * BigInt(rows.length)])]],
      [
        `SELECT sum(${sql}) OVER (ORDER BY rowid ROWS 2 PRECEDING) FROM t`,
        values.map((_, at) => toFifteenDigits(total(values.slice(Math.max(0, at - 2), at + 1)))),
      ],
      [`SELECT count(*) FROM t WHERE ${sql} = ${wanted}`, [shown.filter((value) => value === wanted).length]],
    ];
  }).flat();
  const server = await serveFolder({
    'db/t.csv': ['a,b,n', ...rows.map(({ a, b, n }) => [a, b, n])].join('\n'),
    'mappings/m.json': { mappings: cases.map(([query], at) => csvStub(`/${at}`, { query, resultType: 'array' })) },
  });
  for (const [at, [sql, expected]] of cases.entries()) {
    expect((await server.request(`/${at}?p=${p}`)).json, sql).toEqual(expected);
  }
});
