import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { csvStub, serveFolder, stub } from '../../support/server.js';

const names = csvStub('/names', { query: 'SELECT name FROM pets', resultType: 'array' });

describe.each([{ watch: true }, { watch: true, watchPoll: true }])('%j', (options) => {
  const start = async (files) => {
    const server = await serveFolder(files, options);
    const at = (name) => path.join(server.root, name);
    return {
      ...server,
      at,
      serves: (url, text) => expect.poll(() => server.text(url), { timeout: 10_000 }).toContain(text),
    };
  };

  test('folders made after the start, then edits, renames and deletions apply', async () => {
    const server = await start({});
    server.write({ 'db/pets.csv': 'name\nRex\n', 'mappings/deep/er/a.json': names });
    await server.serves('/names', '["Rex"]');
    for (const name of ['Tom', 'Kit']) {
      server.write({ 'db/pets.tmp': `name\n${name}\n` });
      fs.renameSync(server.at('db/pets.tmp'), server.at('db/pets.csv'));
      await server.serves('/names', `["${name}"]`);
    }
    server.write({ 'WireMockCsv.json.conf': { structure: { all: '${WireMockCsv}' } } });
    await server.serves('/names', '{"all":["Kit"]}');
    server.write({ 'mappings/deep': null });
    await server.serves('/names', 'not matched');
  });

  test('a folder that is replaced is still watched', async () => {
    const server = await start({ 'mappings/sub/a.json': stub('/a', 'first') });
    for (const round of [1, 2]) {
      server.write({ 'next/sub/a.json': stub('/a', `swapped ${round}`), mappings: null });
      fs.renameSync(server.at('next'), server.at('mappings'));
      await server.serves('/a', `swapped ${round}`);
      server.write({ 'mappings/sub': null, 'mappings/sub/a.json': stub('/a', `remade ${round}`) });
      await server.serves('/a', `remade ${round}`);
      server.write({ 'mappings/sub/b.json': stub('/b', `added ${round}`) });
      await server.serves('/b', `added ${round}`);
    }
  });

  test('many files may change at once', async () => {
    const version = (body) =>
      Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`mappings/${n % 7}/${n}.json`, stub(`/${n}`, body)]));
    const server = await start(version('old'));
    server.write({ mappings: null, ...version('new') });
    const bodies = async () =>
      (await server.admin('GET', '/mappings')).json.mappings.map(({ response }) => response.body);
    await expect.poll(bodies, { timeout: 10_000 }).toEqual(Array(150).fill('new'));
  });
});
