import { describe, expect, it } from 'vitest';
import {
  answering,
  array,
  BOOLEAN,
  contractOf,
  INTEGER,
  json,
  object,
  parameter,
  ref,
  sending,
  TEXT,
} from '../../../protocols/openapi/contracts.js';
import { initialised } from './initialised.js';

const readOnly = (schema) => ({ ...schema, readOnly: true });
const PROBLEM = json(object({ status: INTEGER, title: TEXT }, ['status', 'title']), {}, 'application/problem+json');

function kennel(Dog, { wrap = (schema) => schema, sent = ref('Dog'), patchType = 'application/json' } = {}) {
  const one = json(wrap(ref('Dog')));
  const { required: _, ...optional } = Dog;
  return contractOf(
    {
      '/dogs': {
        get: answering(array(ref('Dog'))),
        post: {
          requestBody: json(wrap(sent)),
          responses: { 201: { ...one, headers: { Location: { required: true, schema: TEXT } } }, 409: PROBLEM },
        },
      },
      '/dogs/{dogId}': {
        parameters: [parameter('path', 'dogId', Dog.properties.id ?? (Dog.oneOf ? INTEGER : TEXT))],
        get: { responses: { 200: one, 404: PROBLEM } },
        put: { requestBody: json(wrap(sent)), responses: { 200: one, 404: PROBLEM } },
        patch: { requestBody: json(wrap(optional), {}, patchType), responses: { 200: one } },
        delete: { responses: { 204: { description: '' }, 404: PROBLEM } },
      },
    },
    { Dog },
  );
}

describe('a row', () => {
  const Dog = object(
    {
      id: readOnly(INTEGER),
      name: TEXT,
      zip: TEXT,
      good: { ...BOOLEAN, default: true },
      chip: { ...TEXT, nullable: true },
      weight: { type: 'number' },
      pin: { ...TEXT, writeOnly: true },
      createdAt: readOnly({ ...TEXT, format: 'date-time' }),
      home: object({ city: TEXT, floor: INTEGER }, ['city']),
      vet: object({ name: TEXT, phone: TEXT }, ['name']),
      toys: array(object({ id: readOnly(INTEGER), kind: TEXT }, ['id', 'kind'])),
      note: {},
    },
    ['id', 'name', 'chip', 'createdAt', 'home'],
    { additionalProperties: false },
  );
  const bo = {
    name: "B'o ${x}",
    zip: '007',
    good: false,
    chip: null,
    weight: 1.25,
    home: { city: 'Oslo' },
    note: 'text',
  };

  it('comes back as it was sent, with what the server gives it and without what is writeOnly', async () => {
    const { request, get, read } = await initialised(kennel(Dog));
    const created = await request('/dogs', sending({ ...bo, id: 1, pin: '1', toys: [{ kind: 'ball' }] }));
    expect(created).toMatchObject({ status: 201, headers: { location: expect.stringMatching(/\/dogs\/11$/) } });
    expect(created.json).toEqual({ ...bo, id: 11, toys: [{ id: 1, kind: 'ball' }], createdAt: expect.any(String) });
    expect(Math.abs(Date.parse(created.json.createdAt) - Date.now())).toBeLessThan(600_000);
    expect([await get('/dogs/11'), (await get('/dogs')).at(-1)]).toEqual([created.json, created.json]);
    expect(read('db/dogs.csv')).toMatch(
      /^id,name,zip,good,chip,weight,createdAt,home__city,home__floor,vet,toys,note\n/,
    );
  });

  it('is replaced whole but for what the server owns, and patched in part', async () => {
    const { get } = await initialised(kennel(Dog));
    const { createdAt } = await get('/dogs/2');
    const least = { name: 'Al', chip: 'c', home: { city: 'Rome' } };
    expect(await get('/dogs/2', sending(least, 'PUT'))).toEqual({ ...least, id: 2, good: true, createdAt });
    const change = { good: false, chip: null, vet: { name: 'Eve' } };
    expect(await get('/dogs/2', sending(change, 'PATCH'))).toEqual({ ...least, id: 2, createdAt, ...change });
  });

  it('is merged by a merge patch', async () => {
    const patchType = 'application/merge-patch+json';
    const { get } = await initialised(kennel(Dog, { patchType }));
    const { vet } = await get('/dogs/2', sending({ vet: { name: 'Eve' } }, 'PATCH', patchType));
    expect(vet).toEqual({ name: 'Eve', phone: expect.stringMatching(/\d{3}-\d{4}/) });
  });

  it("is missing in the contract's own words", async () => {
    const { request } = await initialised(kennel(Dog));
    expect((await request('/dogs/1', { method: 'DELETE' })).status).toBe(204);
    for (const init of [{}, { method: 'DELETE' }, sending(bo, 'PUT')]) {
      const { status, headers, json: body } = await request('/dogs/1', init);
      expect([status, headers['content-type'], body]).toEqual([
        404,
        'application/problem+json',
        { status: 404, title: 'No such row in dogs.' },
      ]);
    }
    expect((await request('/dogs/1', sending({}, 'PATCH'))).status).toBe(404);
  });

  it('of one kind of several gets no field of another', async () => {
    const kind = (name, field) =>
      object({ id: readOnly(INTEGER), kind: { enum: [name] }, [field]: INTEGER }, ['id', 'kind', field], {
        additionalProperties: false,
      });
    const contract = kennel({ properties: {}, oneOf: [ref('Hound'), ref('Pug')] });
    Object.assign(contract.components.schemas, { Hound: kind('hound', 'speed'), Pug: kind('pug', 'snores') });
    const { get } = await initialised(contract);
    expect(await get('/dogs', sending({ kind: 'pug', snores: 3 }))).toEqual({ id: 11, kind: 'pug', snores: 3 });
    expect(await get('/dogs')).toHaveLength(11);
  });

  it('travels in an envelope', async () => {
    const wrap = (data) => object({ data, ok: readOnly({ enum: [true] }) }, ['data', 'ok']);
    const { get } = await initialised(kennel(object({ id: readOnly(INTEGER), name: TEXT }), { wrap }));
    expect(await get('/dogs', sending({ data: { name: 'Bo' } }))).toEqual({ data: { id: 11, name: 'Bo' }, ok: true });
    expect(await get('/dogs/11')).toEqual({ data: { id: 11, name: 'Bo' }, ok: true });
  });

  it('does not keep a field that answers have in another shape, and init says so', async () => {
    const contract = kennel(object({ id: INTEGER, name: TEXT, owner: object({ id: INTEGER }) }), {
      sent: object({ name: TEXT, owner: INTEGER }),
    });
    const { get, printed } = await initialised(contract);
    expect(await get('/dogs', sending({ name: 'Bo', owner: 3 }))).toEqual({ id: 11, name: 'Bo' });
    expect(printed).toContain('POST /dogs does not keep "owner".');
  });
});

describe('a key', () => {
  it.each([
    [{ format: 'uuid' }],
    [{ format: 'ipv4' }],
    [{ pattern: '^dog_[A-Z]{4}$' }],
    [{ pattern: '^[0-9a-f]{24}$' }],
    [{}],
  ])('of the text %j is made to fit', async (rule) => {
    const { get } = await initialised(kennel(object({ id: readOnly({ ...TEXT, ...rule }), name: TEXT }, ['id'])));
    for (const name of ['a', 'b']) {
      const { id } = await get('/dogs', sending({ name }));
      expect(await get(`/dogs/${id}`)).toEqual({ id, name });
    }
    expect(new Set((await get('/dogs')).map(({ id }) => id)).size).toBe(12);
  });

  it('that the client chooses must be free', async () => {
    const { request } = await initialised(kennel(object({ id: TEXT, name: TEXT })));
    expect((await request('/dogs', sending({ id: 'a/b' }))).headers.location).toMatch(/\/dogs\/a%2Fb$/);
    expect((await request('/dogs/a%2Fb')).json).toEqual({ id: 'a/b' });
    expect(await request('/dogs', sending({ id: 'a/b' }))).toMatchObject({ status: 409, json: { status: 409 } });
  });

  it('that no answer shows is kept all the same', async () => {
    const { request, get } = await initialised(kennel(object({ name: TEXT }, [], { additionalProperties: false })));
    expect(await get(new URL((await request('/dogs', sending({ name: 'Bo' }))).headers.location).pathname)).toEqual({
      name: 'Bo',
    });
  });

  it('that is no id may be used again under another parent', async () => {
    const item = { get: answering(ref('Flag')), put: { requestBody: json(ref('Flag')), ...answering(ref('Flag')) } };
    const paths = {
      '/dogs/{dog}/flags/{name}': item,
      '/cats/{cat}/flags/{name}': item,
      '/cats/all/flags/count': { get: answering(INTEGER) },
    };
    const { get } = await initialised(contractOf(paths, { Flag: object({ name: TEXT, on: BOOLEAN }) }));
    const flags = Object.entries({ '/dogs/1/flags/a': true, '/dogs/2/flags/a': false, '/cats/1/flags/a': false });
    for (const [path, on] of flags) await get(path, sending({ on }, 'PUT'));
    for (const [path, on] of flags) expect(await get(path)).toEqual({ name: 'a', on });
    expect(await get('/cats/all/flags/count')).toBe(1);
  });

  it('is new to a PUT that may answer 201', async () => {
    const put = { requestBody: json(ref('Flag')), responses: { 200: json(ref('Flag')), 201: json(ref('Flag')) } };
    const paths = { '/flags/{name}': { get: answering(ref('Flag')), put } };
    const { request, get } = await initialised(contractOf(paths, { Flag: object({ name: TEXT, on: BOOLEAN }) }));
    expect((await request('/flags/dark', sending({ on: true }, 'PUT'))).status).toBe(201);
    expect((await request('/flags/dark', sending({ on: false }, 'PUT'))).status).toBe(200);
    expect(await get('/flags/dark')).toEqual({ name: 'dark', on: false });
  });
});
