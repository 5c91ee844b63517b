import { expect, it } from 'vitest';
import { openShop } from './shop.js';

it.each([
  ['SELECT id FROM customer WHERE id IN (@{$.ids})', String, [1, 2, 3]],
  ['SELECT id FROM customer WHERE zip IN (@{$.ids})', (id) => `0${id}`, [1, 3]],
  ['SELECT G FROM odd WHERE D IN (@{$.ids})', String, [2]],
])('%s takes 20,000 strings', { timeout: 60_000 }, async (sql, write, expected) => {
  const ids = Array.from({ length: 20_000 }, (_, id) => write(id));
  expect(await (await openShop()).column(sql, { body: { ids } })).toEqual(expected);
});

it.each([
  ['holds a NUL', '\0x'],
  ['is too long', 'x'.repeat(50_001)],
])('a LIKE value that %s is a 400', async (cause, p) => {
  const answer = await (await openShop()).column("SELECT id FROM customer WHERE city LIKE '%${p}%'", { query: { p } });
  expect(answer).toMatch(new RegExp(`^400 .*parameter "p" ${cause}`));
});
