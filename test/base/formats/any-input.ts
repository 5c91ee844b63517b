import fc from 'fast-check';
import { MockError } from '../../../src/base/errors/mock-error.js';

/** Feeds `use` seeded random runs of `pieces`, and fails on any error but our own. */
export function expectResultOrOwnError(pieces, use) {
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 10 }), (parts) => {
    try {
      use(parts.join(''));
    } catch (error) {
      if (!(error instanceof MockError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
}
