import { describe, expect, test, vi } from 'vitest';
import { openProject, openShop } from './shop.js';

describe('values from a request', () => {
  test.each([
    [`SELECT "sku" FROM product WHERE "stock" = '\${x}'`, '07', ['P1']],
    [`SELECT "sku" FROM product WHERE "stock" > \${x}`, '6.5', ['P1', 'P4']],
    [`SELECT "sku" FROM product WHERE "price" = \${x}`, '45', ['P3']],
    [`SELECT "sku" FROM product WHERE "price" = '\${x}'`, '19.9', ['P1']],
    [`SELECT "sku" FROM product WHERE "price" IN (\${x})`, '0.1,45,abc', ['P2', 'P3']],
    [`SELECT "sku" FROM product WHERE "active" = '\${x}'`, 'FALSE', ['P2', 'P5']],
    [`SELECT "sku" FROM product WHERE "name" = '\${x}'`, 'Lamp  ', ['P3']],
    [`SELECT "sku" FROM product WHERE "name" LIKE '%\${x}%'`, 'l', ['P2', 'P4']],
    [`SELECT "sku" FROM product WHERE "name" LIKE '%\${x}%'`, '*', []],
    [`SELECT id FROM customer WHERE zip = \${x}`, '150', [3]],
    [`SELECT k FROM odd WHERE u = '\${x}'`, 'éMILE', ['z']],
    [`SELECT "id" FROM sale WHERE "placed" >= '\${x}'`, '2024-2-1', [2, 3]],
    [`SELECT "id" FROM sale WHERE "paidAt" < DATE '\${x}' + 1 DAY`, '2024-01-31', [1, 4]],
    [`SELECT "id" FROM sale WHERE "placed" + \${x} DAY = DATE '2024-03-01'`, '30', [1]],
    [`SELECT "id" FROM sale LIMIT \${x}`, '0', [1, 2, 3, 4]],
    [`SELECT "id" FROM sale LIMIT 2 OFFSET (\${x} - 1) * 2`, '2', [3, 4]],
    [`SELECT TOP \${x} "id" FROM sale`, '1', [1]],
    [`SELECT "id" FROM sale WHERE ROWNUM() <= \${x}`, '2', [1, 2]],
    [`SELECT 'x' || "price" * \${x} FROM product WHERE "sku" = 'P1'`, '1.10', ['x21.8900']],
    [`SELECT CASE \${x} WHEN 'all' THEN 1 ELSE 0 END FROM sale LIMIT 1`, '5', [0]],
    [`SELECT COALESCE(\${x}, "name") FROM product LIMIT 1`, '5', ['5']],
    [`SELECT CASE WHEN '\${x}' = '' THEN NULL ELSE CAST('\${x}' AS DATE) END FROM sale LIMIT 1`, '', [null]],
    [`SELECT SUBSTR("status", 1, \${x}) FROM sale GROUP BY SUBSTR("status", 1, \${x})`, '1', ['p', 'o', 'v']],
  ])('%s with %j', async (sql, x, expected) => {
    const { column } = await openShop();
    expect(await column(sql, `x=${encodeURIComponent(x)}`)).toEqual(expected);
  });

  test('one that does not convert for a comparison finds no row', async () => {
    const { column } = await openShop();
    for (const name of ['"id"', '"placed"', '"slot"', '"paidAt"', '"price"', '"weight"', '"active"']) {
      for (const value of [`'\${x}'`, '${x}']) {
        const sql = `SELECT 1 FROM sale, product WHERE ${name} = ${value}`;
        for (const x of ['abc', '1e999999', '2024-02-30']) expect(await column(sql, `x=${x}`), sql).toEqual([]);
      }
    }
    expect(await column('SELECT 1 FROM sale WHERE "placed" = ${x}', 'x=5')).toEqual([]);
    expect(await column(`SELECT 1 FROM sale WHERE "id" = '\${x}'`, '')).toEqual([]);
  });

  test('one that a CAST refuses is a 400 that shows the right spelling', async () => {
    const { value } = await openShop();
    expect(await value(`VALUES CAST('\${x}' AS DATE)`, 'x=31.01.2024')).toMatch(
      /^400 .*"31.01.2024" is not a valid DATE. Write it like 2024-01-31/,
    );
  });
});

test("a parent row's values keep their types and their spelling", async () => {
  const { get } = await openShop();
  const value = (query) => ({ query, resultType: 'value' });
  const answer = await get({
    query: `SELECT "placed", "paidAt", total, total > 5 AS "big", 2e0 AS "real"
            FROM sale JOIN totals ON sale = "id" WHERE "id" = 1`,
    resultType: 'object',
    mask: ['placed', 'paidAt', 'TOTAL', 'big', 'real'],
    subqueries: {
      text: value(`VALUES '\${placed}|\${paidAt}|\${TOTAL}|\${big}|\${real}'`),
      due: value(`VALUES DATE '\${placed}' + 1 MONTH`),
      bare: value('VALUES ${placed} - 31 DAY'),
      share: value('VALUES CASE WHEN ${big} THEN ${TOTAL} / 7 ELSE 0 END'),
      same: value(`SELECT "id" FROM sale WHERE "paidAt" = '\${paidAt}'`),
    },
  });
  expect(answer).toEqual({
    text: '2024-01-31|2024-01-31 10:15:30.0|60.00|true|2.0',
    due: '2024-02-29',
    bare: '2023-12-31',
    share: 8.57,
    same: 1,
  });
});

test('numbers are exact beyond what a double holds', async () => {
  const { answer, column } = await openShop();
  const { body } = await answer(`SELECT big, big * 2 AS twice, b, b * b AS square FROM odd WHERE k = 'z'`);
  expect(body).toBe(
    '[{"BIG":12345678901234567890.0123456789,"TWICE":24691357802469135780.0246913578,' +
      '"B":9007199254740993,"SQUARE":81129638414606699710187514626049}]',
  );
  expect(await column('SELECT k FROM odd WHERE big > 12345678901234567890.0123456788')).toEqual(['z']);
  expect(await column('SELECT k FROM odd WHERE big = 12345678901234567890.0123456788')).toEqual([]);
});

test("a TIMESTAMP is read in the server's zone, and the clock is read for each request", async () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  const { value, endpoint, get } = await openShop();
  expect(await value(`VALUES TIMESTAMP '1970-01-01 09:00:01.5'`)).toBe(1500);
  const today = endpoint({ query: 'VALUES CURRENT_DATE', resultType: 'value' });
  vi.setSystemTime('2030-05-01T16:00:00Z');
  const first = await get(today);
  vi.setSystemTime('2030-05-02T16:00:00Z');
  const second = await get(today);
  vi.useRealTimers();
  vi.unstubAllEnvs();
  expect([first, second]).toEqual(['2030-05-02', '2030-05-03']);
});

test('aliases name the table or view of a plain column only', async () => {
  const { get } = await openShop();
  const query = 'SELECT t.total, s."id", s."id" + 1 AS n, d.k FROM totals t, sale s, (SELECT k FROM odd) d LIMIT 1';
  const aliases = { totals: { prefix: 'view' }, sale: { prefix: 'table' }, odd: { prefix: 'no' } };
  expect(await get({ query, aliases })).toEqual([{ view: { TOTAL: 60 }, table: { id: 1 }, N: 2, K: 'a' }]);
});

test('rows come in the order of a declared index that the condition uses', async () => {
  const { column } = await openProject(
    ['CREATE TEXT TABLE T(W VARCHAR(9), N INT)', 'CREATE INDEX I ON T(W)', "SET TABLE T SOURCE 't.csv'"],
    { 't.csv': 'pear,2\napple,3\nfig,1\n' },
  );
  expect(await column(`SELECT w FROM t WHERE w > 'a'`)).toEqual(['apple', 'fig', 'pear']);
  expect(await column('SELECT w FROM t WHERE n > 0')).toEqual(['pear', 'apple', 'fig']);
});

test.each([
  [`SELECT CASE WHEN "id" = 1 THEN 'a' ELSE 'long' END FROM sale LIMIT 1`, 'a'],
  ['VALUES 7 / 2.0', 3.5],
  ['VALUES ABS(-1.25) * 2', 2.5],
  ['VALUES CASE WHEN TRUE THEN 19.90 ELSE NVL(1, 0) END', 19.9],
  ['SELECT COUNT(*) FROM product WHERE "active" IS NOT TRUE', 3],
])('a fault of HSQLDB is not copied: %s', async (sql, expected) => {
  expect(await (await openShop()).value(sql)).toBe(expected);
});

test.each([
  ['SELECT "nmae" FROM product', 'no column "nmae" in PRODUCT. Did you mean "name"?'],
  ['SELECT sku FROM product', 'Did you mean "sku"? A name in double quotes is exact'],
  ['SELECT * FROM prodcut', 'no table "PRODCUT" in csv/Database.script. Did you mean "PRODUCT"?'],
  ['SELECT x."sku" FROM product p', 'no table or alias "X"'],
  ['SELECT FROM product', 'syntax error near "FROM"'],
  ['SELECT SOUNDEX("name") FROM product', 'the function SOUNDEX is not supported'],
  ['SELECT RANK() OVER (ORDER BY 1) FROM product', 'the window function RANK()'],
  ['SELECT 1 FROM product GROUP BY ROLLUP("sku")', 'GROUP BY ROLLUP is not supported'],
  ['SELECT 1 FROM product WHERE ROWNUM() = 1 OR TRUE', 'ROWNUM() in this place is not supported'],
  ['SELECT "sku", COUNT(*) FROM product', 'column "sku" must be in GROUP BY'],
  ['SELECT 1 FROM product WHERE COUNT(*) > 1', 'COUNT cannot stand in WHERE'],
  ['SELECT (SELECT SUM(s."id") FROM product) FROM sale s', "SUM of an enclosing query's columns alone is not"],
  ['SELECT MAX(SUM("id")) FROM sale', 'MAX cannot hold an aggregate'],
  ['SELECT LEFT("sku") FROM product', 'LEFT takes 2 arguments, not 1'],
  ['SELECT "placed" + 1 FROM sale', 'cannot work out DATE + INTEGER. Name a unit'],
  ['SELECT COALESCE("stock", "name") FROM product', 'COALESCE mixes INTEGER and VARCHAR(40)'],
  [`SELECT 1 FROM sale WHERE "placed" = '31/01/2024'`, '"31/01/2024" is not a valid DATE'],
  ['SELECT 1 / "stock" FROM product', 'division by zero'],
  ['SELECT "price" / "stock" FROM product', 'division by zero'],
  ['SELECT (SELECT "id" FROM sale) FROM product', 'gave several rows'],
  ['SELECT CAST("price" AS DECIMAL(3,1)) FROM product', '120.50 does not fit DECIMAL(3,1)'],
  [`VALUES REPEAT('ab', 100000000)`, 'would have over'],
])('%s is an error that names the cause', async (sql, message) => {
  expect(await (await openShop()).get(sql)).toContain(message);
});
