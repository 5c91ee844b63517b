import { expect, test } from 'vitest';
import { makeFolder } from '../support/folder.js';
import { csvStub, send, stub } from '../support/server.js';
import { launch } from './launch.js';

const PROJECT = {
  '.wiremock/wiremock.yaml': 'services:\n  shop:\n    name: The shop\n    port: 0\n  bank:\n    port: 0\n',
  '.wiremock/shop/db/items.csv': 'name\nkettle\n',
  '.wiremock/shop/mappings/a.json': csvStub('/who', { query: 'SELECT name FROM items' }),
  '.wiremock/shop/profiles/empty/db/items.csv': 'name\n',
  '.wiremock/shop/profiles/wrong/db/items.csv': 'title\npan\n',
  '.wiremock/bank/mappings/a.json': stub('/who', '{{request.method}}'),
};
const texts = (urls) => Promise.all(urls.map(async (url) => (await send(url, '/who')).text));

test('run serves .wiremock with a profile and flags, marks each line with its service, and ends on SIGTERM', async () => {
  const args = ['run', '--profile', 'empty', '--global-response-templating'];
  const { urls, child, ended } = launch(args, { cwd: makeFolder(PROJECT), env: { CSVMOCK_PORT: '1' } });
  const [shop, bank] = await urls(2);
  expect(await texts([shop, bank])).toEqual(['[]', 'GET']);
  child.kill('SIGTERM');
  const { code, stdout, stderr } = await ended;
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^\[shop\] The shop\n\[shop\] Tables\n/);
  expect(stdout).toContain(`[bank] Listening on ${bank}\n`);
});

test('a shutdown ends its own service, and the last one ends the process', async () => {
  const dir = `${makeFolder(PROJECT)}/.wiremock`;
  const { urls, ended } = launch(['run', '--wiremock-dir', dir, '--service', 'bank', '--service', 'shop']);
  const [shop, bank] = await urls(2);
  await send(shop, '/__admin/shutdown', { method: 'POST' });
  const statuses = async () => (await send(bank, '/__admin/csv/services')).json.services.map(({ status }) => status);
  await expect.poll(statuses, { timeout: 20_000 }).toEqual(['stopped', 'running']);
  await send(bank, '/__admin/shutdown', { method: 'POST' });
  expect((await ended).code).toBe(0);
});

test.each([
  [['--port', '1'], '--port cannot apply to all services. In wiremock.yaml each has port.\n'],
  [['--profile', 'full'], 'There is no profile "full". The profiles are empty, wrong.\n'],
  [['--service', 'bnak'], 'wiremock.yaml has no service "bnak". Did you mean "bank"?\n'],
])('run %j stops with one line', async (args, stderr) => {
  expect(await launch(['run', ...args], { cwd: makeFolder(PROJECT) }).ended).toEqual({ code: 1, stdout: '', stderr });
});

test('check goes through every service, with a profile if one is named', async () => {
  const cwd = makeFolder(PROJECT);
  const check = (...args) => launch(['check', ...args], { cwd }).ended;
  expect(await check('--wiremock-dir', '.wiremock')).toMatchObject({
    code: 0,
    stdout: 'Checked 1 table and 2 stubs: 0 errors, 0 warnings.\n',
  });
  expect(await check('--wiremock-dir', '.wiremock', '--profile', 'wrong')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^error: \[shop\] mappings\/a.json: .*"name"/),
  });
  expect((await check('--root-dir', '.wiremock/shop', '--profile', 'wrong')).code).toBe(1);
}, 60_000);
