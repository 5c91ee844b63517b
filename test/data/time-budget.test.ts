import { expect, it, onTestFinished, vi } from 'vitest';
import { isLater, runToEnd } from '../../src/base/workers/later.js';
import { RunnerPool } from '../../src/data/slow-lane/runner-pool.js';
import { SlowLane } from '../../src/data/slow-lane/slow-lane.js';
import { Session } from '../../src/data/sql/session.js';
import { ChangeSet } from '../../src/data/store/changes/change-set.js';
import { openFolder, requestValues } from '../support/data.js';

/** Runs requests of one stub whose tries on the serving thread take these times, and says where each was answered. */
async function laneWith(runnerMs) {
  const { engine } = (await openFolder()).data;
  const submit = vi.spyOn(RunnerPool.prototype, 'submit').mockImplementation(async () => ({ ms: runnerMs() }));
  onTestFinished(() => submit.mockRestore());
  const [lane, owner, changes] = [new SlowLane(engine, () => undefined, 100), {}, new ChangeSet(engine.switcher)];
  return async (...times) => {
    let tries = 0;
    const runIn = (session) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, times[tries++]);
      if (times[tries - 1] > 0) expect(() => session.checkTime()).toThrow();
      return { where: 'here' };
    };
    const work = { owner, changes, runIn, job: () => ({}), resultOf: () => ({ where: 'runner' }) };
    return `${(await runToEnd(() => lane.attempt(work))).where} after ${tries}`;
  };
}

it('starts no runner for one pause of the process', async () => {
  const request = await laneWith(() => 1000);
  expect([await request(200, 0), await request(110, 0)]).toEqual(['here after 2', 'here after 2']);
});

it('gives a slow stub one short try, which its quick requests pass', async () => {
  const request = await laneWith(() => 1000);
  expect(await request(101, 101)).toBe('runner after 2');
  expect([await request(6), await request(0)]).toEqual(['runner after 1', 'here after 1']);
});

it('keeps a stub off the serving thread once it has twice been stopped late, until it is quick elsewhere', async () => {
  const inRunner = [1000, 1];
  const request = await laneWith(() => inRunner.shift());
  expect([await request(200, 200), await request(), await request(0)]).toEqual([
    'runner after 2',
    'runner after 0',
    'here after 1',
  ]);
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
  const paused = vi.spyOn(Session.prototype, 'interruption', 'get').mockReturnValue({ kind: 'size', tables: [] });
  let result = endpoint("UPDATE pets SET name = name || '!' WHERE id = 10").answer(requestValues(), rows);
  paused.mockRestore();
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
