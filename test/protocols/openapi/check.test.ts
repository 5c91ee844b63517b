import { expect, it } from 'vitest';
import { checkFolder } from '../../../src/server/check-folder.js';
import { makeFolder } from '../../support/folder.js';
import { csvStub } from '../../support/server.js';
import { answering, contractOf, INTEGER, object, ref, TEXT } from './contracts.js';

const closed = (properties) => object(properties, Object.keys(properties), { additionalProperties: false });
const CONTRACT = contractOf(
  {
    '/dogs/{id}': { get: answering(ref('Dog')) },
    '/pets/{id}': { get: answering({ oneOf: [closed({ name: TEXT }), closed({ pin: TEXT })] }) },
    '/vets': { get: answering(TEXT) },
  },
  { Dog: object({ id: INTEGER, name: TEXT, pin: { ...TEXT, writeOnly: true } }, ['id', 'name']) },
);

async function check(mapping) {
  const rootDir = makeFolder({
    'api.json': CONTRACT,
    'WireMockCsv.json.conf': { openapi: { file: 'api.json' } },
    'db/dogs.csv': 'id,name,pin\n1,Rex,\n2,,a1\n',
    'mappings/own.json': mapping,
  });
  const { problems, summary } = await checkFolder({ rootDir });
  return { summary, lines: problems.map(({ severity, message }) => `${severity}: ${message}`) };
}

const selecting = (columns, path = '/dogs/{id}') =>
  csvStub(path, { query: `SELECT ${columns} FROM dogs`, resultType: 'object' });

it('counts the operations that have stubs, and finds nothing in a stub that fits', async () => {
  expect(await check(selecting('id, name'))).toEqual({
    lines: [],
    summary: ['api.json: 1 of 3 operations has a stub. The contract answers the rest.'],
  });
  expect((await check(selecting('name, pin', '/pets/{id}'))).lines).toEqual([]);
});

it.each([
  [selecting('id, name AS nam'), /^error: mappings\/own.json: query: .*\/name is required.*Rename "nam"/],
  [selecting('name AS id, name'), /^error: .*\/id is a string, but must be an integer/],
  [selecting('*'), /^error: .*\/pin is writeOnly/],
  [
    csvStub('/dogs/{id}', { query: 'SELECT id, name FROM dogs' }),
    /^error: .*the result is an array, but must be an object/,
  ],
  [
    { request: { urlPathPattern: '/dogs/[0-9]+' }, response: { jsonBody: { id: 1 } } },
    /^error: .*\/name .* is required/,
  ],
  [{ request: { method: 'GET', url: '/vest' } }, /^warning: .*is no operation of api.json. The nearest is GET \/vets/],
])('reports a stub that cannot fit (%#)', async (mapping, line) => {
  expect((await check(mapping)).lines).toEqual([expect.stringMatching(line)]);
});
