import { expect, test } from 'vitest';
import { difference } from '../../src/sandbox/ledger.js';

const row = (table, id, after) => ({ table, id, before: undefined, after });

test('the difference of two ledgers leaves alone the rows that are alike', () => {
  const record = { kind: 'scenario', key: 'door', before: undefined, after: 'open' };
  const from = [record, row('t', 1n, ['same']), row('t', 2n, ['old']), row('t', 3n, null), row('u', 1n, ['same'])];
  const to = [row('t', 1n, ['same']), row('t', 2n, ['new']), row('t', 3n, null), row('t', 4n, null)];
  expect(difference(from, to).map(({ table, key, id, after }) => [table ?? key, id, after])).toEqual([
    ['u', 1n, undefined],
    ['door', undefined, undefined],
    ['t', 2n, ['new']],
    ['t', 4n, null],
  ]);
});
