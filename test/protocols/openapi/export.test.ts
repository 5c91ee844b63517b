import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { Validator } from '@seriousme/openapi-schema-validator';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { startServer } from '../../../src/index.js';
import { runInit } from '../../../src/scaffold/init/run-init.js';
import { checkFolder } from '../../../src/server/check-folder.js';
import { launch } from '../../cli/launch.js';
import { makeFolder } from '../../support/folder.js';
import { send } from '../../support/server.js';
import { API, RULES, restStub, SHOPS } from '../rest/shop.js';
import { sending } from './contracts.js';

const GENERATOR = path.resolve('test/protocols/openapi/typed-client/node_modules/openapi-typescript/bin/cli.js');
const lacksGenerator = !fs.existsSync(GENERATOR) && process.env.REQUIRE_TYPED_CLIENT !== '1';
if (lacksGenerator)
  process.stderr.write('Skipped the typed client: run "npm ci --prefix test/protocols/openapi/typed-client".\n');

const exported = async (...args) => (await launch(['openapi', ...args]).ended).stdout;

/** Serves a folder in hard mode against its own export. */
async function serveAgainstExport(rootDir) {
  const text = await exported('--root-dir', rootDir);
  expect(await new Validator().validate(JSON.parse(text))).toEqual({ valid: true });
  const options = {
    rootDir,
    openapi: path.join(makeFolder({ 'api.json': text }), 'api.json'),
    openapiValidation: 'hard',
  };
  const { problems } = await checkFolder(options);
  expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  const mock = await startServer({ ...options, port: 0, watch: false });
  onTestFinished(() => mock.close());
  return { ...mock, text };
}

async function expectNoViolations({ url }, calls) {
  for (const [status, target, init] of calls) expect((await send(url, target, init)).status, target).toBe(status);
  expect((await send(url, '/__admin/csv/violations')).json).toEqual({ violations: [] });
}

describe('the export of the example folder', () => {
  it('is valid by another validator, is the same from the admin API and as YAML, and the folder keeps to it', async () => {
    const mock = await serveAgainstExport('.');
    const document = JSON.parse(mock.text);
    expect((await new Validator().validate({ ...document, paths: { '/a': { get: { responses: 1 } } } })).valid).toBe(
      false,
    );
    expect((await send(mock.url, '/__admin/csv/openapi')).json).toEqual(document);
    expect(parse(await exported('--yaml'))).toEqual(document);
    await expectNoViolations(mock, [
      ...[
        '/api/products?roast=dark&limit=2',
        '/api/products/1',
        '/customers/1',
        '/orders/1002',
        '/orders/1001/delivery',
      ].map((url) => [200, url]),
      ...['/origins', '/search?origins=brazil', '/live'].map((url) => [200, url]),
      [404, '/api/products/999'],
      [401, '/me'],
      [201, '/orders', sending({ customerId: 1, placed: '2024-05-01' })],
      [200, '/quote', sending({ productIds: [1, 3] })],
      [200, '/soap/orders', sending('<GetOrder><id>1001</id></GetOrder>', 'POST', 'text/xml')],
    ]);
  }, 90_000);

  it.skipIf(lacksGenerator)(
    'types a client that compiles and calls the mock',
    async () => {
      const mock = await serveAgainstExport('.');
      const cwd = makeFolder({
        'api.json': mock.text,
        'package.json': { type: 'module' },
        'tsconfig.json': { compilerOptions: { strict: true, module: 'nodenext', target: 'es2022', types: [] } },
        'client.ts': `import createClient from 'openapi-fetch';
        import type { paths } from './api.js';
        const client = createClient<paths>({ baseUrl: '${mock.url}' });
        const product = await client.GET('/api/products/{id}', { params: { path: { id: 1 } } });
        const price: number | undefined = product.data?.price;
        const order = await client.POST('/orders', { body: { customerId: 1, placed: '2024-05-01' } });
        const placed: string | undefined = order.data?.placed;
        // @ts-expect-error
        const wrong: string | undefined = product.data?.price;
        // @ts-expect-error
        void (() => client.GET('/api/products/{id}', { params: { path: { id: 'one' } } }));
        console.log(typeof price, order.response.status, placed);`,
      });
      fs.mkdirSync(path.join(cwd, 'node_modules'));
      fs.symlinkSync(
        path.resolve('node_modules/openapi-fetch'),
        path.join(cwd, 'node_modules/openapi-fetch'),
        'junction',
      );
      const run = (...args) =>
        promisify(execFile)(process.execPath, args, { cwd }).catch(({ stdout, stderr }) =>
          expect.fail(stdout + stderr),
        );
      await run(GENERATOR, 'api.json', '-o', 'api.d.ts');
      await run(path.resolve('node_modules/typescript/bin/tsc'));
      expect((await run('client.js')).stdout).toBe('number 201 2024-05-01\n');
    },
    120_000,
  );
});

it('describes a folder that init wrote, which then keeps to it', async () => {
  const rootDir = makeFolder({ 'dogs.csv': 'id,name,born,good,owner__city\n1,Rex,2020-01-31,true,Oslo\n2,,,,\n' });
  await runInit({ rootDir, files: [] });
  await expectNoViolations(await serveAgainstExport(rootDir), [
    [200, '/dogs?good=true&born_gte=2020&sort=name&page=1'],
    [200, '/dogs/2'],
    [201, '/dogs', sending({ name: 'Bo', owner: { city: 'Rome' } })],
    [409, '/dogs', sending({ id: 1 })],
    [200, '/dogs/1', sending({ name: null }, 'PATCH')],
    [204, '/dogs/1', { method: 'DELETE' }],
    [404, '/dogs/1'],
  ]);
}, 60_000);

describe('the export of table and api stubs', () => {
  const style = { list: { data: '${rows}', next: '${nextCursor}' }, item: { data: '${row}' }, pageSize: 1 };
  const mappings = [
    API,
    restStub('/c/{customerId}/orders', { table: 'orders', embed: ['lines'], mask: ['placed'], style }),
    restStub({ urlPathPattern: '/js/.*' }, { api: 'rest', root: '/js', style: 'json-server', tables: ['products'] }),
  ];
  const files = { ...SHOPS.sqlite, 'WireMockCsv.json.conf': { tables: RULES }, 'mappings/api.json': { mappings } };

  it('has their relations and rules, and the folder keeps to it', async () => {
    const mock = await serveAgainstExport(makeFolder(files));
    const { components, paths } = JSON.parse(mock.text);
    const orders = JSON.stringify(paths['/api/orders/{id}'].get.responses[200]).match(/schemas\/(\w+)/)[1];
    expect(components.schemas[orders].properties).toMatchObject({
      status: { enum: ['open', 'paid'], default: 'open' },
      customerId: { description: 'Refers to customers. On delete: restrict.' },
      lines: { type: 'array', items: { $ref: expect.stringContaining('lines') } },
    });
    expect(Object.keys(paths['/api/orders'])).toEqual(['get', 'post']);
    await expectNoViolations(mock, [
      ...['/api/orders?embed=customer,lines.product&status=open', '/api/orders/10/lines', '/c/1/orders'].map((url) => [
        200,
        url,
      ]),
      [200, '/js/products?_page=1&price_gte=1'],
      [200, '/js/products/1', { method: 'DELETE' }],
      [201, '/c/1/orders', sending({ lines: [{ quantity: 1 }] })],
      [200, '/api/lines/100', sending({ productId: null }, 'PATCH')],
      [409, '/api/customers/1', { method: 'DELETE' }],
      [404, '/api/orders/99'],
    ]);
    expect((await send(mock.url, '/api/lines', sending({ quantity: 0 }))).text).toContain('quantity');
    expect((await send(mock.url, '/__admin/csv/violations')).json.violations).toHaveLength(1);
  }, 90_000);

  it('is what check holds against a contract', async () => {
    const schema = { type: 'object', properties: { status: { type: 'integer' } } };
    const get = { responses: { 200: { description: '', content: { 'application/json': { schema } } } } };
    const rootDir = makeFolder({
      ...SHOPS.sqlite,
      'mappings/o.json': restStub('/o/{id}', { table: 'orders' }),
      'api.json': { openapi: '3.1.0', info: { title: '', version: '' }, paths: { '/o/{id}': { get } } },
    });
    const { problems } = await checkFolder({ rootDir, openapi: path.join(rootDir, 'api.json') });
    expect(problems.map(({ message }) => message)).toEqual([expect.stringMatching(/table: .*status/)]);
  });
});
