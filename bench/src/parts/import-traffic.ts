import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inSeconds, type Parts, printTable, type Settings, whole } from '../rounds.js';
import { compared } from '../starts/time-starts.js';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const PAGE_SIZE = 20;
const ENTRIES_FOR_A_PAGE = 10;
const ROWS_FOR_AN_ENTRY = 1000;

function entry(method: string, url: string, answer: unknown, sent?: unknown): unknown {
  const body = (value: unknown): unknown => ({ mimeType: 'application/json', text: JSON.stringify(value) });
  return {
    request: { method, url: `https://shop.example${url}`, postData: sent === undefined ? undefined : body(sent) },
    response: { status: 200, content: body(answer) },
  };
}

/** For each page of orders: six of its items, two writes, and an answer that stays fixed. */
function writeHar(file: string, entryCount: number): string {
  const pages = Math.ceil(entryCount / ENTRIES_FOR_A_PAGE);
  const order = (id: number): object => ({
    id,
    status: 'open',
    address: { city: `City ${id % 50}`, zip: String(id).padStart(6, '0') },
    lines: [1, 2].map((line) => ({ id: id * 2 + line, sku: `S-${(id + line) % 300}`, quantity: line })),
  });
  const entries = Array.from({ length: pages }, (_, page) => {
    const ids = Array.from({ length: PAGE_SIZE }, (_, at) => page * PAGE_SIZE + at + 1);
    const paid = { status: 'paid' };
    return [
      entry('GET', `/orders?page=${page + 1}&size=${PAGE_SIZE}`, { data: ids.map(order), total: pages * PAGE_SIZE }),
      ...ids.slice(0, 6).map((id) => entry('GET', `/orders/${id}`, order(id))),
      ...ids.slice(0, 2).map((id) => entry('PATCH', `/orders/${id}`, { ...order(id), ...paid }, paid)),
      entry('GET', `/stats?day=${page}`, { revenue: page }),
    ];
  });
  fs.writeFileSync(file, JSON.stringify({ log: { entries: entries.flat() } }));
  return file;
}

function timeImport(har: string, root: string): number {
  const started = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, [MAIN, 'import', har, '--root-dir', root], {
    encoding: 'utf8',
  });
  const ms = performance.now() - started;
  fs.rmSync(root, { recursive: true, force: true });
  // Only the statistics may stay fixed.
  if (stdout.match(/ because /g)?.length !== 1 || stdout.includes('did not get')) throw new Error(stdout + stderr);
  return ms;
}

async function har({ folder, rows, rounds }: Settings): Promise<void> {
  const count = Math.ceil(rows / ROWS_FOR_AN_ENTRY / ENTRIES_FOR_A_PAGE) * ENTRIES_FOR_A_PAGE;
  const sizes = [count, count * 10].map((size) => ({
    file: writeHar(path.join(folder, `${size}.har`), size),
    ms: [] as number[],
  }));
  for (let round = 0; round < Math.min(3, rounds); round++)
    for (const { file, ms } of sizes) ms.push(timeImport(file, path.join(folder, 'imported')));
  const [few = [], many = []] = sizes.map(({ ms }) => ms);
  printTable(`Importing a HAR file of ${whole(count)} entries`, [
    ['', 'the first', 'the second', 'ratio', 'target'],
    ['time of importing it, and ten times the entries', ...compared(few, many, inSeconds), '12×'],
  ]);
}

export const parts: Parts = { har };
