import { expect, test } from 'vitest';
import { jsonNumber } from '../../../src/base/formats/json/json.js';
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

test('no long number, amount or JSON value is left as it was', async () => {
  const masker = await openMasker();
  const masked = (type, reals) => reals.map(masker({ table: 't', name: 'c', type, samples: reals }, reals.length));
  for (const text of ['4111111111111111', '9223372036854775807']) {
    const [made] = masked('integer', [jsonNumber(text)]).map(String);
    expect(made).toMatch(new RegExp(`^[48]\\d{${text.length - 1}}$`));
    expect(made.slice(0, 12)).not.toBe(text.slice(0, 12));
  }
  const salaries = Array.from({ length: 40 }, (_, at) => jsonNumber(`${50_000 + at * 1000}.50`));
  expect(masked('decimal', salaries).some((made, at) => Math.abs(made - salaries[at]) > 1000)).toBe(true);
  const ages = masked(
    'integer',
    Array.from({ length: 73 }, (_, at) => at + 18),
  );
  expect(ages.filter((age) => age > 200).length).toBeLessThan(10);
  const values = [[], {}, { ok: true }, { ok: false }, [true], { email: 'ann@corp.no' }];
  expect(masked('json', values)).toMatchObject([
    [],
    {},
    {},
    {},
    [expect.any(Boolean)],
    { email: expect.stringMatching(/@example/) },
  ]);
});

test.each([
  ['customers.emial', 'Did you mean "customers.email"?'],
  ['email', 'Name its table too: "customers.email".'],
])('%s is refused', (name, advice) => {
  expect(() => maskedColumns([name], [{ table: 'customers', name: 'email' }])).toThrow(advice);
});
