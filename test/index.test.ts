import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { loadCertificate } from '../src/base/http/certificate.js';
import * as library from '../src/index.js';
import { makeFolder } from './support/folder.js';
import { csvStub, send, serveFolder, serveStubs, stub } from './support/server.js';

const PETS = {
  'db/pets.csv': 'id\n1\n',
  'mappings/a.json': {
    mappings: [csvStub('/pets', { query: 'SELECT id FROM pets' }), csvStub('/clear', { query: 'DELETE FROM pets' })],
  },
};

test('the library exports its two ways to start and its way to connect, and no more', () => {
  expect(Object.keys(library).sort()).toEqual(['connect', 'startServer', 'startServices']);
});

test('two servers of one folder share no state', async () => {
  const one = await serveFolder(PETS);
  const other = await library.startServer({ rootDir: one.root });
  onTestFinished(other.close);
  await one.text('/clear');
  expect([await one.text('/pets'), (await send(other.url, '/pets')).text]).toEqual(['[]', '[{"id":1}]']);
});

test('localhost is both loopback addresses', async () => {
  const server = await serveStubs([stub('/a')]);
  const hasIpv6 = Object.values(os.networkInterfaces())
    .flat()
    .some(({ address }) => address === '::1');
  for (const host of hasIpv6 ? ['127.0.0.1', '[::1]'] : ['127.0.0.1'])
    expect((await send(`http://${host}:${server.port}`, '/a')).text).toBe('/a');
});

test('HTTPS uses the given key and certificate', async () => {
  const { key, cert } = await loadCertificate({});
  const folder = makeFolder({ key, cert });
  const options = { httpsPort: 0, httpsKey: path.join(folder, 'key'), httpsCert: path.join(folder, 'cert') };
  const server = await serveStubs([{ request: { scheme: 'https' }, response: {} }], options);
  expect([(await send(server.httpsUrl, '/', { ca: cert })).status, await server.status('/')]).toEqual([200, 404]);
  await expect(serveFolder({}, { ...options, httpsKey: options.httpsCert })).rejects.toThrow(
    'must be a PEM key and its certificate',
  );
});

test.each([
  [{ rootDir: path.join(os.tmpdir(), 'csvmock-none') }, 'There is no folder'],
  [{ maxRows: Number.NaN }, 'maxRows must be a whole number'],
  [{ proxyAll: 'shop' }, '--proxy-all: "shop" is not a URL'],
  [{ adminApiBasicAuth: 'user' }, 'must be user:password'],
])('%j is refused', async (options, message) => {
  await expect(serveFolder({}, options)).rejects.toThrow(message);
});

test('CommonJS can require it, and the process ends by itself after close', async () => {
  const waiting = { request: { url: '/wait' }, response: { fixedDelayMilliseconds: 600_000 } };
  const script = `
    const { startServer } = require('./dist/index.cjs');
    if (require('./dist/fastify.cjs').default.name !== 'csvmock') throw new Error('no plugin');
    startServer({ rootDir: process.argv[1], httpsPort: 0 }).then(async (mock) => {
      const add = (mapping) => fetch(mock.url + '/__admin/mappings', { method: 'POST', body: JSON.stringify(mapping) });
      const webhook = { name: 'webhook', parameters: { url: mock.url, delay: { type: 'fixed', milliseconds: 600000 } } };
      await add({ request: { url: '/hook' }, serveEventListeners: [webhook] });
      fetch(mock.url + '/wait').catch(() => {});
      await fetch(mock.url + '/hook');
      console.log(await (await fetch(mock.url + '/pets')).text());
      await Promise.all([mock.close(), mock.close()]);
    });`;
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const root = makeFolder({ ...PETS, 'mappings/b.json': waiting });
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', script, root], { cwd, timeout: 25_000 });
  expect(stdout).toBe('[{"id":1}]\n');
  expect(fs.readdirSync(root).sort()).toEqual(['db', 'mappings']);
});
