import { expect, it } from 'vitest';
import { Patience } from '../../src/data/slow-lane/patience.js';
import { openFolder, requestValues } from '../support/data.js';

it('keeps a stub off the serving thread once it has twice been stopped late, until it is quick elsewhere', () => {
  const [patience, stub] = [new Patience(40), {}];
  const seen = [];
  for (const ms of [900, 45, 900]) {
    patience.stopped(stub, 40, ms);
    seen.push(patience.isHardToStop(stub));
  }
  patience.took(stub, 1);
  expect([...seen, patience.isHardToStop(stub)]).toEqual([false, false, true, false]);
});

it('tries one request of a slow stub in a turn', async () => {
  const { data, endpoint, rows } = await openFolder(undefined, {}, { patienceMs: 20 });
  const stub = endpoint('WITH r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT max(n) FROM r');
  const sessions = new Set();
  for (let count = 0; count < 20; count++) {
    expect(stub.answer(requestValues(), rows).kind).toBe('slow');
    sessions.add(data.engine.running);
  }
  expect(sessions.size).toBe(1);
});
