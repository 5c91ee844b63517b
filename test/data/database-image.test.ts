import fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openFolder } from '../support/data.js';
import { makeFolder } from '../support/folder.js';

/** No guard can stop it, so it always goes to another process. */
const ELSEWHERE = 'SELECT sum(n) + length(zeroblob(1000 * 0)) FROM t';

/** A database that is too large to copy at once, and a temporary folder of its own. */
async function openLarge(temporary = makeFolder({})) {
  const folder = await openFolder({ 'db/t.csv': 'id,n\n1,1\n2,2' }, {}, { budgetMs: 60_000 });
  const { engine } = folder.data;
  engine.database.sqlite.exec('CREATE TABLE ballast AS SELECT zeroblob(40000000) AS bytes');
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, temporary);
  onTestFinished(() => void vi.unstubAllEnvs());
  const untilCopying = async () => {
    while (!engine.copying) await nextTurn();
  };
  return { ...folder, engine, temporary, untilCopying, serialize: vi.spyOn(engine.database.sqlite, 'serialize') };
}

it('answers a read while a large database is copied, and loses no write that had to wait', async () => {
  const { data, engine, value, sandbox, serialize, temporary, untilCopying } = await openLarge();
  const other = sandbox();
  await value('SELECT n FROM t');
  const slow = value(ELSEWHERE);
  await untilCopying();
  const write = other.value('UPDATE t SET n = 10 WHERE n = 1 RETURNING n');
  expect([await value('SELECT n FROM t'), engine.copying]).toEqual([1, expect.any(Promise)]);
  expect([await slow, await write, await other.value(ELSEWHERE)]).toEqual([3, 10, 12]);
  expect(serialize).not.toHaveBeenCalled();
  await data.close();
  expect(fs.readdirSync(temporary)).toEqual([]);
});

it('copies at once a database that keeps changing', async () => {
  const { engine, value, serialize, untilCopying } = await openLarge();
  const slow = value(ELSEWHERE);
  await untilCopying();
  for (; engine.copying; await nextTurn()) engine.database.sqlite.exec('INSERT INTO ballast VALUES (1)');
  expect([await slow, serialize.mock.calls.length]).toEqual([3, 1]);
});

it('copies at once when there is no place for a file', async () => {
  const { value } = await openLarge(`${makeFolder({})}/missing`);
  expect(await value(ELSEWHERE)).toBe(3);
});

it('leaves no file when it is closed in the middle', async () => {
  const { data, value, temporary, untilCopying } = await openLarge();
  const slow = value(ELSEWHERE);
  await untilCopying();
  await data.close();
  expect([await slow, fs.readdirSync(temporary)]).toEqual([expect.stringContaining('the server is stopping'), []]);
});
