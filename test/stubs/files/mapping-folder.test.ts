import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { whileFileIsMissing } from '../../support/mid-reload.js';
import { csvStub, serveFolder, serveStubs, stub } from '../../support/server.js';

const ID = '11111111-1111-4111-8111-111111111111';
const problems = async (server) =>
  (await server.admin('GET', '/csv/status')).json.problems.map(({ severity, message }) => `${severity}: ${message}`);
const read = (server, name) => JSON.parse(fs.readFileSync(path.join(server.root, 'mappings', name), 'utf8'));
const listed = (server) => fs.readdirSync(path.join(server.root, 'mappings'));
const idOf = async (server, url) => (await server.request(url)).headers['matched-stub-id'];

test('a file that is removed and written again keeps its stubs in service meanwhile', async () => {
  const server = await serveFolder({ 'mappings/a.json': stub('/a', 'first') });
  server.write({ 'mappings/a.json': null });
  await whileFileIsMissing(server.reload, () => server.write({ 'mappings/a.json': '{"request": ' }));
  expect(await server.text('/a')).toBe('first');
});

describe('a saved stub keeps its rank', () => {
  const same = (name, more = {}) => stub('/same', name, { name, ...more });
  const saved = (name, more = {}) => same(name, { persistent: true, ...more });
  const ranking = async (server) => (await server.admin('GET', '/mappings')).json.mappings;
  const restarted = async ({ root }, options) => ({ ...(await serveFolder({}, { rootDir: root, ...options })), root });
  const expectAlways = async (server, names, options) => {
    const before = await ranking(server);
    expect(before.map(({ name }) => name)).toEqual(names);
    const again = await restarted(server, options);
    expect([await ranking(again), await again.text('/same')]).toEqual([before, names[0]]);
    await server.admin('POST', '/mappings/reset');
    expect(await ranking(server)).toEqual(before);
    return again;
  };

  test('over the files and older saved stubs, whatever their names, and through an edit', async () => {
    const server = await serveFolder({
      'mappings/z.json': same('file', { insertionIndex: 7 }),
      'mappings/zz.json': same('last file'),
    });
    await server.admin('POST', '/mappings', saved('c', { id: ID }));
    await server.admin('POST', '/mappings', saved('b'));
    const again = await expectAlways(server, ['b', 'c', 'last file', 'file']);
    await again.admin('PUT', `/mappings/${ID}`, saved('edited'));
    await again.admin('POST', '/mappings', saved('a'));
    await expectAlways(again, ['a', 'b', 'edited', 'last file', 'file']);
  });

  test('when it is saved after a newer one, or imported', async () => {
    const server = await serveFolder();
    await server.admin('POST', '/mappings', same('z'));
    await server.admin('POST', '/mappings/import', { mappings: [saved('a'), same('b'), saved('c')] });
    await server.admin('POST', '/mappings/save');
    await expectAlways(server, ['a', 'b', 'c', 'z']);
  });

  test('but not over a profile that it was saved without', async () => {
    const server = await serveFolder({ 'profiles/p/mappings/z.json': same('profile') });
    await server.admin('POST', '/mappings', saved('plain'));
    const withProfile = await restarted(server, { profile: 'p' });
    await withProfile.admin('POST', '/mappings', saved('a'));
    await expectAlways(withProfile, ['a', 'profile', 'plain'], { profile: 'p' });
  });
});

describe('loading', () => {
  test('reads sub-folders and skips other and hidden files', async () => {
    const server = await serveFolder({
      'mappings/a/b/c.json': stub('/c'),
      'mappings/d.json.off': stub('/d'),
      'mappings/.#e.json': '{',
    });
    fs.symlinkSync(path.join(server.root, 'mappings'), path.join(server.root, 'mappings/a/loop'));
    await server.reload();
    expect((await server.admin('GET', '/mappings')).json.mappings).toMatchObject([{ request: { urlPath: '/c' } }]);
    expect(await problems(server)).toEqual([]);
  });

  test.each([
    [{ request: { url: '/a' }, response: { status: 'ok' } }, 'response.status: must be a whole number, but is "ok".'],
    [
      { request: { url: '/a' }, response: { headers: { 'A B': 'c' } } },
      'response.headers: "A B" is not a valid header name.',
    ],
    [{ request: { url: '/a' }, response: { proxyBaseUrl: 'shop' } }, 'response.proxyBaseUrl: "shop" is not a URL'],
    [{ request: { url: '/a' }, response: { body: '{{#if', transformers: ['response-template'] } }, 'response.body: '],
    [{ id: 'x', priority: 'high', request: { url: '/a' } }, 'id: must be a UUID'],
    [csvStub('/a', { query: 'SELECT 1', mask: 7 }), 'mask: must be a list'],
  ])('a broken mapping answers 500 with the cause, and its neighbours work: %j', async (broken, cause) => {
    const server = await serveStubs([broken, stub('/b')]);
    expect(await server.request('/a')).toMatchObject({
      status: 500,
      json: { error: expect.stringContaining(`mappings/stubs.json: ANY /a: ${cause}`) },
    });
    expect(await server.text('/b')).toBe('/b');
  });

  test('a mapping whose request is unusable is named in the 404', async () => {
    const server = await serveFolder({
      'mappings/a.json': { request: { urlPattern: '/a(' } },
      'mappings/b.json': [stub('/b')],
    });
    const text = await server.text('/a');
    expect(text).toContain('mappings/a.json: request.urlPattern: ');
    expect(text).toContain('mappings/b.json: this is not a mapping.');
  });

  test.each([
    [{ request: {}, response: { staus: 1 } }, 'response: unknown key "staus". Did you mean "status"?'],
    [{ request: { customMatcher: { name: 'mine' } } }, '"mine" is a Java extension, so this stub never matches.'],
    [{ response: { transformers: ['body-transformer'] } }, 'there is no "body-transformer"'],
    [
      { response: { transformers: ['response-template'], body: '{{mine 1}}' } },
      'response.body: there is no template helper "mine".',
    ],
    [{ response: {}, postServeActions: { mine: {} } }, 'the listener "mine" is a Java extension'],
    [{ request: { urlPath: '/a?b=1' } }, 'a path with a query never matches'],
  ])('what we lack or cannot match is a warning: %j', async (mapping, warning) => {
    const [only, ...others] = await problems(await serveStubs([mapping]));
    expect(only).toMatch(/^warning: mappings\/stubs.json: /);
    expect([only.includes(warning), others]).toEqual([true, []]);
  });

  test('a copied file with the same id is served too', async () => {
    const server = await serveFolder({
      'mappings/a.json': stub('/a', 'a', { id: ID }),
      'mappings/b.json': stub('/b', 'b', { id: ID }),
    });
    expect([await server.text('/a'), await server.text('/b')]).toEqual(['a', 'b']);
    expect(await problems(server)).toEqual([
      expect.stringContaining(`mappings/b.json: the id ${ID} is already that of mappings/a.json`),
    ]);
  });
});

describe('reloading', () => {
  test.each(['', '{"mappings": [', { mappings: [stub('/a', 'new'), stub('/b', [])] }])(
    'a broken file keeps its whole last good version: %j',
    async (broken) => {
      const server = await serveStubs([stub('/a', 'old')]);
      server.write({ 'mappings/stubs.json': broken });
      await server.reload();
      await server.reload();
      expect(await server.text('/a')).toBe('old');
      expect(server.logged).toEqual(await problems(server));
      expect(server.logged).toEqual([expect.stringMatching(/^error: mappings\/stubs.json/)]);
      server.write({ 'mappings/stubs.json': stub('/a', 'mended') });
      await server.reload();
      expect([await server.text('/a'), await problems(server)]).toEqual(['mended', []]);
    },
  );

  test("ids, added stubs and the admin API's changes outlast an edit", async () => {
    const server = await serveStubs([stub('/a'), stub('/b'), stub('/c'), stub('/d')]);
    const [a, b] = [await idOf(server, '/a'), await idOf(server, '/b')];
    await server.admin('DELETE', `/mappings/${b}`);
    await server.admin('POST', '/mappings', stub('/c', 'added'));
    server.write({ 'mappings/stubs.json': { mappings: [stub('/b'), stub('/c', 'edited'), stub('/a', 'edited')] } });
    await server.reload();
    expect([
      await idOf(server, '/a'),
      await server.status('/b'),
      await server.text('/c'),
      await server.status('/d'),
    ]).toEqual([a, 404, 'added', 404]);
    await server.reset();
    expect([await server.text('/b'), await server.text('/c')]).toEqual(['/b', 'edited']);
  });
});

describe('saving', () => {
  test('a persistent stub has a file for as long as it lives', async () => {
    const server = await serveFolder();
    await server.admin('POST', '/mappings', stub('/a', 'one', { id: ID, name: '../My stub', persistent: true }));
    await server.admin('PUT', `/mappings/${ID}`, stub('/a', 'two', { persistent: true }));
    await server.reset();
    expect([listed(server), await server.text('/a')]).toEqual([[`my-stub-${ID}.json`], 'two']);
    await server.admin('DELETE', `/mappings/${ID}`);
    expect(listed(server)).toEqual([]);
  });

  test('deleting every stub leaves the files of those that are not persistent', async () => {
    const server = await serveStubs([stub('/a'), stub('/b', 'b', { persistent: true })]);
    await server.admin('DELETE', '/mappings');
    expect(await server.status('/a')).toBe(404);
    expect(read(server, 'stubs.json')).toEqual({ mappings: [stub('/a')] });
  });

  test('saves at the same time lose neither each other nor an edit on disk', async () => {
    const paths = ['/a', '/b', '/c'];
    const server = await serveStubs(paths.map((one) => stub(one)));
    const ids = await Promise.all(paths.map((one) => idOf(server, one)));
    server.write({ 'mappings/stubs.json': { mappings: [...paths, '/d'].map((one) => stub(one)) } });
    await Promise.all(
      ids.map((id, at) => server.admin('PUT', `/mappings/${id}`, stub(paths[at], 'saved', { persistent: true }))),
    );
    expect(read(server, 'stubs.json').mappings.map(({ response }) => response.body)).toEqual([
      'saved',
      'saved',
      'saved',
      '/d',
    ]);
    expect(listed(server)).toEqual(['stubs.json']);
  });

  test('a file that is broken just now is not written over', async () => {
    const server = await serveStubs([stub('/a', 'old', { id: ID })]);
    server.write({ 'mappings/stubs.json': '{"half' });
    expect((await server.admin('PUT', `/mappings/${ID}`, stub('/a', 'new', { persistent: true }))).status).toBe(409);
    expect([await server.text('/a'), fs.readFileSync(path.join(server.root, 'mappings/stubs.json'), 'utf8')]).toEqual([
      'old',
      '{"half',
    ]);
  });

  test('save writes added stubs and touches no other file', async () => {
    const server = await serveStubs([stub('/a')]);
    await server.admin('POST', '/mappings', stub('/b', 'b', { id: ID }));
    await server.admin('POST', '/mappings/save');
    expect(read(server, `any-b-${ID}.json`)).toMatchObject({ persistent: true, response: { body: 'b' } });
    expect(read(server, 'stubs.json')).toEqual({ mappings: [stub('/a')] });
  });
});
