import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { makeFolder } from '../../support/folder.js';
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
const echo = (schema) => ({ post: answering(schema, { requestBody: json(schema) }) });
const swagger = (paths, more = {}) => ({ swagger: '2.0', info: { title: 'Old', version: '1' }, paths, ...more });
const warnings = ({ logged }) => logged.filter((line) => line.startsWith('warning')).join('\n');

describe('a discriminator', () => {
  const statuses = (mock, bodies) => Promise.all(bodies.map((body) => mock.status('/x', sending(body))));

  it('tells apart files of one name, by references that are relative to its own file', async () => {
    const mock = await serveContract(contractOf({ '/x': echo({ $ref: 'shapes/shape.json' }) }), 'hard', {
      'shapes/shape.json': {
        oneOf: [{ $ref: 'circle/index.json' }, { $ref: './square/index.json' }],
        discriminator: { propertyName: 'kind', mapping: { o: './circle/index.json', sq: 'square/index.json' } },
      },
      'shapes/circle/index.json': object({ kind: TEXT, r: INTEGER }, ['kind', 'r']),
      'shapes/square/index.json': object({ kind: TEXT, side: INTEGER }, ['kind', 'side']),
    });
    const bodies = [
      { kind: 'o', r: 1 },
      { kind: 'sq', side: 1 },
      { kind: 'o', side: 1 },
      { kind: 'index', r: 1 },
    ];
    expect(await statuses(mock, bodies)).toEqual([200, 200, 400, 400]);
    expect((await mock.request('/x', sending({ kind: 'o', r: 1 }))).json.kind).toBe('o');
    expect((await mock.request('/x', sending({ kind: 'oval', r: 1 }))).json.violations).toEqual([
      { in: 'body', name: '/kind', message: '/kind in the body must be one of "o", "sq", not "oval".' },
    ]);
  });

  it.each([{}, { unevaluatedProperties: false }])(
    'is found on the parent that the branches share: %j',
    async (more) => {
      const child = (properties) => ({ allOf: [ref('Ride'), object(properties)] });
      const mapping = { bus: 'Bus', ferry: '#/components/schemas/Ferry' };
      const schemas = {
        Ride: object({ kind: TEXT }, ['kind'], { discriminator: { propertyName: 'kind', mapping } }),
        Bus: child({ seats: INTEGER }),
        Tram: child({ cars: INTEGER }),
        Ferry: child({}),
        OnLand: { oneOf: [ref('Bus'), ref('Tram')], ...more },
      };
      const mock = await serveContract(contractOf({ '/x': echo(ref('OnLand')) }, schemas), 'hard');
      const bodies = [{ kind: 'bus', seats: 1 }, { kind: 'Tram' }, { kind: 'bus', seats: 'many' }, { kind: 'ferry' }];
      expect(await statuses(mock, bodies)).toEqual([200, 200, 400, 400]);
      expect((await mock.request('/x', sending({ kind: 'Tram' }))).json.kind).toBe('bus');
      expect(warnings(mock)).toBe('');
    },
  );

  it("takes the values of a branch's enum, of its own branches, and the name that lists its file", async () => {
    const schemas = {
      Cat: object({ kind: { ...TEXT, enum: ['cat'] } }),
      Dog: { oneOf: [ref('Poodle')] },
      Poodle: object({ curls: INTEGER }, ['curls']),
      Fish: { $ref: 'swimmer.json' },
    };
    const pet = {
      oneOf: [ref('Cat'), ref('Dog'), { $ref: './swimmer.json' }],
      discriminator: { propertyName: 'kind' },
    };
    const mock = await serveContract(contractOf({ '/x': echo(pet) }, schemas), 'hard', {
      'swimmer.json': object({ fins: INTEGER }, ['fins']),
    });
    const bodies = [{ kind: 'cat' }, { kind: 'Poodle', curls: 1 }, { kind: 'Fish', fins: 1 }, { kind: 'Rat', fins: 1 }];
    expect(await statuses(mock, bodies)).toEqual([200, 200, 200, 400]);
  });
});

describe('an answer from the contract', () => {
  it.each([
    [['302', 'default'], 302],
    [['304', 'default'], 200],
    [['2XX', '201'], 201],
    [['2XX', '302'], 200],
    [['4XX', '404'], 404],
  ])('among %j is %i', async (listed, expected) => {
    const responses = Object.fromEntries(listed.map((status) => [status, { description: '' }]));
    const mock = await serveContract(contractOf({ '/x': { get: { responses } } }));
    expect(await mock.status('/x')).toBe(expected);
  });

  it('has null where that is the example', async () => {
    const none = { ...TEXT, nullable: true, example: null };
    const either = { anyOf: [TEXT, { type: 'null' }], examples: [null] };
    const schema = object({ next: none, last: none, either, name: { ...TEXT, example: null } }, ['next']);
    const mock = await serveContract(contractOf({ '/x': { get: answering(schema) } }));
    expect((await mock.request('/x')).json).toEqual({ next: null, last: null, either: null, name: expect.any(String) });
  });

  it.each([
    ['application/json; charset=utf-8', 'application/json'],
    ['application/json', 'application/json;charset=UTF-8'],
  ])("is Swagger's example when it produces %s and the example is for %s", async (produced, key) => {
    const responses = { 200: { description: '', schema: object({ a: INTEGER }), examples: { [key]: { a: 42 } } } };
    const mock = await serveContract(swagger({ '/x': { get: { responses } } }, { produces: [produced] }));
    const { json: body, headers } = await mock.request('/x');
    expect([body, headers['content-type']]).toEqual([{ a: 42 }, produced]);
  });

  const external = (externalValue, type) => ({
    get: { responses: { 200: json({}, { examples: { one: { externalValue } } }, type) } },
  });

  it('is the file of an externalValue, which reloads', async () => {
    const png = Buffer.from([0x89, 0x50, 0xff, 0x00]);
    const paths = { '/yaml': external('a.yaml'), '/png': external('my%20logo.png', 'image/png') };
    const mock = await serveContract(contractOf(paths), 'soft', { 'a.yaml': 'a: 1', 'my logo.png': png });
    expect((await mock.request('/yaml')).json).toEqual({ a: 1 });
    expect((await mock.request('/png')).bytes).toEqual(png);
    mock.write({ 'a.yaml': 'a: 22' });
    await mock.reload();
    expect((await mock.request('/yaml')).json).toEqual({ a: 22 });
  });

  it('is never a URL or a file outside the folder, and a warning says so', async () => {
    const outside = path.join(makeFolder({ 'private.json': { a: 1 } }), 'private.json');
    const paths = { '/out': external(outside), '/url': external('http://localhost/a'), '/gone': external('gone.json') };
    const mock = await serveContract(contractOf(paths));
    expect(await mock.text('/out')).toBe('{}');
    expect(await mock.text('/__admin/csv/status')).toMatch(/is outside both.*is a URL.*no such file/s);
  });

  it('warns of examples that break their schema', async () => {
    const state = { ...TEXT, enum: ['open'] };
    const headers = { Left: { schema: INTEGER, example: 'few' }, Limit: { schema: INTEGER, example: '5' } };
    const mock = await serveContract(
      contractOf({
        '/given': { get: { responses: { 200: { ...json(state, { example: 'lost' }), headers } } } },
        '/made': { get: answering(object({ state: { ...state, example: 'lost' } })) },
      }),
    );
    expect([await mock.text('/given'), await mock.text('/made')]).toEqual(['"lost"', '{"state":"open"}']);
    expect(warnings(mock).split('\n')).toEqual([
      expect.stringContaining(
        'GET /given: the example of 200 breaks its schema: it must be one of "open", not "lost".',
      ),
      expect.stringContaining('GET /given: the example of the header "Left" of 200 breaks its schema'),
      expect.stringContaining('GET /made: in the schema of 200, the example of "state" is not used'),
    ]);
  });

  it("follows Prism's __code and __example, after Prefer", async () => {
    const examples = { a: { value: 'A' }, b: { value: 'B' } };
    const parameters = [parameter('query', 'counts', { type: 'object', additionalProperties: INTEGER })];
    const get = { parameters, responses: { 200: json(TEXT), 404: json(TEXT, { examples }) } };
    const mock = await serveContract(contractOf({ '/x': { get } }), 'hard');
    expect(await mock.request('/x?__code=404&__example=b')).toMatchObject({ status: 404, text: '"B"' });
    expect(await mock.status('/x?__code=404', { headers: { Prefer: 'code=200' } })).toBe(200);
    expect((await mock.request('/x?__example=c')).json.error).toBe(
      '__example: GET /x has no example "c". It has a, b.',
    );
  });
});

describe('hard mode', () => {
  const NAMES = array({ ...TEXT, enum: ['a,b', 'c', '%2C'] });

  it('reads an encoded comma as data, or as a separator if only that fits', async () => {
    const form = { schema: object({ names: NAMES }), encoding: { names: { explode: false } } };
    const query = [
      ['names', NAMES],
      ['ids', array(INTEGER)],
    ].map(([name, schema]) => parameter('query', name, schema, { explode: false }));
    const mock = await serveContract(
      contractOf({
        '/q': { get: { ...OK, parameters: query } },
        '/p/{names}.json': { get: { ...OK, parameters: [parameter('path', 'names', NAMES)] } },
        '/f': { post: { ...OK, requestBody: { content: { 'application/x-www-form-urlencoded': form } } } },
      }),
      'hard',
    );
    for (const url of ['/q?names=a%2Cb', '/q?names=a%2cb,c,%252C', '/q?ids=1%2C2', '/p/a%2Cb,c.json'])
      expect(await mock.status(url), url).toBe(200);
    for (const url of ['/q?names=a,b', '/q?ids=1%2C2,3', '/p/a,b.json']) expect(await mock.status(url), url).toBe(400);
    expect(await mock.status('/f', sending('names=a%2Cb,c', 'POST', 'application/x-www-form-urlencoded'))).toBe(200);
  });

  it("reads Swagger's nested lists", async () => {
    const list = (name, collectionFormat, inner) => ({
      in: 'query',
      name,
      ...array(array(INTEGER, { minItems: 2, ...inner }), { collectionFormat }),
    });
    const parameters = [list('a', 'pipes'), list('b', 'csv', { collectionFormat: 'pipes' }), list('c', 'multi')];
    const mock = await serveContract(swagger({ '/x': { get: { ...OK, parameters } } }), 'hard');
    for (const query of ['a=1,2|3,4', 'a=1%2C2%7C3%2C4', 'b=1|2,3|4', 'c=1,2&c=3,4'])
      expect(await mock.status(`/x?${query}`), query).toBe(200);
    for (const query of ['a=1,2|3', 'b=1|x']) expect(await mock.status(`/x?${query}`), query).toBe(400);
  });

  it('lets a required object be absent if all its fields may be', async () => {
    const get = (required, more) => ({
      get: {
        ...OK,
        parameters: [parameter('query', 'p', object({ n: INTEGER }, required), { required: true, ...more })],
      },
    });
    const paths = {
      '/a': get([]),
      '/b': get([], { style: 'deepObject' }),
      '/c': get(['n']),
      '/d': get([], { explode: false }),
    };
    const mock = await serveContract(contractOf(paths), 'hard');
    expect(await Promise.all(Object.keys(paths).map((url) => mock.status(url)))).toEqual([200, 200, 400, 400]);
  });

  it('refuses malformed Basic credentials, and the journal says that the contract did', async () => {
    const components = { securitySchemes: { basic: { type: 'http', scheme: 'basic' } } };
    const contract = contractOf({ '/x': { get: { ...OK, security: [{ basic: [] }] } } }, {}, { components });
    const mock = await serveContract(contract, 'hard');
    const statusWith = (text) => mock.status('/x', { headers: { Authorization: `Basic ${text}` } });
    expect(await statusWith(btoa('ann:'))).toBe(200);
    expect([await statusWith('ann:secret'), await statusWith(btoa('ann'))]).toEqual([401, 401]);

    const [entry] = (await mock.admin('GET', '/requests')).json.requests;
    expect(entry.stubMapping).toMatchObject({
      name: 'GET /x, refused by the contract',
      metadata: { contract: { refused: true } },
    });
    expect((await mock.violations()).map(({ requestId }) => requestId)).toContain(entry.id);
    expect((await mock.admin('GET', '/requests/unmatched')).json.requests).toEqual([]);
  });
});
