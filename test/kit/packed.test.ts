import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { browserTest, executablePath } from '../console/browser.js';
import { installPacked, pack } from '../support/packed.js';
import { filesIn, userEnvironment } from '../support/project.js';
import { serveFolder } from '../support/server.js';

vi.setConfig({ testTimeout: 180_000 });

const PAGE = filesIn(fs.readFileSync('docs/reference/kit.md', 'utf8'));
const TOOLS = ['typescript', '@types/node', 'vitest', '@playwright/test'];
const STRICT = { strict: true, noEmit: true, module: 'nodenext', target: 'es2022', skipLibCheck: false };
const TSC = 'typescript/bin/tsc';
const VITEST = ['vitest/vitest.mjs', 'run', '--maxWorkers=2', '--testTimeout=90000'];
const PLAYWRIGHT = ['@playwright/test/cli.js', 'test', '--config=here.config.ts', '--workers=2', '--timeout=90000'];

/** Holds each worker until the other is running too, so a run ends only if they are side by side. */
const MEETING = `
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
export async function meet(url: string) {
  fs.writeFileSync('worker-' + process.pid, new URL(url).origin);
  while (fs.readdirSync('.').filter((name) => name.startsWith('worker-')).length < 2) await sleep(20);
}`;
const meeting = (tests) =>
  `import { meet } from './meeting.js';\n${tests}\ntest.beforeEach(({ mock }) => meet(mock.url));`;
const serversMet = (root) =>
  fs
    .readdirSync(root)
    .flatMap((name) => (name.startsWith('worker-') ? fs.readFileSync(path.join(root, name), 'utf8') : []));

const failing = (entry) => `import { test } from '${entry}';
test('it goes wrong', async ({ mock }) => {
  await fetch(mock.url + '/books/1/lend');
  await mock.verify({ urlPath: '/books/2/lend' });
});`;

let packed: ReturnType<typeof pack>;
beforeAll(() => {
  packed = pack();
});
afterAll(() => packed.remove());

function project(type, files) {
  const launchOptions = { executablePath, args: ['--disable-background-networking', '--disable-component-update'] };
  const here = `import config from './playwright.config.js';\nexport default { ...config, use: ${JSON.stringify({ launchOptions })} };`;
  const tsconfig = { compilerOptions: { ...STRICT, types: ['node'] }, include: ['*.ts'] };
  const own = { 'package.json': { type }, 'tsconfig.json': tsconfig, 'meeting.ts': MEETING, 'here.config.ts': here };
  return installPacked(packed.tarball, { ...PAGE, ...own, ...files }, TOOLS);
}

function run(cwd, [script, ...args], env = {}) {
  const options = { cwd, env: { ...userEnvironment(), ...env }, timeout: 170_000 };
  return new Promise<{ ok: boolean; output: string }>((resolve) => {
    execFile(process.execPath, [path.join('node_modules', script), ...args], options, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stdout + stderr }),
    );
  });
}

test('Are the Types Wrong finds nothing in any entry', async () => {
  const { ok, output } = await run('.', ['@arethetypeswrong/cli/dist/index.js', packed.tarball, '--format=ascii']);
  expect([ok, output]).toEqual([true, expect.stringContaining('No problems found')]);
  for (const entry of ['', '/fastify', '/vitest', '/vitest/config', '/playwright'])
    expect(output).toContain(`"csvmock${entry}"`);
});

test("the library's types need no other package, and know a mapping's keys", async () => {
  const source = `import { connect, type Mapping, startServer, startServices } from 'csvmock';
    export async function use() {
      await startServices({ dir: '.' });
      await using mock = (await startServer({ now: new Date() })).sandbox();
      const later = [{ after: 'PT1S', query: 'DELETE FROM a' }];
      const mapping: Mapping = { response: { transformers: ['csv'], transformerParameters: { query: 'SELECT 1', later } } };
      const { id }: { id: string } = await mock.stub(mapping);
      // @ts-expect-error
      await mock.stub({ request: { urlpath: id } });
      // @ts-expect-error
      await mock.stub({ response: { transformerParameters: { resultType: 'objects' } } });
      // @ts-expect-error
      await connect('').verify({ headers: { Accept: { equals: 'a' } } });
    }`;
  const tsconfig = { compilerOptions: { ...STRICT, module: 'node16', types: [] } };
  const root = installPacked(packed.tarball, { 'a.mts': source, 'b.cts': source, 'tsconfig.json': tsconfig }, [
    'typescript',
  ]);
  expect(await run(root, [TSC])).toEqual({ ok: true, output: '' });
});

test("the page's project is strict TypeScript, and its Vitest suite runs on two workers and one server", async () => {
  const tests = meeting(PAGE['books.test.ts']);
  const plugin = `import csvmock from 'csvmock/fastify';\nimport Fastify from 'fastify';\nFastify().register(csvmock, { rootDir: '.' });`;
  const root = project('module', { 'books.test.ts': tests, 'more.test.ts': tests, 'app.ts': plugin });
  expect(await run(root, [TSC])).toEqual({ ok: true, output: '' });
  expect(await run(root, VITEST)).toEqual({ ok: true, output: expect.stringMatching(/Tests +4 passed \(4\)/) });
  const [one, other] = serversMet(root);
  expect(one).toBe(other);
});

browserTest('so does its Playwright suite, in CommonJS, also for a page on another origin', async () => {
  const elsewhere = `import http from 'node:http';
    import { expect, test } from 'csvmock/playwright';
    test.use({ extraHTTPHeaders: { 'X-Own': 'kept' } });
    test('fetch, WebSocket and request', async ({ mock, page, request, baseURL }) => {
      const app = http.createServer((_, response) => response.setHeader('Access-Control-Allow-Origin', '*').end('app')).listen(0, '127.0.0.1');
      await new Promise((resolve) => app.on('listening', resolve));
      await mock.stub({ request: { url: '/feed' }, response: { openWebsocketChannel: true } });
      const { port } = app.address() as { port: number };
      await page.goto('http://127.0.0.1:' + port);
      // A third party that allows no further headers.
      expect(await page.evaluate(async (url) => (await fetch(url)).text(), 'http://localhost:' + port)).toBe('app');
      await page.evaluate(async (api) => {
        await fetch(api + '/books/1/lend');
        await new Promise((onopen, onerror) => Object.assign(new WebSocket(api.replace('http', 'ws') + '/feed'), { onopen, onerror }));
      }, String(baseURL));
      await request.get('/books/1/lend');
      app.close();
      expect(await mock.send('/feed', 'hi')).toBe(1);
      await mock.verify({ url: '/books/1/lend', headers: { 'X-Own': { equalTo: 'kept' } } }, { times: 2 });
    });`;
  const root = project('commonjs', { 'books.spec.ts': meeting(PAGE['books.spec.ts']), 'elsewhere.spec.ts': elsewhere });
  expect(await run(root, [...PLAYWRIGHT, '--reporter=line'])).toEqual({
    ok: true,
    output: expect.stringContaining('3 passed'),
  });
  const [one, other] = serversMet(root);
  expect(one).toBe(other);
});

test.for([
  [
    'Vitest',
    'commonjs',
    { 'books.test.ts': `${PAGE['books.test.ts']}`, 'bad.test.ts': failing('csvmock/vitest') },
    VITEST,
  ],
  [
    'Playwright',
    'module',
    {
      'books.spec.ts': '',
      'bad.spec.ts': `${failing('csvmock/playwright')}\ntest('fine', ({ mock }) => mock.reset());`,
    },
    [...PLAYWRIGHT, '--reporter=list'],
  ],
])(
  "on CSVMOCK_URL's server, %s reports on a failed test's sandbox and keeps only that",
  async ([_, type, files, command]) => {
    const root = project(type, files);
    const server = await serveFolder({}, { rootDir: path.join(root, 'mocks'), adminApiBasicAuth: 'qa:secret' });
    const { ok, output } = await run(root, command, { CSVMOCK_URL: server.url.replace('//', '//qa:secret@') });
    const listed = await server.request('/__admin/csv/sandboxes', { auth: 'qa:secret' });
    const [name, ...others] = listed.json.sandboxes.map((one) => one.name).filter((one) => one !== 'default');
    expect([ok, name, others], output).toEqual([false, expect.stringMatching(/^it-goes-wrong\./), []]);
    expect(output).toContain(`${server.url}/__sandbox/${name}/__admin/ui`);
    expect(output).toMatch(/csvmock requests.*GET \/books\/1\/lend.*csvmock changes.*"updated"/s);
    expect(output).toContain('The nearest that do not match');
    expect(output).not.toContain('secret');
  },
);
