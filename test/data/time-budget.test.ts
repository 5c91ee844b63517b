import { expect, it, onTestFinished, vi } from 'vitest';
import { isLater } from '../../src/base/workers/later.js';
import { TimeBudget } from '../../src/data/slow-lane/time-budget.js';
import { openFolder, requestValues } from '../support/data.js';

it('keeps a stub off the serving thread once it has twice been stopped late, until it is quick elsewhere', () => {
  const [budget, stub] = [new TimeBudget(40), {}];
  const seen = [];
  for (const ms of [900, 45, 900]) {
    budget.stopped(stub, 40, ms);
    seen.push(budget.isHardToStop(stub));
  }
  budget.took(stub, 1);
  expect([...seen, budget.isHardToStop(stub)]).toEqual([false, false, true, false]);
});

it('tries one request of a slow stub in a turn', async () => {
  const { data, endpoint, rows } = await openFolder(undefined, {}, { budgetMs: 20 });
  const stub = endpoint('WITH r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT max(n) FROM r');
  const sessions = new Set();
  for (let count = 0; count < 20; count++) {
    expect(isLater(stub.answer(requestValues(), rows))).toBe(true);
    sessions.add(data.engine.running);
  }
  expect(sessions.size).toBe(1);
});

it('a quick write that a pause sent to a runner is kept, though other replicas overtake each run there', async () => {
  const { endpoint, rows, get, value, reset } = await openFolder(undefined, {}, { budgetMs: 5000 });
  await get("UPDATE pets SET name = 'Max' WHERE id = 11");
  const theirs = rows.entries();
  const paused = vi.spyOn(TimeBudget.prototype, 'isHardToStop').mockReturnValueOnce(true);
  onTestFinished(() => paused.mockRestore());
  let result = endpoint("UPDATE pets SET name = name || '!' WHERE id = 10").answer(requestValues(), rows);
  let runs = 0;
  while (isLater(result)) {
    const step = await result.resume();
    if (runs++ % 2 === 0) reset();
    else rows.apply(theirs);
    result = step();
  }
  expect([runs, result.kind, await value('SELECT name FROM pets WHERE id = 10')]).toEqual([1, 'body', 'Rex!']);
});

it.each([
  ['UPDATE pets SET name = lower(hex(randomblob(8))) WHERE id = 10', 'body'],
  ['SELECT length(ZEROBLOB( 999 ))', 'body'],
  ['SELECT length(randomblob(1000))', 'slow'],
  ['SELECT length(randomblob(1e9))', 'slow'],
  ['SELECT length(randomblob(8)), length("zeroblob"(8 * id)) FROM pets', 'slow'],
])('only a blob that may be large needs a runner: %s', async (sql, kind) => {
  const { endpoint, rows } = await openFolder(undefined, {}, { budgetMs: 5000 });
  expect(endpoint(sql).answer(requestValues(), rows).kind ?? 'slow').toBe(kind);
});
