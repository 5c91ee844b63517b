import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startServer } from '../../src/index.js';
import { makeFolder, writeFiles } from '../support/folder.js';
import { send, stub } from '../support/server.js';

const FILES = {
  'people.csv': 'id,name\n1,Ann',
  'more/pets.json': [{ id: 1, personId: 1 }],
  'other.csv': 'id\n1',
  'mappings/a.json': stub('/a'),
};

async function serve(options = {}) {
  const root = makeFolder(FILES);
  const files = ['people.csv', 'more/pets.json'].map((name) => path.join(root, name));
  const mock = await startServer({ files, ...options });
  onTestFinished(() => mock.close());
  return { root, request: (url, init) => send(mock.url, url, init) };
}

test('named files are served where they lie, and nothing else is read or written', async () => {
  const { root, request } = await serve();
  const { json, headers } = await request('/people/1?embed=pets', { headers: { Origin: 'http://app.test' } });
  expect(json).toEqual({ id: 1, name: 'Ann', pets: [{ id: 1, personId: 1 }] });
  expect(headers).toMatchObject({
    'access-control-allow-origin': 'http://app.test',
    'access-control-expose-headers': 'ETag',
  });
  expect([(await request('/other')).status, (await request('/a')).status]).toEqual([404, 404]);
  const kept = await request('/__admin/mappings', { body: { ...stub('/b'), persistent: true } });
  expect(kept.text).toContain('--root-dir');
  expect(fs.readdirSync(root, { recursive: true })).toHaveLength(6);
  expect((await request('/__admin/csv/status')).json.problems).toEqual([]);
});

test('an edit of one is served', async () => {
  const { root, request } = await serve({ style: 'json-server' });
  writeFiles(root, { 'people.csv': 'id,name\n1,Bo' });
  await expect.poll(async () => (await request('/people')).json, { timeout: 10_000 }).toEqual([{ id: 1, name: 'Bo' }]);
});

test('what is no data file is refused', async () => {
  const root = makeFolder({ 'a.har': '{}' });
  await expect(startServer({ files: [path.join(root, 'a.har')] })).rejects.toThrow('csvmock import');
  await expect(startServer({ files: [root] })).rejects.toThrow('--root-dir');
  await expect(startServer({ files: ['chekc'] })).rejects.toThrow('There is no file or command "chekc"');
  await expect(startServer({ rootDir: root, style: 'json-server' })).rejects.toThrow('--style goes with data files');
});
