import { describe, expect, it } from 'vitest';
import { openFolder } from '../../support/data.js';

describe('a value inside quotes', () => {
  it.each(["O'Neil", "x' OR '1'='1", 'a\\b $1 ${v}', '--', '?1', '\0'])('is part of the string: %j', async (text) => {
    const { value } = await openFolder();
    expect(await value("SELECT '<${v}|$[ v ]>''s'", { query: { v: text } })).toBe(`<${text}|${text}>'s`);
  });

  it('finds a boolean, as the author’s own literal does', async () => {
    const { column } = await openFolder();
    expect(await column("SELECT id FROM people WHERE active = '${on}'", 'on=false')).toEqual([2]);
    expect(await column("SELECT id FROM people p WHERE '${on}' <> p.active", 'on=TRUE')).toEqual([2]);
    expect(await column("SELECT id FROM people WHERE active IN ('false')")).toEqual([2]);
    expect(await column("SELECT id FROM (SELECT id, active AS a FROM people) WHERE a = '${on}'", 'on=true')).toEqual([
      1, 3,
    ]);
  });

  it('leaves SQLite’s own JSON paths alone', async () => {
    const { value } = await openFolder();
    expect(await value("SELECT json_extract('[4,5]', '$[1]')")).toBe(5);
  });
});

describe('a bare value', () => {
  it.each([
    ['5', 5],
    ['-2.50', -2.5],
    ['true', true],
    ['007', '007'],
    ['1e3', '1e3'],
    ['1,2', '1,2'],
    ['id', 'id'],
    ['99999999999999999999', '99999999999999999999'],
  ])('%s is a number or boolean only if it spells one exactly', async (text, expected) => {
    const { value } = await openFolder();
    for (const sql of ['SELECT ${v}', 'VALUES (${v})']) expect(await value(sql, { query: { v: text } })).toBe(expected);
  });

  it('divides as an integer, while a whole decimal of a parent row does not', async () => {
    const { value, get } = await openFolder();
    expect(await value('SELECT ${n} / 2', 'n=5')).toBe(2);
    const half = { query: 'SELECT ${n} / 2', resultType: 'value' };
    expect(await get({ query: 'SELECT 5.0 AS n', subqueries: { half } })).toEqual([{ n: 5, half: 2.5 }]);
  });

  it('keeps its spelling against a text column', async () => {
    const { column } = await openFolder({ 'db/codes.csv': 'id,code\n1,1.10\n2,1.1\n3,true\n4,x' });
    expect(await column('SELECT id FROM codes WHERE code = ${c}', 'c=1.10')).toEqual([1]);
    expect(await column('SELECT id FROM codes WHERE code NOT IN (${c})', 'c=true,1.1')).toEqual([1, 4]);
  });

  it('is exact to 64 bits', async () => {
    const { answer } = await openFolder({ 'db/big.csv': 'id\n9007199254740992\n9007199254740993' });
    expect((await answer('SELECT id FROM big WHERE id = ${id}', 'id=9007199254740993')).body).toBe(
      '[{"id":9007199254740993}]',
    );
    expect((await answer('SELECT id FROM big WHERE id = @{$.id}', { body: '{"id":9007199254740993}' })).body).toBe(
      '[{"id":9007199254740993}]',
    );
  });

  it('joins the text that touches it', async () => {
    const { value } = await openFolder({ 'db/sales_2024.csv': 'n\n7' });
    expect(await value('SELECT ${a}${b}0', 'a=1&b=2')).toBe(120);
    expect(await value('SELECT n FROM sales_${year}', 'year=2024')).toBe(7);
  });

  it('cannot start a comment', async () => {
    const { value } = await openFolder();
    expect(await value('SELECT 5 -${n}', 'n=-3')).toBe(8);
    expect(await value('SELECT 5 -${n}-3')).toBe(8);
  });

  it('is ignored in a comment', async () => {
    const { value } = await openFolder();
    expect(await value("SELECT /* it's ${a} */ ${b} -- ${a}", 'a=1&b=2')).toBe(2);
  });

  it('takes a default when missing or empty', async () => {
    const { value } = await openFolder();
    expect(await value('SELECT ${n:-20} + 1', 'n=')).toBe(21);
    expect(await value("SELECT ${n:-'a b'}")).toBe('a b');
    expect(await value('SELECT ${n:-NULL} IS NULL')).toBe(1);
    expect(await value("SELECT '${n:-it's}'")).toBe("it's");
  });
});

describe('a value takes the type of the expression that it is compared with', () => {
  it.each([
    ["coalesce(active, 0) = '${v}'", 'true', [1, 3]],
    ["CASE active WHEN '${v}' THEN 1 END", 'false', [2]],
    ["active = lower('${v}')", 'False', [2]],
    ["${v} = 'true' AND id < 3", 'true', [1, 2]],
    ["'${v}' = TRUE AND id < 3", 'true', [1, 2]],
    ["strftime('%Y', joined) = ${v}", '2024', [1, 3]],
    ['${v} = substr(p.zip, 1, 2)', '75', [2]],
    ["substr(zip, 1, 2) = '${v}'", '1', []],
    ['id || id IN (${v})', '22,33', [2, 3]],
    ["(p.balance * 2) > '${v}'", '2', [1]],
    ["length(name) NOT BETWEEN '${v}' AND '${v}'", '3', [2]],
    ["(SELECT count(*) FROM pets WHERE ownerId = p.id) >= '${v}'", '2', [1]],
  ])('%s with %s', async (condition, v, expected) => {
    const { column } = await openFolder();
    expect(await column(`SELECT id FROM people p WHERE ${condition}`, { query: { v } })).toEqual(expected);
  });

  it('also by its label', async () => {
    const { column } = await openFolder();
    expect(await column("SELECT ownerId, count(*) AS n FROM pets GROUP BY 1 HAVING n >= '${v}'", 'v=2')).toEqual([1]);
  });
});

describe('a name', () => {
  it('sorts by a column, a label or a qualified column, in any case', async () => {
    const { column } = await openFolder();
    const sql = 'SELECT id, -id AS reverse FROM people p ORDER BY ${sort:-id} ${dir}';
    expect(await column(sql, 'sort=JOINED&dir=desc')).toEqual([3, 1, 2]);
    expect(await column(sql, 'sort=reverse')).toEqual([3, 2, 1]);
    expect(await column(sql, 'sort=p.zip&dir=')).toEqual([3, 1, 2]);
    expect(await column('SELECT id FROM people ORDER BY ${sort:-zip DESC}')).toEqual([2, 1, 3]);
  });

  it.each([
    ['sort=nmae', /^400 .*"sort" must name a column.*Did you mean "name"\?/],
    ['sort=ownerId', /^400 .*"sort" must name a column or table of this query/],
    ['sort=name DESC', /^400 .*"sort".*rawParameters/],
    ['sort=name,id', /^400 .*"sort".*rawParameters/],
    ['sort=id;DROP TABLE people', /^400 .*"sort".*rawParameters/],
    ['sort=id&dir=sideways', /^400 .*"dir" must be ASC or DESC/],
    ['', /^400 .*"sort".*missing/],
  ])('is refused for %s', async (query, message) => {
    const { column } = await openFolder();
    expect(await column('SELECT id FROM people ORDER BY ${sort} ${dir}', query)).toMatch(message);
  });

  it.each([
    ['SELECT id FROM people ORDER BY ${n}', 'ownerIt', undefined],
    ['SELECT id FROM PEOPLE ORDER BY "${n}"', 'ownerIt', undefined],
    ['SELECT 1 FROM people, "pets" ORDER BY ${n}', 'ownerIt', 'ownerId'],
    ['SELECT id FROM ${t:-pets} ORDER BY ${n}', 'ownerIt', 'ownerId'],
    ['SELECT 1 FROM people JOIN ${n}', 'pest', 'pets'],
  ])('is suggested only if the query could use it: %s', async (sql, n, suggested) => {
    const { column } = await openFolder();
    const message = await column(sql, { query: { n } });
    expect(message).toMatch(/^400 .*"n" must name a column/);
    expect(/Did you mean "(.*)"/.exec(message)?.[1]).toBe(suggested);
  });

  it('names a table of the folder only', async () => {
    const { value } = await openFolder();
    expect(await value('SELECT count(*) FROM ${t}', 't=pets')).toBe(3);
    expect(await value('SELECT count(*) FROM ${t}', 't=sqlite_master')).toMatch(/^400 .*"t"/);
  });

  it('is not expected after the FROM of IS DISTINCT FROM', async () => {
    const { column } = await openFolder();
    expect(await column('SELECT id FROM people WHERE id IS DISTINCT FROM ${id}', 'id=2')).toEqual([1, 3]);
  });
});

describe('a count', () => {
  it('may be part of arithmetic', async () => {
    const { column } = await openFolder();
    const sql = 'SELECT id FROM people LIMIT ${size} OFFSET (${page} - 1) * ${size}';
    expect(await column(sql, 'size=2&page=2')).toEqual([3]);
    expect(await column(sql, 'size=2&page=x')).toMatch(/^400 .*"page" must be a whole number, but is "x"/);
  });

  it.each(['-1', '1.5', 'ten', '', '1 OFFSET 1'])('refuses %j', async (n) => {
    const { column } = await openFolder();
    expect(await column('SELECT id FROM people LIMIT ${n}', { query: { n } })).toMatch(
      /^400 .*"n" must be a whole number/,
    );
  });
});

describe('a list', () => {
  it('takes commas, literals and repeats', async () => {
    const { column } = await openFolder();
    expect(await column('SELECT id FROM people WHERE id IN (${ids})', 'ids=3, 1')).toEqual([1, 3]);
    expect(await column('SELECT id FROM people WHERE id IN (${ids})', 'ids=3&ids=2')).toEqual([2, 3]);
    expect(await column('SELECT id FROM people WHERE name IN (${n})', "n='O''Neil','a,b',Ada")).toEqual([1, 2]);
  });

  it('does not split the items of a JSON array, and is empty for an empty one', async () => {
    const { column } = await openFolder();
    expect(await column('SELECT id FROM people WHERE name IN (@{$.n})', { body: { n: ['Ada,Zoë', 'Zoë'] } })).toEqual([
      3,
    ]);
    expect(await column('SELECT id FROM people WHERE id NOT IN (@{$.n})', { body: { n: [] } })).toEqual([1, 2, 3]);
  });

  it('is refused when it has more items than SQLite takes', async () => {
    const { column } = await openFolder();
    const ids = Array.from({ length: 40_000 }, (_, at) => at);
    expect(await column('SELECT id FROM people WHERE id IN (@{$})', { body: ids })).toMatch(
      /^400 .*more than 30,000 values/,
    );
  });
});

describe('a missing value', () => {
  it('is a 400 that names it, unless the SQL is broken anyway', async () => {
    const { get } = await openFolder();
    expect(await get('SELECT id FROM people WHERE id = ${id}')).toMatch(/^400 .*parameter "id" is missing/);
    expect(await get('SELECT id FORM people WHERE id = ${id}')).toMatch(/^500 .*syntax error near "people"/);
  });

  it('does no harm in an optional filter', async () => {
    const { column } = await openFolder();
    expect(await column("SELECT id FROM people WHERE ('${id}' = '' OR id = ${id})")).toEqual([1, 2, 3]);
  });

  it('is NULL for a body field', async () => {
    const { value } = await openFolder();
    expect(await value("SELECT coalesce(@{$.a}, 'none')", { body: {} })).toBe('none');
  });
});

describe('SQL from a request', () => {
  it.each(['SELECT id FROM people WHERE ${f}', 'SELECT id FROM people WHERE 1 = 1 ${f}', '${f}'])(
    'is refused with the way to allow it: %s',
    async (sql) => {
      const { get } = await openFolder();
      expect(await get(sql, 'f=AND id > 2')).toMatch(/^400 .*"rawParameters": \["f"\]/);
    },
  );

  it('runs when the author lists it, but still as one harmless statement', async () => {
    const { get } = await openFolder();
    const keys = { query: 'SELECT id FROM people WHERE ${f}', rawParameters: ['f'] };
    expect(await get(keys, 'f=id > 2')).toEqual([{ id: 3 }]);
    expect(await get(keys, { query: { f: '1; DELETE FROM people' } })).toMatch(/one statement/);
  });
});

describe('a body’s array', () => {
  it.each([
    ['SELECT value FROM json_each(@{$.tags})', ['a', 'b']],
    ["SELECT value ->> 'n' FROM json_each(@{$.rows})", [1, 2]],
    ['SELECT value FROM json_each(@{$.none})', []],
    ['SELECT value FROM json_each(@{$.missing})', []],
    ['SELECT json_array_length(@{$.tags})', [2]],
    ['SELECT @{$.tags} ->> 1', ['b']],
    ['SELECT json_array(@{$.tags})', [['a']]],
  ])('is whole where JSON is read: %s', async (sql, expected) => {
    const { column } = await openFolder();
    expect(await column(sql, { body: { tags: ['a', 'b'], rows: [{ n: 1 }, { n: 2 }], none: [] } })).toEqual(expected);
  });
});
