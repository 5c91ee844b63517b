import { expect, test } from 'vitest';
import { counted, grouped } from '../../../src/base/errors/counts.js';

test.each([0, 999, 1000, 12_345, 100_000, 1_234_567])('%i is grouped as in English', (count) => {
  expect(grouped(count)).toBe(count.toLocaleString('en'));
});

test('only one of a thing is singular', () => {
  expect([0, 1, 2000].map((count) => counted(count, 'row'))).toEqual(['0 rows', '1 row', '2,000 rows']);
});
