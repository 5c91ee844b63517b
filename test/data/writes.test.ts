import { describe, expect, it } from 'vitest';
import { openFolder } from '../support/data.js';
import { writeFiles } from '../support/folder.js';

const FILES = {
  'db/tasks.csv': 'id,title,done,due,tags\n7,Plan,true,2024-01-31,[]\n2,Build,false,,',
  'db/other.csv': 'id\n1',
  'WireMockCsv.json.conf': { tables: { tasks: { primaryKey: 'id', columns: { tags: 'json' } } } },
};
const TITLES = 'SELECT id || title FROM tasks';

describe('a write', () => {
  it('numbers new rows, also for a null key and several rows', async () => {
    const { column } = await openFolder(FILES);
    expect(await column("INSERT INTO tasks (title) VALUES ('a'), ('b') RETURNING id")).toEqual([8, 9]);
    expect(await column("INSERT INTO tasks (id, title) VALUES (@{$.id}, 'c') RETURNING id", { body: {} })).toEqual([
      10,
    ]);
  });

  it('fits each value to its column', async () => {
    const { get } = await openFolder(FILES);
    const insert =
      "INSERT INTO tasks (title, done, tags) VALUES (@{$.title}, '${done}', @{$.tags}) RETURNING title, done, tags";
    expect(await get(insert, { query: 'done=true', body: { title: true, tags: ['a', 1] } })).toEqual([
      { title: 'true', done: true, tags: ['a', 1] },
    ]);
    const update =
      'UPDATE tasks SET title = coalesce(@{$.title}, title), tags = @{$.tags} WHERE id = 2 RETURNING title, tags';
    expect(await get(update, { body: '{"title": 1.50, "tags": []}' })).toEqual([{ title: '1.50', tags: [] }]);
  });

  it.each([
    ["done = 'maybe'", /^400 .*column "done" of tasks needs true or false, but got 'maybe'/],
    ["due = '2024-02-30'", /^400 .*column "due" of tasks needs an ISO date/],
    ["due = '2024-02-03 junk'", /^400 .*column "due" of tasks needs an ISO date/],
    ['id = NULL', /^400 .*tasks.id needs a value/],
    ["id = 'x'", /^400 .*column "id" of tasks needs a whole number/],
    ["tags = '{'", /^400 .*needs JSON/],
    ['id = 7', /^409 .*already exists \(tasks.id\)/],
  ])('is refused for %s', async (assignment, message) => {
    const { get } = await openFolder(FILES);
    expect(await get(`UPDATE tasks SET ${assignment} WHERE id = 2`)).toMatch(message);
  });

  it('without RETURNING has lines only if it changed a row, and then runs its subqueries', async () => {
    const { answer } = await openFolder(FILES);
    const left = { query: 'SELECT count(*) FROM tasks', resultType: 'value' };
    const keys = {
      query: 'DELETE FROM tasks WHERE id = 2',
      resultType: 'object',
      subqueries: { left },
      noLines: { status: 404 },
    };
    expect(await answer(keys)).toMatchObject({ status: undefined, body: '{"left":1}' });
    expect(await answer(keys)).toMatchObject({ status: 404 });
  });

  it('is undone when its request fails or falls through, and can still be reset afterwards', async () => {
    const { reset, endpoint, get, column, answer } = await openFolder(FILES);
    const subqueries = {
      a: { query: 'INSERT INTO other VALUES (5)' },
      b: { query: 'INSERT INTO tasks (id) VALUES (${id})' },
    };
    const both = endpoint({ query: "UPDATE tasks SET title = 'x' WHERE id = 2", subqueries });
    expect(await get(both, 'id=7')).toMatch(/^409 /);
    const customParameters = { gone: { action: 'fromQuery', query: 'DELETE FROM tasks' } };
    await answer({ customParameters, query: 'SELECT 1 WHERE 0', noLines: { fallThrough: true } });
    expect([await column(TITLES), await column('SELECT id FROM other')]).toEqual([['7Plan', '2Build'], [1]]);
    await get(both, 'id=8');
    expect(await column('SELECT id FROM other')).toEqual([1, 5]);
    reset();
    expect([await column(TITLES), await column('SELECT id FROM other')]).toEqual([['7Plan', '2Build'], [1]]);
  });
});

describe('a reset', () => {
  it('brings back the rows in their order after any mix of writes, again and again, even if the file is broken', async () => {
    const { root, data, rows, reset, get, column } = await openFolder(FILES);
    writeFiles(root, { 'db/tasks.csv': 'id\n"' });
    await data.reload();
    for (let round = 0; round < 2; round++) {
      await get('DELETE FROM tasks WHERE id = 2');
      await get("INSERT INTO tasks (title) VALUES ('new'), ('newer')");
      await get("INSERT OR REPLACE INTO tasks (id, title) VALUES (7, 'replaced')");
      await get("INSERT INTO tasks (id, title) VALUES (8, 'x') ON CONFLICT (id) DO UPDATE SET title = 'upserted'");
      expect(await column(TITLES)).toEqual(['8upserted', '9newer', '7replaced']);
      expect(data.tables(rows).find(({ name }) => name === 'tasks').rows).toBe(3);
      reset();
      expect(await column(TITLES)).toEqual(['7Plan', '2Build']);
    }
  });

  it('is what an edit of the table’s own file does, and no other file’s', async () => {
    const { root, data, reset, get, column } = await openFolder(FILES);
    await get('DELETE FROM tasks WHERE id = 2');
    writeFiles(root, { 'db/other.csv': 'id\n2' });
    await data.reload();
    expect(await column(TITLES)).toEqual(['7Plan']);
    writeFiles(root, { 'db/tasks.csv': 'id,title,tags\n1,Edited,' });
    await data.reload();
    await get('DELETE FROM tasks');
    reset();
    expect(await column(TITLES)).toEqual(['1Edited']);
  });
});

it.each([
  [
    [3, null],
    [3, 4],
  ],
  [
    [null, 3],
    [4, 3],
  ],
  [
    [null, '10', null, 1, null],
    [3, 10, 11, 1, 12],
  ],
])('numbers the rows %j of one upsert %j', async (given, keys) => {
  const { column } = await openFolder({
    'db/t.csv': 'id,name\n1,a\n2,b',
    'WireMockCsv.json.conf': { tables: { t: { primaryKey: 'id' } } },
  });
  const rows = "SELECT value, 'n' FROM json_each(@{$}) WHERE true";
  const upsert = `INSERT INTO t ${rows} ON CONFLICT (id) DO UPDATE SET name = excluded.name RETURNING id`;
  expect(await column(upsert, { body: given })).toEqual(keys);
  expect(await column('INSERT INTO t (id) VALUES (NULL), (40), (NULL) RETURNING id')).toEqual([
    Math.max(...keys) + 1,
    40,
    41,
  ]);
});
