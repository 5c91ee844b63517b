import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { terminalProgress } from '../../src/cli/progress.js';
import { makeFolder, writeFiles } from '../support/folder.js';

function drawn(isTTY, times) {
  const written = [];
  let now = 0;
  const progress = terminalProgress({ isTTY, columns: 80, write: (text) => written.push(text) }, () => now);
  progress.update('db/done.csv', 1);
  for (now of times) progress.update('db/a.csv', now / 4000);
  progress.done();
  return written;
}

it('shows progress after a second, not too often, and clears the line at the end', () => {
  expect(drawn(true, [500, 1000, 1010, 2000])).toEqual([
    '\r\x1b[KLoading db/a.csv 25%',
    '\r\x1b[KLoading db/a.csv 50%',
    '\r\x1b[K',
  ]);
});

it('shows nothing for a quick load, or off a terminal', () => {
  expect([drawn(true, [900]), drawn(false, [2000])]).toEqual([[], []]);
});

it('gives each reload its own second, and clears the line when its last table ends', () => {
  const written = [];
  let now = 0;
  const progress = terminalProgress({ isTTY: true, columns: 80, write: (text) => written.push(text) }, () => now);
  progress.done();
  for (const [time, table, fraction] of [
    [60_000, 'waiting', 0],
    [60_500, 'orders', 0.25],
    [61_000, 'orders', 0.5],
    [61_200, 'orders', 1],
    [61_300, 'waiting', 1],
    [90_000, 'orders', 0],
    [90_100, 'orders', 1],
  ]) {
    now = time;
    progress.update(table, fraction);
  }
  expect(written).toEqual(['\r\x1b[KLoading orders 50%, waiting 0%', '\r\x1b[K']);
});

/** Lets no CSV file be opened while the file `held` exists, so that a load lasts as long as the test needs. */
const SLOW_DISK = `import fs from 'node:fs';
const { open } = fs.promises;
fs.promises.open = async (file, ...rest) => {
  while (String(file).endsWith('.csv') && fs.existsSync('held')) await new Promise((go) => setTimeout(go, 20));
  return open(file, ...rest);
};`;

const hasNoPty = !String(spawnSync('script', ['--version']).stdout).includes('util-linux');
const isSkipped = hasNoPty && process.env.REQUIRE_PTY !== '1';
if (isSkipped) process.stderr.write("Skipped progress on a real terminal: util-linux's script is not on PATH.\n");

it.skipIf(isSkipped)(
  'names the tables of a slow start and reload on a real terminal',
  { timeout: 90_000 },
  async () => {
    const cwd = makeFolder({ 'db/orders.csv': 'id\n1\n', 'db/lines.csv': 'id\n1\n', 'slow.mjs': SLOW_DISK, held: '' });
    const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
    const env = { ...process.env, SHELL: '/bin/sh', NODE: process.execPath, MAIN: main };
    const command = 'exec "$NODE" --import ./slow.mjs "$MAIN" --port 0';
    const terminal = spawn('script', ['--quiet', '--flush', '--command', command, '/dev/null'], { cwd, env });
    const closed = once(terminal, 'close');
    onTestFinished(async () => {
      terminal.stdin.end('\x03');
      await closed;
    });
    let screen = '';
    terminal.stdout.on('data', (chunk) => {
      screen += chunk;
    });
    const shows = (text) => expect.poll(() => screen, { timeout: 30_000 }).toContain(text);

    await shows('Loading lines 0%, orders 0%');
    writeFiles(cwd, { held: null });
    await shows('Console at');
    expect(screen).toContain('\r\x1b[KTables');

    screen = '';
    writeFiles(cwd, { held: '', 'db/orders.csv': 'id\n1\n2\n' });
    await shows('Loading orders 0%');
    writeFiles(cwd, { held: null });
    await shows('\r\x1b[Kdb/orders.csv: loaded 2 rows');
  },
);
