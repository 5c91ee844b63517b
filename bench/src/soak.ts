import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runLoad } from './load.js';
import { median, random, whole } from './rounds.js';
import { csvmock, type Server, using } from './servers.js';
import { writeMappings } from './shop.js';

// Rewrites a table under load. It fails unless every answer comes from one whole version and memory ends flat.

const REWRITES = 200;
const LIMIT_SECONDS = 900;
const SERVED_LIMIT_MS = 10_000;
/** How far the last quarter's memory may be above the second quarter's. The first is the heap warming up. */
const MOST_GROWTH = 1.1;

/** Sizes differ, and cross the one from which a thread reads the file. */
const rowsOf = (version: number): number => 10_000 + (version % 7) * 10_000;

const root = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-soak-'));
process.on('exit', () => fs.rmSync(root, { recursive: true, force: true }));
const file = path.join(root, 'db', 'items.csv');

/** Saves as programs do, in turn: at once, by renaming, and in two parts with a pause. */
async function save(version: number): Promise<void> {
  const lines = Array.from({ length: rowsOf(version) }, (_, id) => `${id},${version},item ${id}\n`);
  const content = `id,version,label\n${lines.join('')}`;
  if (version % 3 === 0) await fs.promises.writeFile(file, content);
  else if (version % 3 === 1) {
    await fs.promises.writeFile(`${file}.tmp`, content);
    await fs.promises.rename(`${file}.tmp`, file);
  } else {
    const half = content.indexOf('\n', content.length / 2) + 1;
    fs.writeFileSync(file, content.slice(0, half));
    await sleep(30);
    fs.appendFileSync(file, content.slice(half));
  }
}

function isWhole(body: string): boolean {
  const { version, last } = JSON.parse(body) as { version: number; last: { id: number; version: number } };
  return last.version === version && last.id === rowsOf(version) - 1;
}

async function rewrite(server: Server, samples: number[]): Promise<void> {
  for (let version = 1; version <= REWRITES; version++) {
    await save(version);
    const saved = performance.now();
    while (((await server.get('/item?id=0')) as { version: number }).version !== version) {
      if (performance.now() - saved > SERVED_LIMIT_MS) throw new Error(`version ${version} was never served`);
      await sleep(10);
    }
    samples.push(server.memory().now);
  }
}

fs.mkdirSync(path.dirname(file));
await save(0);
const last = { query: 'SELECT id, version FROM items ORDER BY id DESC LIMIT 1', resultType: 'object' };
const transformerParameters = {
  query: 'SELECT * FROM items WHERE id = ${id}',
  resultType: 'object',
  subqueries: { last },
};
writeMappings(root, 'item.json', [
  { request: { urlPath: '/item' }, response: { transformers: ['csv'], transformerParameters } },
]);

await using({ server: csvmock(root, '/item?id=0') }, async ({ server }) => {
  const samples: number[] = [];
  const until = rewrite(server, samples);
  const nextUrl = (): string => `/item?id=${random(rowsOf(0))}`;
  const { answers, failures } = await runLoad({
    port: server.port,
    nextUrl,
    seconds: LIMIT_SECONDS,
    until,
    check: isWhole,
  });
  await until;
  const quarters = [0, 1, 2, 3].map((at) => median(samples.slice((at * REWRITES) / 4, ((at + 1) * REWRITES) / 4)));
  const growth = (quarters[3] ?? 0) / (quarters[1] ?? 0);
  console.log(`${REWRITES} rewrites, ${whole(answers)} answers, ${failures} failed or mixed`);
  console.log(`memory by quarter: ${quarters.map(whole).join(', ')} MB; last ÷ second: ${growth.toFixed(2)}`);
  if (failures > 0 || growth > MOST_GROWTH) process.exitCode = 1;
});
