import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { runInit } from '../../../../src/scaffold/init/run-init.js';
import { launch } from '../../../cli/launch.js';
import {
  answering,
  array,
  contractOf,
  INTEGER,
  json,
  object,
  parameter,
  ref,
  sending,
  TEXT,
} from '../../../protocols/openapi/contracts.js';
import { makeFolder } from '../../../support/folder.js';
import { initialised } from './initialised.js';

const item = (name, variable, schema) => ({
  parameters: [parameter('path', variable, schema)],
  get: answering(ref(name)),
});
const collection = (name, example) => ({
  get: { responses: { 200: json(array(ref(name)), { example }) } },
  post: { requestBody: json(ref(name)), responses: { 201: json(ref(name)) } },
});
const UUID = { ...TEXT, format: 'uuid' };
const ANN = '3fa85f64-5717-4562-b3fc-2c963f66afa6';
const KENNEL = contractOf(
  {
    '/owners/{id}': item('Owner', 'id', UUID),
    '/dogs': collection('Dog', [
      { id: 7, firstName: 'Rex, "the" dog', ownerId: ANN },
      { id: 8, firstName: 5, zip: '007' },
    ]),
    '/dogs/{dogId}': item('Dog', 'dogId', INTEGER),
    '/owners/{id}/dogs': collection('Dog'),
    '/dogs/{dogId}/walks': { parameters: [parameter('path', 'dogId', INTEGER)], ...collection('Walk') },
  },
  {
    Owner: object({ id: UUID, name: TEXT }, ['id']),
    Dog: object({ id: INTEGER, firstName: TEXT, zip: TEXT, ownerId: UUID, tricks: array(TEXT) }, ['firstName']),
    Walk: object({ id: INTEGER, km: INTEGER }, [], { additionalProperties: false }),
  },
);

describe('a new table', () => {
  it('starts with the examples, mended, and has keys that join', async () => {
    const { get, rootDir } = await initialised(KENNEL, { rows: 4 });
    expect(fs.readdirSync(`${rootDir}/db`).sort()).toEqual(['dogs.csv', 'owners.csv', 'walks.csv']);
    const dogs = await get('/dogs');
    expect(dogs).toHaveLength(4);
    expect(dogs[2]).toEqual({ id: 7, firstName: 'Rex, "the" dog', ownerId: ANN });
    expect(dogs[3]).toMatchObject({ id: 8, firstName: expect.stringMatching(/^[A-Z][a-z]+$/), zip: '007' });
    for (const dog of dogs) {
      expect((await get(`/owners/${dog.ownerId}`)).id).toBe(dog.ownerId);
      expect(await get(`/owners/${dog.ownerId}/dogs`)).toContainEqual(dog);
    }
    expect((await Promise.all(dogs.map(({ id }) => get(`/dogs/${id}/walks`)))).flat()).toHaveLength(4);
  });

  it('gets any number of believable rows, which fit their schemas', async () => {
    const time = { ...TEXT, format: 'date-time' };
    const paths = {
      '/customers': collection('Customer'),
      '/customers/{id}': item('Customer', 'id', UUID),
      '/orders': collection('Order'),
      '/orders/{id}': item('Order', 'id', INTEGER),
    };
    const status = { ...TEXT, enum: ['pending', 'shipped'] };
    const shop = contractOf(paths, {
      Customer: object({ id: UUID, lastName: { ...TEXT, maxLength: 9 }, birthDate: { ...TEXT, format: 'date' } }),
      Order: object({ id: INTEGER, customerId: UUID, status, createdAt: time, shippedAt: time }),
    });
    const { get } = await initialised(shop, { rows: 2500 });
    const [customers, orders] = [await get('/customers'), await get('/orders')];
    const ids = new Set(customers.map(({ id }) => id));
    expect([ids.size, new Set(orders.map(({ id }) => id)).size]).toEqual([2500, 2500]);
    expect(customers.filter(({ lastName, birthDate }) => /\d/.test(lastName) || birthDate > '2005')).toEqual([]);
    for (const { customerId, status, createdAt, shippedAt } of orders) {
      expect(ids.has(customerId)).toBe(true);
      expect(status === 'pending' ? shippedAt == null : shippedAt > createdAt).toBe(true);
    }
    expect(new Set(orders.map(({ customerId }) => customerId)).size).toBeLessThan(2000);
  });

  it('keeps a row under the parent that it was created under, which must exist', async () => {
    const { get, request } = await initialised(KENNEL, { rows: 0 });
    expect(await get('/dogs/7/walks', sending({ km: 3 }))).toEqual({ id: 1, km: 3 });
    expect([await get('/dogs/7/walks'), await get('/dogs/8/walks')]).toEqual([[{ id: 1, km: 3 }], []]);
    for (const init of [{}, sending({ km: 3 })]) expect((await request('/dogs/9/walks', init)).status).toBe(404);
  });
});

describe('a folder that is not empty', () => {
  it('keeps its table, whose columns get the names and types of the contract', async () => {
    const files = { 'db/Dog.csv': 'dog_id,first_name,zip,secret\n31,Own,1234,x\n' };
    const { get, read, printed } = await initialised(KENNEL, { files, rows: 2 });
    expect(await get('/dogs/31')).toEqual({ id: 31, firstName: 'Own', zip: '1234' });
    expect(await get('/dogs/31/walks')).toHaveLength(2);
    expect(await get('/dogs', sending({ firstName: 'Bo' }))).toEqual({ id: 32, firstName: 'Bo' });
    expect(read('db/Dog.csv')).toBe(files['db/Dog.csv']);
    expect(printed).toContain('GET /owners/{id}/dogs gets no mapping: the table Dog has no column for "ownerId".');
  });

  it('keeps its configuration, whose defaults do not reach the new mappings', async () => {
    const files = { 'WireMockCsv.json.conf': '{"structure": {"data": "${WireMockCsv}"}, "noLines": {"status": 404}}' };
    const { get, read, printed } = await initialised(KENNEL, { files });
    expect(read('WireMockCsv.json.conf')).toBe(files['WireMockCsv.json.conf']);
    expect(printed).toMatch(/Add to it: "openapi":\{"file":"api.json".*"ownerId":"owners".*--openapi \S+api.json"/s);
    const bo = await get('/dogs', sending({ firstName: 'Bo', zip: '01', tricks: ['sit'] }));
    expect(await get(`/dogs/${bo.id}`)).toEqual({ id: 11, firstName: 'Bo', zip: '01', tricks: ['sit'] });
    expect(await get('/dogs/11/walks')).toEqual([]);
  });

  it('is not changed by a second run', async () => {
    const { rootDir } = await initialised(KENNEL, { yaml: true });
    const contents = () =>
      fs
        .readdirSync(rootDir, { recursive: true })
        .map((name) => [name, name.includes('.') && fs.readFileSync(`${rootDir}/${name}`, 'utf8')]);
    const before = contents();
    expect(await runInit({ rootDir, files: [], openapi: 'api.json', rows: 3 })).not.toContain('Wrote');
    expect(contents()).toEqual(before);
  });
});

it.each([
  [['--openapi', 'none.yaml'], 'there is no file none.yaml'],
  [['--openapi', 'other.json'], 'not an OpenAPI or Swagger 2.0 contract'],
  [['--openapi', 'api.json', '--rows', 'many'], 'a whole number'],
  [['--rows', '5'], 'only the tables of --openapi'],
])('init %j fails, and writes nothing', async (args, cause) => {
  const cwd = makeFolder({ 'api.json': KENNEL, 'other.json': {} });
  expect(await launch(['init', ...args], { cwd }).ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(cause),
  });
  expect(fs.readdirSync(cwd).sort()).toEqual(['api.json', 'other.json']);
});
