import { describe, expect, it } from 'vitest';
import { stub } from '../../support/server.js';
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
import { secondOpinion } from './second-opinion.js';

const named = (values) => ({
  examples: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
});

const KENNEL = contractOf(
  {
    '/dogs': {
      post: {
        requestBody: json({}, named({ unnamed: { name: '' }, rex: { name: 'Rex', age: 3 } })),
        responses: {
          422: json({}, named({ unnamed: { error: 'A name, please' } })),
          202: json({}, { example: 'queued' }),
          201: json({}, named({ other: { id: 9 }, rex: { id: 1 } })),
        },
      },
    },
    '/dogs/best': { get: { responses: { default: json({}, { example: 'best' }) } } },
    '/dogs/{id}': {
      parameters: [parameter('path', 'id', INTEGER)],
      get: {
        responses: {
          200: {
            headers: { 'X-Left': { schema: { type: 'integer', minimum: 5 } } },
            content: {
              'application/xml': { schema: ref('Dog') },
              'application/json': { schema: ref('Dog') },
            },
          },
          '4XX': json(object({ why: { const: 'no' } })),
        },
      },
      delete: { responses: { 204: { description: '' } } },
    },
  },
  { Dog: object({ id: INTEGER, owner: object({ id: INTEGER }) }) },
  {
    servers: [
      {
        url: 'https://{host}/api/{version}',
        variables: { host: { default: 'a.test' }, version: { default: 'v1', enum: ['v1', 'v2'] } },
      },
    ],
  },
);

describe('an operation with no stub', () => {
  it('answers the lowest 2xx, or default as 200', async () => {
    const { request } = await serveContract(KENNEL);
    expect(await request('/dogs', sending({ name: 'Bo' }))).toMatchObject({ status: 201, text: '{"id":9}' });
    expect(await request('/dogs/best')).toMatchObject({ status: 200, text: '"best"' });
  });

  it('answers the example of any status whose name the body has, in any order of keys', async () => {
    const { request } = await serveContract(KENNEL);
    expect(await request('/dogs', sending({ age: 3, name: 'Rex' }))).toMatchObject({ status: 201, text: '{"id":1}' });
    expect((await request('/dogs', sending({ name: '' }))).status).toBe(422);
  });

  it('obeys Prefer, and lists what there is for what there is not', async () => {
    const { request } = await serveContract(KENNEL);
    const prefer = (Prefer) => request('/dogs', { method: 'POST', headers: { Prefer } });
    expect(await prefer('code=202')).toMatchObject({ status: 202, text: '"queued"' });
    expect(await prefer('code=201, example=rex')).toMatchObject({ status: 201, text: '{"id":1}' });
    expect((await prefer('example=unnamed')).status).toBe(422);
    expect(await prefer('code=500')).toMatchObject({ status: 400, text: expect.stringContaining('201, 202, 422') });
    expect(await prefer('example=x')).toMatchObject({ status: 400, text: expect.stringContaining('other, rex') });
    expect(await request('/dogs/1', { headers: { Prefer: 'code=418' } })).toMatchObject({
      status: 418,
      text: '{"why":"no"}',
    });
  });

  it("echoes the path in the answer's own id, under each server's path", async () => {
    const { text, status } = await serveContract(KENNEL);
    for (const base of ['', '/api/v1', '/api/v2'])
      expect(await text(`${base}/dogs/42`)).toBe('{"id":42,"owner":{"id":1}}');
    expect(await text('/dogs/9007199254740993')).toContain('"id":9007199254740993');
    expect(await status('/api/v3/dogs/42')).toBe(404);
  });

  it('follows Accept, and sends the declared headers', async () => {
    const { request } = await serveContract(KENNEL);
    const xml = await request('/dogs/42', { headers: { Accept: 'application/xml' } });
    expect(xml.headers).toMatchObject({ 'content-type': 'application/xml', 'x-left': '5' });
    expect(xml.text).toMatch(/<Dog>\s*<id>42<\/id>/);
    expect((await request('/dogs/42', { headers: { Accept: 'text/csv' } })).status).toBe(406);
  });

  it('is a 405 with Allow for another method, and is in the journal', async () => {
    const { request, admin } = await serveContract(KENNEL);
    expect(await request('/dogs/1', { method: 'PUT' })).toMatchObject({
      status: 405,
      headers: { allow: 'GET, DELETE' },
    });
    await request('/dogs/1');
    const { requests } = (await admin('GET', '/requests')).json;
    expect(requests[0]).toMatchObject({ request: { url: '/dogs/1' }, response: { status: 200 }, wasMatched: true });
  });

  it('gives way to a stub, also under a base path', async () => {
    const mock = await serveContract(KENNEL, 'none', { 'mappings/own.json': stub('/dogs/1', 'own') });
    expect([await mock.text('/dogs/1'), await mock.text('/api/v2/dogs/1')]).toEqual(['own', 'own']);
    const { operations } = (await mock.admin('GET', '/csv/operations')).json;
    expect(operations.filter(({ stubs }) => stubs.length > 0).map(({ path }) => path)).toEqual([
      '/dogs/{id}',
      '/dogs/{id}',
    ]);
  });
});

describe('a made value', () => {
  const formats = ['date', 'date-time', 'time', 'email', 'uuid', 'uri', 'ipv4', 'ipv6', 'hostname', 'duration'];
  const SCHEMAS = {
    enums: object({ a: { enum: [null, 'x'] }, b: { type: 'integer', enum: [4, 5], minimum: 5 } }, ['a', 'b']),
    formats: object(Object.fromEntries(formats.map((format) => [format, { ...TEXT, format }])), formats),
    bounds: object(
      {
        a: { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 0.01 },
        b: { ...INTEGER, maximum: -3, multipleOf: 7 },
      },
      ['a', 'b'],
    ),
    lengths: object({ a: { ...TEXT, minLength: 40 }, b: { ...TEXT, maxLength: 2 } }, ['a', 'b']),
    pattern: { ...TEXT, pattern: '^[A-Z]{2}\\d+-\\p{L}$', minLength: 8 },
    unique: array({ ...INTEGER, minimum: 3 }, { minItems: 4, uniqueItems: true }),
    allOf: { allOf: [object({ a: TEXT }, ['a']), object({ a: { minLength: 9 }, b: INTEGER }, ['b'])] },
    oneOf: { oneOf: [object({ a: TEXT }), object({ a: TEXT, b: INTEGER }, ['b'])] },
    wrongExample: object({ a: { ...INTEGER, example: 'many' } }, ['a']),
    writeOnly: object({ a: TEXT, pin: { ...TEXT, writeOnly: true } }, ['a', 'pin'], { example: { a: 'x', pin: '1' } }),
    circle: object({ next: ref('circle'), all: array(ref('circle')) }, ['all']),
  };
  const paths = Object.fromEntries(Object.keys(SCHEMAS).map((name) => [`/${name}`, { get: answering(ref(name)) }]));
  const contract = contractOf(paths, SCHEMAS, { openapi: '3.1.0' });

  it('is valid by another validator, and the same on another server', async () => {
    const [one, other] = [await serveContract(contract), await serveContract(contract)];
    for (const name of Object.keys(SCHEMAS)) {
      const answer = await one.request(`/${name}`);
      expect(secondOpinion(contract).errors(ref(name), answer.json), `${name}: ${answer.text}`).toEqual([]);
      expect(await other.text(`/${name}`)).toBe(answer.text);
    }
  });

  it('gets a warning where the schema admits none', async () => {
    const mock = await serveContract(contractOf({ '/a': { get: answering({ ...INTEGER, minimum: 2, maximum: 1 }) } }));
    await mock.request('/a');
    expect(mock.logged.join('\n')).toContain('GET /a: no value was found that fits the schema of 200');
  });
});
