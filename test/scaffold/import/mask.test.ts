import { expect, test } from 'vitest';
import { maskedColumns, openMasker } from '../../../src/scaffold/import/mask.js';

test('equal values stay equal, and different ones different, whichever column had them first', async () => {
  const masker = await openMasker();
  const ids = Array.from({ length: 2000 }, (_, at) => at + 1);
  const column = (table) => masker({ table, name: 'no', type: 'integer', samples: ids }, ids.length);
  const first = ids.slice(1000).map(column('visits'));
  const all = ids.map(column('patients'));
  expect(all.slice(1000)).toEqual(first);
  expect(all).not.toEqual(ids);
  expect(new Set(all).size).toBe(2000);
});

test.each([
  ['customers.emial', 'Did you mean "customers.email"?'],
  ['email', 'Name its table too: "customers.email".'],
])('%s is refused', (name, advice) => {
  expect(() => maskedColumns([name], [{ table: 'customers', name: 'email' }])).toThrow(advice);
});
