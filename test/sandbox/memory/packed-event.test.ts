import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EventKeeping, FEWEST_ON_TAPE } from '../../../src/sandbox/memory/journal.js';
import { ByteBudget, Ring } from '../../../src/sandbox/memory/ring.js';

const text = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc
    .tuple(fc.constantFrom('a', 'é', '日'), fc.integer({ min: 1000, max: 20_000 }))
    .map(([char, count]) => char.repeat(count)),
);
const connection = { scheme: 'http', clientIp: '127.0.0.1', authority: 'localhost', prefix: '' };

const event = fc
  .record({ url: text, header: text, body: text, isBinary: fc.boolean() })
  .map(({ url, header, body, isBinary }) => ({
    request: {
      method: 'GET',
      url,
      headers: ['X', header],
      body: Buffer.from(header),
      connection,
      time: 1_797_000_000_123,
      id: undefined,
    },
    mapping: undefined,
    reply: { status: 200, statusMessage: undefined, headers: ['Y', url], body: isBinary ? Buffer.from(body) : body },
    trace: undefined,
    proxied: false,
    delayMs: 1.5,
    processMs: 2,
  }));

it('gives back the latest events as they were added, however they are read in between', () => {
  const steps = fc.array(fc.oneof({ arbitrary: event, weight: 20 }, fc.constant('read')), {
    minLength: 100,
    maxLength: 200,
  });
  const property = fc.property(fc.integer({ min: 1, max: 60 }), steps, (entries, all) => {
    // As if it were long enough to be on the tape.
    const keeping = new EventKeeping();
    const [pack, shrunkTo] = [keeping.pack.bind(keeping), keeping.shrunkTo.bind(keeping)];
    keeping.pack = (one) => pack(one, FEWEST_ON_TAPE);
    keeping.shrunkTo = () => shrunkTo(FEWEST_ON_TAPE);
    const journal = new Ring(entries, new ByteBudget(1e9), keeping);
    const added = [];
    for (const step of [...all, 'read']) {
      if (step === 'read')
        expect(JSON.stringify(journal.read().entries) === JSON.stringify(added.slice(-entries))).toBe(true);
      else {
        journal.add(step);
        added.push(step);
      }
    }
  });
  fc.assert(property, { seed: 7, numRuns: 8 });
});
