import http from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { checkFolder } from '../../../src/server/check-folder.js';
import { launch } from '../../cli/launch.js';
import { makeFolder } from '../../support/folder.js';
import { send, serveFolder, stub } from '../../support/server.js';
import { answering, contractOf, serveContract } from './contracts.js';

const saying = (word) => ({ get: answering({ enum: [word] }) });

describe('a contract', () => {
  it('may be Swagger 2.0 in YAML, spread over files that refer to each other', async () => {
    const { text, status } = await serveFolder({
      'WireMockCsv.json.conf': { openapi: { file: 'api/main.yaml', validation: 'hard' } },
      'api/main.yaml': `swagger: '2.0'
basePath: /v2
paths:
  /dogs:
    get:
      parameters: [{name: ids, in: query, type: array, collectionFormat: pipes, items: {type: integer}}]
      responses:
        200: {schema: {$ref: 'parts/dog.yaml'}}
definitions:
  Name: {type: string, example: Rex}`,
      'api/parts/dog.yaml': "properties:\n  name: {$ref: '../main.yaml#/definitions/Name'}\n  pup: {$ref: dog.yaml}",
    });
    expect(await text('/v2/dogs?ids=1%7C2')).toBe('{"name":"Rex"}');
    expect(await status('/v2/dogs?ids=1,2')).toBe(400);
  });

  it('never calls a $ref that is a URL', async () => {
    let calls = 0;
    const server = http.createServer((_, response) => response.end(`{"const": ${++calls}}`));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close());
    const $ref = `http://127.0.0.1:${server.address().port}/dog.json`;
    const mock = await serveContract(contractOf({ '/a': { get: answering({ $ref }) }, '/b': saying('b') }));
    expect(await mock.request('/a')).toMatchObject({ status: 500, text: expect.stringContaining('is never called') });
    expect(await mock.text('/b')).toBe('"b"');
    expect((await checkFolder({ rootDir: mock.root })).problems).toEqual([
      { severity: 'error', message: expect.stringMatching(/^api.json: paths.\/a.get.*it is a URL/) },
    ]);
    expect(calls).toBe(0);
  });

  it('loses only the operation that has a flaw', async () => {
    const paths = {
      '/a': { get: { parameters: [{ in: 'query' }] } },
      '/b': { get: answering({ $ref: '#/nowhere' }) },
      '/c': saying('c'),
    };
    const mock = await serveContract(contractOf(paths), 'hard');
    expect([await mock.status('/a'), await mock.status('/b'), await mock.status('/c')]).toEqual([500, 500, 200]);
    const { problems } = await checkFolder({ rootDir: mock.root });
    expect(problems.map(({ severity }) => severity)).toEqual(['warning', 'warning']);
  });

  it('reloads with the files that it names, and keeps its last good version', async () => {
    const mock = await serveContract(contractOf({ '/a': { $ref: 'a.json' } }), 'soft', { 'a.json': saying('one') });
    for (const edit of [{ 'a.json': saying('two') }, { 'a.json': '{' }, { 'api.json': '[' }]) {
      mock.write(edit);
      await mock.reload();
      expect(await mock.text('/a')).toBe('"two"');
    }
  });

  it('that never loaded lets nothing pass for checked', async () => {
    const mock = await serveContract({ paths: {} }, 'hard', { 'mappings/a.json': stub('/a') });
    expect(await mock.request('/a')).toMatchObject({ status: 500, text: expect.stringContaining('not an OpenAPI') });
  });

  it('is named by the flags before the configuration', async () => {
    const cwd = makeFolder({
      'WireMockCsv.json.conf': { openapi: { file: 'a.json', validation: 'none' } },
      'a.json': contractOf({ '/a': saying('a') }),
      'b.json': contractOf({
        '/a': { get: { ...saying('b').get, parameters: [{ name: 'q', in: 'query', required: true }] } },
      }),
    });
    const [url] = await launch(['--port', '0', '--openapi', 'b.json', '--openapi-validation', 'hard'], { cwd }).urls();
    expect([(await send(url, '/a?q=1')).text, (await send(url, '/a')).status]).toEqual(['"b"', 400]);
  });
});
