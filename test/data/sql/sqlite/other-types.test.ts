import { describe, expect, it } from 'vitest';
import { openFolder } from '../../../support/data.js';
import { openShop } from './shop.js';

describe('JSON', () => {
  it.each([
    ['SELECT json_group_array(id) FROM events', [1, 2, 3]],
    ['SELECT json_group_object(name, price * qty) FROM items WHERE id < 3', { Émile: 139.93, ÅSA: 0.3 }],
    ['SELECT json_array(ok, tags, qty > 3) FROM items', [true, [1, 2], 1]],
    [
      "SELECT json_group_array(j) FROM (SELECT json_object('n', n) AS j FROM events)",
      [{ n: 5 }, { n: null }, { n: 12 }],
    ],
    ["SELECT tags -> '$' FROM items", [1, 2]],
    ["SELECT coalesce(tags, '[]') FROM items WHERE id = 3", []],
    ["SELECT CAST('[1]' AS JSON)", [1]],
    ["SELECT CASE WHEN id = 1 THEN 'none' ELSE json_array(id) END FROM items", 'none'],
    ["SELECT json_extract(tags, '$') FROM items", '[1,2]'],
    ['SELECT CAST(json_array(1) AS TEXT)', '[1]'],
    ["SELECT '[1]'", '[1]'],
  ])('%s', async (sql, expected) => {
    expect(await (await openShop()).value(sql)).toEqual(expected);
  });

  it.each([
    ["SELECT count(*) FROM json_tree('${j}')", '{a', 'must be JSON'],
    ['SELECT json(${j})', `${'['.repeat(1500)}${']'.repeat(1500)}`, 'is JSON that is nested over 1,000 levels'],
    ["SELECT tags ->> '$${j}' FROM items", '[', 'does not make a JSON path'],
  ])('that %s cannot read is a 400', async (sql, j, cause) => {
    expect(await (await openShop()).value(sql, { query: { j } })).toMatch(new RegExp(`^400 .*parameter "j" ${cause}`));
  });
});

describe('a computed boolean', () => {
  const query = `SELECT ok, NOT ok AS a, max(ok) AS b, CAST(flag AS BOOLEAN) AS c, sum(ok) AS n FROM items WHERE id = 1`;

  it('is 1 or 0 unless it is cast', async () => {
    expect(await (await openShop()).get(query)).toEqual([{ ok: true, a: 0, b: 1, c: true, n: 1 }]);
  });

  it('is true or false with computedBooleans, which subqueries inherit', async () => {
    const subqueries = { inner: { query: "SELECT json_object('many', ${n} > 3)", resultType: 'value' } };
    expect(await (await openShop()).get({ query, subqueries, computedBooleans: true })).toEqual([
      { ok: true, a: false, b: true, c: true, n: 1, inner: { many: false } },
    ]);
  });
});

describe('LIKE', () => {
  const find = async (pattern, p) =>
    (await openShop()).column(`SELECT id FROM items WHERE name LIKE ${pattern}`, { query: { p } });

  it.each([
    ["'é%'", '', [1]],
    ["'${p}'", 'åsa', [2]],
    ["'${p}'", 'STRAẞE', [3]],
    ["'${p}'", 'οδος', [5]],
    ["'${p}'", '_MILE', [1]],
    ["'${p}'", 'e%', []],
    ["'%' || ${p} || '%'", 'å', [2]],
    ["'${p}' ESCAPE '\\'", '%\\%\\_X', [4]],
    ["'${p}' ESCAPE '\\'", '\\é%', [1]],
    ['(SELECT lower(name) FROM items WHERE id = 2)', '', [2]],
  ])('%s with %j', async (pattern, p, ids) => {
    expect(await find(pattern, p)).toEqual(ids);
  });

  it.each(["'%${p}%'", "'%' || ${p} || '%'"])('%s refuses a NUL, and a value that is too long', async (pattern) => {
    expect(await find(pattern, '\0x')).toMatch(/^400 .*parameter "p" holds a NUL/);
    expect(await find(pattern, 'é'.repeat(25_001))).toMatch(/^400 .*parameter "p" is too long/);
  });
});

describe('a warning', () => {
  const warningsFor = async (sql) => (await openShop()).endpoint(sql).inspect().warnings;

  it.each([
    ['SELECT sum(cost) FROM items', 'Set tables.items.columns to {"cost": "decimal"}.'],
    ['SELECT id FROM items WHERE cost > ${v}', '{"cost": "decimal"}'],
    ['SELECT id FROM (SELECT id, cost AS c FROM items) ORDER BY c', '{"cost": "decimal"}'],
    ['SELECT id FROM items WHERE flag = true', '{"flag": "boolean"}'],
    ['SELECT id FROM items WHERE flag = ${v}', '{"flag": "boolean"}'],
    ['SELECT id FROM items WHERE NOT flag', '{"flag": "boolean"}'],
    ["SELECT id FROM items WHERE day > 'soon'", '"soon" is compared as text'],
    ['SELECT price % 1 FROM items', 'mod(a, b)'],
  ])('comes for %s', async (sql, advice) => {
    expect(await warningsFor(sql)).toEqual([expect.stringContaining(advice)]);
  });

  it('does not come for text that is used as text', async () => {
    const sql = "SELECT cost, qty % 2 FROM items WHERE flag = 't' AND name > ${v} AND cost = ${c} ORDER BY name";
    expect(await warningsFor(sql)).toEqual([]);
  });

  it('comes for sorting timestamps that were read as text', async () => {
    const { endpoint } = await openFolder({ 'db/t.csv': 'at\n2024-03-01 10:00:00 CET' });
    expect(endpoint('SELECT max(at) FROM t').inspect().warnings).toEqual([
      expect.stringContaining(
        'is text (line 2 has "2024-03-01 10:00:00 CET"), so it sorts and compares letter by letter',
      ),
    ]);
  });
});

it('says that a subquery hides a column', async () => {
  const { get } = await openShop();
  expect(await get('SELECT id FROM (SELECT name FROM items)')).toMatch(/no column "id" at this place/);
});
