import { expect, test } from 'vitest';
import { openShop } from './shop.js';

test('INSERT numbers the key, fills in defaults, converts values and returns the row', async () => {
  const { get } = await openShop();
  const insert = `INSERT INTO mem (c, d, fee) VALUES ('\${c}', '\${d}', \${fee}) RETURNING *`;
  expect(await get(insert, 'c=ab&d=2024-2-3&fee=1.006')).toEqual([
    { ID: 3, N: 'none', FEE: 1.01, C: 'ab  ', D: '2024-02-03', OK: true },
  ]);
  expect(await get('INSERT INTO mem DEFAULT VALUES RETURNING id, fee')).toEqual([{ ID: 4, FEE: 1.5 }]);
});

test('INSERT takes its rows from a query, in order', async () => {
  const { get, column } = await openShop();
  await get('INSERT INTO mem (n, fee) SELECT "sku", "price" / 3 FROM product WHERE "stock" > 2 ORDER BY 1 DESC');
  expect(await column(`SELECT id || n || ':' || fee FROM mem WHERE id > 2`)).toEqual(['3P4:0.38', '4P1:6.63']);
});

test('UPDATE and DELETE change rows until a reset', async () => {
  const { get, column, reset } = await openShop();
  const update = 'UPDATE mem m SET fee = m.fee * 1.115, (d, n) = (d + 1 MONTH, DEFAULT) WHERE ok RETURNING fee, d, m.n';
  expect(await get(update)).toEqual([{ FEE: 5.02, D: '2020-07-01', N: 'none' }]);
  await get('DELETE FROM mem WHERE NOT EXISTS (SELECT 1 FROM sale s WHERE s."id" = mem.id + 3)');
  expect(await column('SELECT fee FROM mem')).toEqual([5.02]);
  reset();
  expect(await column('SELECT fee FROM mem')).toEqual([4.5, null]);
});

test.each([
  [`INSERT INTO mem (n) VALUES ('\${x}')`, 'x=far too long a name', /^400 .*does not fit "N" VARCHAR\(10\)/],
  ['INSERT INTO mem (fee) VALUES (${x})', 'x=1234.5', /^400 .*1234.5 does not fit DECIMAL\(5,2\)/],
  ['INSERT INTO mem (id) VALUES (1)', '', /^409 /],
  ['INSERT INTO mem VALUES (1)', '', /1 values for 6 columns/],
  ['UPDATE mem SET fees = 1', '', /no column "FEES" in MEM. Did you mean "FEE"\?/],
  ['DELETE FROM totals', '', /writing to the view TOTALS is not supported/],
])('%s is refused and changes nothing', async (sql, query, message) => {
  const { get, value } = await openShop();
  expect(await get(sql, query)).toMatch(message);
  expect(await value('SELECT COUNT(*) FROM mem')).toBe(2);
});
