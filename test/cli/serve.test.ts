import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { serveCommand } from '../../src/cli/serve.js';
import { makeFolder } from '../support/folder.js';
import { csvStub, send, serveFolder, stub } from '../support/server.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

function run(...flags) {
  const child = spawn(process.execPath, [MAIN, ...flags]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  const url = async () => {
    await expect.poll(() => output.stdout, { timeout: 20_000 }).toContain('Console at');
    return /Listening on (\S+)/.exec(output.stdout)[1];
  };
  return { child, output, url, exit: once(child, 'close').then(([code]) => code) };
}

test('the start lists tables, endpoints, problems and addresses', async () => {
  const files = {
    'db/pets.csv': 'id\n1\n2\n',
    'mappings/a.json': csvStub('/pets', { query: 'SELECT id FROM pets' }),
    'mappings/b.json': '{',
  };
  const server = run(
    '--root-dir',
    makeFolder(files),
    '--port',
    '0',
    '--container-threads',
    '20',
    '--max-body-size',
    '1kb',
  );
  const url = await server.url();
  expect(server.output.stdout).toBe(
    `Tables\n  pets  2 rows\nEndpoints\n  ANY /pets  mappings/a.json\nListening on ${url}\nConsole at ${url}/__admin/ui\n`,
  );
  expect((await send(url, '/pets', { body: 'x'.repeat(1025) })).status).toBe(413);
  await send(url, '/__admin/shutdown', { method: 'POST' });
  expect(await server.exit).toBe(0);
  expect(server.output.stderr).toMatch(
    /^warning: --container-threads is ignored: .*\nerror: mappings\/b.json line 1 .*\n$/,
  );
});

test.each(['SIGINT', 'SIGTERM'])('%s ends it cleanly, with a request still waiting', async (signal) => {
  const root = makeFolder({ 'mappings/a.json': { ...stub('/a'), response: { fixedDelayMilliseconds: 600_000 } } });
  const server = run('--root-dir', root, '--port=0', '--disable-banner', '--verbose');
  const waiting = send(await server.url(), '/a').catch((error) => error.code);
  await expect.poll(() => server.output.stdout).toContain('GET /a -> 200');
  server.child.kill(signal);
  expect([await server.exit, await waiting, server.output.stderr]).toEqual([0, 'ECONNRESET', '']);
});

test('a taken port, a missing folder and a wrong value each get one line', async () => {
  const { port, root } = await serveFolder();
  for (const [flags, line] of [
    [['--root-dir', root, '--port', String(port)], `Port ${port} is already in use.`],
    [['--root-dir', `${root}/none`], 'There is no folder'],
    [['--max-rows', 'many'], 'It must be a whole number'],
  ]) {
    const { exit, output } = run(...flags);
    expect([await exit, output.stdout, output.stderr.trimEnd().split('\n')]).toEqual([
      1,
      '',
      [expect.stringContaining(line)],
    ]);
  }
});

test('docs/reference/cli.md names every flag', () => {
  const page = fs.readFileSync(new URL('../../docs/reference/cli.md', import.meta.url), 'utf8');
  const flags = serveCommand().options.map(({ long }) => long);
  expect(flags.filter((flag) => !new RegExp(`\`${flag}[\` ]`).test(page))).toEqual([]);
});
