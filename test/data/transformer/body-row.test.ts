import { expect, test } from 'vitest';
import { openFolder } from '../../support/data.js';

const FILES = {
  'db/users.csv': 'id,name,age,home__city,tags\n1,Ada,36,Oslo,"[""a""]"',
  'WireMockCsv.json.conf': { tables: { users: { primaryKey: 'id', columns: { tags: 'json' } } } },
};
const keys = (query, row) => ({ query, resultType: 'object', customParameters: { row: { table: 'users', ...row } } });
const insert = (more) => keys('INSERT INTO users ${row} RETURNING *', { action: 'values', ...more });
const update = (more) => keys('UPDATE users SET ${row} WHERE id = 1 RETURNING *', { action: 'set', ...more });

test("values inserts the body's fields, each as data", async () => {
  const { get } = await openFolder(FILES);
  const body = { name: "x'), (9, 'y", home: { city: 'Rome' }, tags: [1, { a: null }] };
  expect(await get(insert(), { body: { ...body, other: 1 } })).toEqual({ id: 2, ...body });
  expect(await get(insert(), { body: { tags: 'one', name: '["a","b"]' } })).toEqual({
    id: 3,
    name: '["a","b"]',
    home: {},
    tags: 'one',
  });
  expect(await get(insert(), { body: '' })).toEqual({ id: 4, home: {} });
  const defaults = { name: "'new' || 1", age: '18' };
  expect(await get(insert({ defaults, except: ['age'] }), { body: { name: null, age: 3 } })).toMatchObject({
    name: 'new1',
    age: 18,
  });
});

test('set changes the fields that are given, or with clearMissing all', async () => {
  const { get } = await openFolder(FILES);
  const patch = update({ except: ['id'] });
  expect(await get(patch, { body: { id: 5 } })).toEqual({
    id: 1,
    name: 'Ada',
    age: 36,
    home: { city: 'Oslo' },
    tags: ['a'],
  });
  expect(await get(patch, { body: { age: null, home: null, tags: [] } })).toEqual({
    id: 1,
    name: 'Ada',
    home: {},
    tags: [],
  });
  expect(await get(update({ except: ['id'], clearMissing: true }), { body: { age: 2 } })).toEqual({
    id: 1,
    age: 2,
    home: {},
  });
});

test('a body that does not fit is a 400, and a wrong column shows with no request', async () => {
  const { get, endpoint, value } = await openFolder(FILES);
  expect(await get(insert(), { body: [{ name: 'Bo' }] })).toMatch(/^400 .*one JSON object/);
  expect(await get(insert(), { body: { home: 'Oslo' } })).toMatch(/^400 .*"home" must be an object/);
  expect(await get(insert(), { body: { age: [1, 2] } })).toMatch(
    /^400 .*"age" is integer, and takes no object or array/,
  );
  expect(await value('SELECT count(*) FROM users')).toBe(1);
  expect([...endpoint(insert()).prepare(), ...endpoint(update()).prepare()]).toEqual([]);
  expect(endpoint(update({ except: ['nme'] })).prepare()[0].message).toContain(
    'except: no column "nme" in users. Did you mean "name"?',
  );
});

test('a key that starts with two underscores stays whole', async () => {
  const { get } = await openFolder({ 'db/t.csv': '__v,a____typename,a___id,b__\n1,2,3,4' });
  expect(await get('SELECT * FROM t')).toEqual([{ __v: 1, a: { __typename: 2, _id: 3 }, b: 4 }]);
});
