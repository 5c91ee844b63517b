import { describe, expect, it } from 'vitest';
import { csvStub } from '../../support/server.js';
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
  serveContract,
  TEXT,
} from './contracts.js';

const OK = { responses: { 200: { description: '' } } };
const placesOf = (violations) => violations.map((one) => `${one.in} ${one.name}`);

describe('a parameter', () => {
  const LIST = array(INTEGER, { minItems: 2 });
  const POINT = object({ x: INTEGER, y: INTEGER }, ['x', 'y']);
  // Each has a spelling that fits. With an "a" for its 2, it does not.
  const SPELLINGS = [
    ['path', 'simple', false, LIST, '1,2'],
    ['path', 'simple', false, POINT, 'x,1,y,2'],
    ['path', 'simple', true, POINT, 'x=1,y=2'],
    ['path', 'label', false, INTEGER, '.2'],
    ['path', 'label', true, LIST, '.1.2'],
    ['path', 'matrix', false, LIST, ';p=1,2'],
    ['path', 'matrix', true, LIST, ';p=1;p=2'],
    ['path', 'matrix', true, POINT, ';x=1;y=2'],
    ['query', 'form', true, LIST, 'p=1&p=2'],
    ['query', 'form', false, LIST, 'p=1,2'],
    ['query', 'form', true, POINT, 'x=1&y=2'],
    ['query', 'spaceDelimited', false, LIST, 'p=1+2'],
    ['query', 'pipeDelimited', false, LIST, 'p=1%7C2'],
    ['query', 'deepObject', true, POINT, 'p[x]=1&p[y]=2'],
    ['header', 'simple', false, LIST, '1, 2'],
    ['cookie', 'form', false, LIST, 'p=1,2'],
  ];

  it('is read in every style', async () => {
    const paths = SPELLINGS.map(([where, style, explode, schema], at) => [
      where === 'path' ? `/s${at}/{p}` : `/s${at}`,
      { get: { ...OK, parameters: [parameter(where, 'p', schema, { style, explode, required: true })] } },
    ]);
    const { request } = await serveContract(contractOf(Object.fromEntries(paths)), 'hard');
    for (const [at, [where, , , , good]] of SPELLINGS.entries()) {
      const ask = (text) =>
        request(`/s${at}${{ path: `/${text}`, query: `?${text}` }[where] ?? ''}`, {
          headers: { header: { p: text }, cookie: { Cookie: text } }[where] ?? {},
        });
      expect((await ask(good)).status, good).toBe(200);
      const refused = await ask(good.replace(/2$/, 'a'));
      expect([refused.status, placesOf(refused.json.violations)], good).toEqual([400, [`${where} p`]]);
    }
  });
});

const KENNEL = contractOf(
  {
    '/dogs': {
      post: {
        requestBody: {
          required: true,
          content: Object.fromEntries(
            ['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data'].map((type) => [
              type,
              { schema: ref('Dog') },
            ]),
          ),
        },
        responses: { 201: json(ref('Dog')) },
      },
    },
    '/dogs/{id}': {
      get: { responses: { 200: { ...json(ref('Dog')), headers: { ETag: { required: true, schema: TEXT } } } } },
    },
    '/vet': { get: answering(TEXT, { security: [{ key: [] }, { token: [] }] }) },
  },
  { Dog: object({ id: { ...INTEGER, readOnly: true }, name: TEXT, age: { ...INTEGER, maximum: 30 } }, ['id', 'name']) },
  {
    components: {
      securitySchemes: { key: { type: 'apiKey', in: 'query', name: 'key' }, token: { type: 'http', scheme: 'bearer' } },
    },
  },
);

describe('a request, in hard mode', () => {
  const part = (name, value) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;

  it.each([
    ['application/json', (age) => ({ name: 'Rex', age })],
    ['application/x-www-form-urlencoded', (age) => `name=Rex&age=${age}`],
    ['multipart/form-data; boundary=b', (age) => `${part('name', 'Rex')}${part('age', age)}--b--\r\n`],
  ])('has its %s body checked, and needs no readOnly field', async (type, body) => {
    const { request } = await serveContract(KENNEL, 'hard');
    expect((await request('/dogs', sending(body(3), 'POST', type))).status).toBe(201);
    const refused = await request('/dogs', sending(body(31), 'POST', type));
    expect(refused.status).toBe(400);
    expect(refused.json).toEqual({
      error: 'The request breaks the contract of POST /dogs: /age in the body must be <= 30, not 31.',
      violations: [{ in: 'body', name: '/age', message: '/age in the body must be <= 30, not 31.' }],
    });
  });

  it('is refused for a missing or broken body, another media type, and absent credentials', async () => {
    const { request, status } = await serveContract(KENNEL, 'hard');
    expect(await status('/dogs', { method: 'POST' })).toBe(400);
    expect(await status('/dogs', sending('{"name":'))).toBe(400);
    expect(await status('/dogs', sending('Rex', 'POST', 'text/plain'))).toBe(415);
    const refused = await request('/vet');
    expect([refused.status, placesOf(refused.json.violations)]).toEqual([401, ['security key']]);
    expect(await status('/vet?key=1')).toBe(200);
    expect(await status('/vet', { headers: { Authorization: 'Bearer 1' } })).toBe(200);
  });
});

describe("a stub's answer", () => {
  const FILES = {
    'db/dogs.csv': 'id,name\n1,Rex\n',
    'mappings/dogs.json': {
      mappings: [
        csvStub(
          '/dogs',
          { query: 'INSERT INTO dogs VALUES (2, @{$.name}) RETURNING name', resultType: 'object' },
          { status: 201 },
        ),
        { request: { url: '/dogs/1' }, response: { jsonBody: { id: 1, name: 'Rex' } } },
        { request: { url: '/dogs/2' }, response: { status: 503 } },
        { request: { url: '/dogs/3' }, response: { status: 503 }, metadata: { contract: { allowStatus: [503] } } },
        { request: { url: '/cats' }, response: { body: 'cats' } },
      ],
    },
  };

  it.each([
    ['none', [201, 200, 503, 503, 200], [], 2],
    ['soft', [201, 200, 503, 503, 200], ['response /id', 'response ETag', 'response status', 'path /cats'], 2],
    ['hard', [500, 500, 500, 503, 200], ['response /id', 'response ETag', 'response status', 'path /cats'], 1],
  ])('in %s mode', async (mode, statuses, noted, rows) => {
    const mock = await serveContract(KENNEL, mode, FILES);
    const answers = [await mock.status('/dogs', sending({ name: 'Bo' }))];
    for (const url of ['/dogs/1', '/dogs/2', '/dogs/3', '/cats']) answers.push(await mock.status(url));
    expect(answers).toEqual(statuses);
    expect(placesOf(await mock.violations()).sort()).toEqual(noted.sort());
    expect((await mock.admin('GET', '/csv/tables')).json.tables[0].rows).toBe(rows);
    await mock.admin('DELETE', '/requests');
    expect(await mock.violations()).toEqual([]);
  });

  it('is refused by the admin API in hard mode only', async () => {
    const wrong = {
      request: { method: 'POST', url: '/dogs' },
      response: { status: 201, jsonBody: { id: 'one', name: 'Bo' } },
    };
    const [hard, soft] = [await serveContract(KENNEL, 'hard'), await serveContract(KENNEL)];
    for (const [url, body] of [
      ['/mappings', wrong],
      ['/mappings/import', { mappings: [wrong] }],
    ]) {
      expect(await hard.admin('POST', url, body)).toMatchObject({ status: 422, text: expect.stringContaining('/id') });
    }
    expect((await hard.admin('GET', '/mappings')).json.mappings).toEqual([]);
    expect((await soft.admin('POST', '/mappings', wrong)).status).toBe(201);
  });
});

it("keeps each sandbox's violations apart", async () => {
  const { request, violations } = await serveContract(KENNEL);
  expect((await request('/__sandbox/a/vet')).status).toBe(200);
  expect(await violations()).toEqual([]);
  expect((await request('/__sandbox/a/__admin/csv/violations')).json.violations).toEqual([
    {
      method: 'GET',
      url: '/vet',
      requestId: expect.any(String),
      in: 'security',
      name: 'key',
      message: expect.stringContaining('credentials are required'),
    },
  ]);
});
