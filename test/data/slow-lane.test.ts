import { describe, expect, it } from 'vitest';
import { isLater } from '../../src/base/workers/later.js';
import { openFolder, requestValues } from '../support/data.js';
import { writeFiles } from '../support/folder.js';
import { SCRIPT } from './sql/hsqldb/shop.js';

const FILES = { 'db/counter.csv': 'id,n\n1,0\n2,0', 'db/other.csv': 'id\n1' };
const RAISE = { query: 'UPDATE counter SET n = n + 1 WHERE id = 1 RETURNING n', resultType: 'value' };
const N = 'SELECT n FROM counter WHERE id = 1';

const openSlow = (files = FILES) => openFolder(files, {}, { budgetMs: -1 });
const setN = (rows, n) => rows.apply([{ table: 'counter', id: 1n, after: [1n, n] }]);

/** Takes a write as far as the step that would keep it. Its first try, on the serving thread, is followed by a second. */
const stepOf = async ({ endpoint, rows }, keys) =>
  (await endpoint(keys).answer(requestValues(), rows).resume())().resume();

describe('a slow read', () => {
  it('sees its own sandbox, whichever the table showed when it was copied', async () => {
    const { sandbox, value } = await openSlow();
    const [a, b] = [sandbox(), sandbox()];
    a.rows.add('counter', { json: [{ id: 3, n: 5 }] });
    const sum = 'SELECT sum(n) FROM counter';
    expect([await value(sum), await a.value(sum)]).toEqual([0, 5]);
    setN(b.rows, 7n);
    expect([await b.value(sum), await a.value(sum), await value(sum)]).toEqual([7, 5, 0]);
    a.reset();
    expect(await a.value(sum)).toBe(0);
  });

  it('does not have the database copied again for a write or another sandbox, but does for a reload', async () => {
    const { root, data, sandbox, value } = await openSlow();
    const { sqlite } = data.engine.database;
    const serialize = sqlite.serialize.bind(sqlite);
    let copies = 0;
    sqlite.serialize = () => ++copies && serialize();
    for (let round = 0; round < 3; round++) {
      const box = sandbox();
      await box.get(RAISE);
      await new Promise((resolve) => setImmediate(resolve));
      expect(await box.value(N)).toBe(1);
    }
    expect(copies).toBe(1);
    writeFiles(root, { 'db/counter.csv': 'id,n\n1,40' });
    await data.reload();
    expect([await value(N), copies]).toEqual([40, 2]);
  });
});

describe('a slow write', () => {
  const warm = async () => {
    const folder = await openSlow();
    await folder.value(N);
    return folder;
  };

  it('runs once, so what it answers is what it wrote', async () => {
    const { value, heard } = await openSlow();
    const written = await value('UPDATE counter SET n = random() % 1000000000 WHERE id = 1 RETURNING n');
    expect([await value(N), heard.length]).toEqual([written, 1]);
  });

  it('changes nothing before its step, which can be undone and taken again', async () => {
    const folder = await warm();
    const { rows, heard, reset } = folder;
    const step = await stepOf(folder, RAISE);
    expect(rows.changedRows).toBe(0);
    expect(step().body).toBe('1');
    reset();
    expect([step().body, heard.length, await folder.value(N)]).toEqual(['1', 2, 1]);
  });

  it('runs again if a table that it used has changed, and not for another table or sandbox', async () => {
    const folder = await warm();
    const overtaken = await stepOf(folder, RAISE);
    setN(folder.rows, 10n);
    const again = await overtaken().resume();
    folder.rows.add('other', { json: [{ id: 2 }] });
    setN(folder.sandbox().rows, 20n);
    expect([again().body, await folder.value(N)]).toEqual(['11', 11]);
  });

  it('runs again after a reload of its table', async () => {
    const folder = await warm();
    const step = await stepOf(folder, RAISE);
    writeFiles(folder.root, { 'db/counter.csv': 'id,n\n1,40' });
    await folder.data.reload();
    expect((await step().resume())().body).toBe('41');
  });

  it('gives up, having written nothing, when it is overtaken every time', async () => {
    const folder = await warm();
    let result = { resume: () => stepOf(folder, RAISE) };
    for (let n = 10n; isLater(result); n += 10n) {
      const step = await result.resume();
      setN(folder.rows, n);
      result = step();
    }
    expect([result.status, result.message, folder.heard]).toEqual([
      500,
      expect.stringMatching(/Nothing was written/),
      [],
    ]);
  });

  it('loses no update beside others like it', async () => {
    const { endpoint, get } = await openSlow();
    const stubs = [endpoint(RAISE), endpoint(RAISE), endpoint(RAISE)];
    const answers = await Promise.all(Array.from({ length: 12 }, (_, at) => get(stubs[at % 3])));
    expect(answers.sort((a, b) => a - b)).toEqual(Array.from({ length: 12 }, (_, at) => at + 1));
  });

  it('gets through a stream of quick writes to its table', async () => {
    const ids = Array.from({ length: 5000 }, (_, at) => `${at + 1},0`);
    const { get, endpoint, value } = await openFolder({ 'db/counter.csv': `id,n\n${ids.join('\n')}` });
    let all = null;
    const slow = get({ query: 'UPDATE counter SET n = n + 1000000', resultType: 'object' }).then((body) => {
      all = body;
    });
    const raise = endpoint(RAISE);
    let quick = 0;
    for (; all === null; quick++) {
      await get(raise);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    await slow;
    expect([all, await value(N)]).toEqual([{}, 1_000_000 + quick]);
  });

  it('follows a script’s types', async () => {
    const script = SCRIPT.split('\n').filter((line) => /\bMEM\b/.test(line));
    const { get, rows } = await openSlow({ 'csv/Database.script': script.join('\n') });
    expect(await get('INSERT INTO mem (fee) VALUES (1.005 * 2) RETURNING id, fee')).toEqual([{ ID: 3, FEE: 2.01 }]);
    expect(JSON.parse(rows.changesJson()).tables.MEM.inserted).toMatchObject([{ ID: 3, N: 'none', FEE: 2.01 }]);
  });
});
