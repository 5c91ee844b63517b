import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rescale } from '../../../../src/base/formats/decimal/decimal.js';
import { cellOfDecimal, decimalOfCell } from '../../../../src/data/sql/hsqldb/values/decimal-cell.js';

const decimal = fc.record({
  units: fc.oneof(fc.bigInt(-120n, 120n), fc.bigInt(-(10n ** 90n), 10n ** 90n)),
  scale: fc.integer({ min: 0, max: 4 }),
});

test('a decimal comes back from its cell with its scale, and cells sort as the numbers do', () => {
  const bytes = (value) => Buffer.from(cellOfDecimal(value).trimEnd());
  const property = fc.property(decimal, decimal, (left, right) => {
    expect(decimalOfCell(cellOfDecimal(left))).toEqual({ ...left });
    const difference = rescale(left, 4).units - rescale(right, 4).units;
    expect(Buffer.compare(bytes(left), bytes(right))).toBe(Math.sign(Number(difference)));
  });
  fc.assert(property, { seed: 5, numRuns: 3000 });
});
