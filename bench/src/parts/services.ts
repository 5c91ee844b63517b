import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { HOST } from '../load.js';
import { inSeconds, median, medianRatio, type Parts, printTable, type Settings, times, whole } from '../rounds.js';
import { freePort, type Launch, using } from '../servers.js';
import { writeLines, writeMappings, writeShop } from '../shop.js';

const SERVICES = 10;
const ROWS = 1000;
const PROBE = '/nested?id=5';
/** Long enough for the watchers, which start after the first answer. */
const SETTLING_MS = 1000;
const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));

interface Cost {
  readonly ms: number;
  readonly now: number;
  readonly peak: number;
}

/** From starting the process until each of its services has answered a query. */
async function costOf(dir: string, count: number): Promise<Cost> {
  const others = await Promise.all(Array.from({ length: count - 1 }, freePort));
  const command: Launch['command'] = (port) => {
    const lines = [...others, port].map((one, at) => `  shop${at}: {port: ${one}}\n`);
    fs.writeFileSync(path.join(dir, 'wiremock.yaml'), `services:\n${lines.join('')}`);
    return [process.execPath, MAIN, 'run', '--wiremock-dir', dir, '--bind-address', HOST];
  };
  return using({ server: { command, probe: PROBE } }, async ({ server }) => {
    const asked = performance.now();
    const answers = await Promise.all(others.map((port) => fetch(`http://${HOST}:${port}${PROBE}`)));
    const ms = server.startMs + performance.now() - asked;
    if (answers.some(({ ok }) => !ok)) throw new Error('A service did not answer its query.');
    await sleep(SETTLING_MS);
    return { ms, ...server.memory() };
  });
}

/** A table of 100 rows, with a list and a look-up. */
function writeSmall(root: string): void {
  fs.mkdirSync(path.join(root, 'db'), { recursive: true });
  writeLines(path.join(root, 'db', 'items.csv'), 'id,name,price\n', 100, (id) => `${id},Item ${id},${id}.50`);
  const queries = { '/items': 'SELECT * FROM items', '/nested': 'SELECT * FROM items WHERE id = ${id}' };
  const mappings = Object.entries(queries).map(([urlPath, query]) => ({
    request: { method: 'GET', urlPath },
    response: { transformers: ['csv'], transformerParameters: { query } },
  }));
  writeMappings(root, 'items.json', mappings);
}

async function compare(title: string, dir: string, write: (root: string) => void, rounds: number): Promise<void> {
  for (let at = 0; at < SERVICES; at++) write(path.join(dir, `shop${at}`));
  const sides = [1, SERVICES].map((count) => ({ count, costs: [] as Cost[] }));
  // The first round warms the disk's cache, and waits out files that were written a moment ago.
  for (let round = 0; round <= rounds; round++)
    for (const { count, costs } of round % 2 ? sides : sides.toReversed()) costs.push(await costOf(dir, count));
  const row = (title: string, field: keyof Cost, format: (value: number) => string): string[] => {
    const [one = [], many = []] = sides.map(({ costs }) => costs.slice(1).map((cost) => cost[field]));
    return [title, format(median(one)), format(median(many)), times(medianRatio(many, one))];
  };
  const megabytes = (value: number): string => `${whole(value)} MB`;
  printTable(`Services in one process, each ${title}`, [
    ['', '1 service', `${SERVICES} services`, 'ratio'],
    row('until each has answered', 'ms', inSeconds),
    row('memory at rest', 'now', megabytes),
    row('peak memory', 'peak', megabytes),
  ]);
}

async function services({ folder, rounds }: Settings): Promise<void> {
  await compare('a table of 100 rows and two stubs', path.join(folder, 'small-services'), writeSmall, rounds);
  const writeOne = (root: string): void => void writeShop(root, ROWS, 'plain');
  await compare(`the shop at ${whole(ROWS)} rows`, path.join(folder, 'services'), writeOne, rounds);
}

export const parts: Parts = { services };
