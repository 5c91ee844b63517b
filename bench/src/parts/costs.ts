import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runLoad } from '../load.js';
import {
  alternate,
  inSeconds,
  median,
  medianRatio,
  type Parts,
  printTable,
  random,
  rateOf,
  type Settings,
  shopUrls,
  times,
  whole,
} from '../rounds.js';
import { csvmock, handWritten, type Launch, type Server, using } from '../servers.js';
import { writeShop } from '../shop.js';

const LOAD_SECONDS = 60;
const SAMPLES = 6;
const RELOAD_LIMIT_MS = 120_000;

const megabytes = (value: number): string => `${whole(value)} MB`;

function mixedUrls(rows: number): () => string {
  const urls = Object.values(shopUrls(rows));
  return () => urls[random(urls.length)]?.() ?? '';
}

/** The rows of a table that compares how two servers start, over alternating rounds. */
async function compareStarts(first: Launch, second: Launch, rounds: number): Promise<string[][]> {
  const sides = [first, second].map((launch) => ({ launch, ms: [] as number[], peak: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { launch, ms, peak } of round % 2 ? sides : sides.toReversed()) {
      await using({ server: launch }, async ({ server }) => {
        ms.push(server.startMs);
        peak.push(server.memory().peak);
      });
    }
  }
  const row = (title: string, field: 'ms' | 'peak', format: (value: number) => string): string[] => {
    const [a = [], b = []] = sides.map((side) => side[field]);
    return [title, format(median(a)), format(median(b)), times(medianRatio(b, a))];
  };
  return [row('first answer', 'ms', inSeconds), row('peak memory by then', 'peak', megabytes)];
}

async function start({ rounds }: Settings, shop: string): Promise<void> {
  printTable('Start', [
    ['', 'hand-written', 'csvmock', 'ratio'],
    ...(await compareStarts(handWritten(shop), csvmock(shop), rounds)),
  ]);
}

async function memory({ rows }: Settings, shop: string): Promise<void> {
  const seconds = LOAD_SECONDS / SAMPLES;
  const table = [['', ...Array.from({ length: SAMPLES }, (_, at) => `${(at + 1) * seconds} s`), 'peak']];
  for (const [name, launch] of Object.entries({ 'hand-written': handWritten(shop), csvmock: csvmock(shop) })) {
    await using({ server: launch }, async ({ server }) => {
      const samples: number[] = [];
      for (let sample = 0; sample < SAMPLES; sample++) {
        await rateOf({ server, nextUrl: mixedUrls(rows) }, seconds);
        samples.push(server.memory().now);
      }
      table.push([name, ...[...samples, server.memory().peak].map(megabytes)]);
    });
  }
  printTable('Memory under a minute of load on all five URLs', table);
}

/** Saves the file with another last cell in its first row, and gives the time until an answer shows it. */
async function timeEdit(server: Server, file: string, cell: number, field: string): Promise<number> {
  const content = await fs.promises.readFile(file);
  const rowEnd = content.indexOf('\n', content.indexOf('\n') + 1);
  await fs.promises.writeFile(file, [
    content.subarray(0, content.lastIndexOf(',', rowEnd) + 1),
    String(cell),
    content.subarray(rowEnd),
  ]);
  const saved = performance.now();
  while (!JSON.stringify(await server.get('/first-rows')).includes(`"${field}":${cell}`)) {
    if (performance.now() - saved > RELOAD_LIMIT_MS) throw new Error(`the edit of ${file} was never served`);
    await sleep(5);
  }
  return performance.now() - saved;
}

async function reload({ folder, rows, rounds }: Settings): Promise<void> {
  const shop = writeShop(path.join(folder, 'edited'), rows, 'plain');
  const query = 'SELECT (SELECT price FROM products) AS price, (SELECT quantity FROM order_lines) AS quantity';
  const response = { transformers: ['csv'], transformerParameters: { query } };
  fs.writeFileSync(
    path.join(shop, 'mappings', 'first-rows.json'),
    JSON.stringify({ request: { urlPath: '/first-rows' }, response }),
  );
  const table = [
    ['Edited table', 'served after (median)', 'at the most', 'longest wait of any request', 'failed requests'],
  ];
  await using({ server: csvmock(shop) }, async ({ server }) => {
    await rateOf({ server, nextUrl: mixedUrls(rows) }, 3);
    for (const [name, count, field] of [
      ['products', 1000, 'price'],
      ['order_lines', rows * 0.6, 'quantity'],
    ] as const) {
      const served: number[] = [];
      const edits = async (): Promise<void> => {
        for (let round = 0; round < rounds; round++) {
          served.push(await timeEdit(server, path.join(shop, 'db', `${name}.csv`), 9000 + round, field));
          // The old version is dropped after the swap, and that is part of the reload.
          await sleep(500);
        }
      };
      const until = edits();
      const { longestMs, failures } = await runLoad({
        port: server.port,
        nextUrl: mixedUrls(rows),
        seconds: 600,
        until,
      });
      await until;
      const waits = [median(served), Math.max(...served), longestMs].map((ms) => `${whole(ms)} ms`);
      table.push([`${whole(count)} rows`, ...waits, whole(failures)]);
    }
    printTable(`Reloads under load on all five URLs (peak memory ${megabytes(server.memory().peak)})`, table);
  });
}

async function scale(settings: Settings, shop: string): Promise<void> {
  const { folder, rows, rounds } = settings;
  const [small, large] = [csvmock(shop), csvmock(writeShop(path.join(folder, 'large'), rows * 10, 'plain'))];
  const starts = await compareStarts(small, large, Math.min(3, rounds));
  const rates = await using({ small, large }, (servers) =>
    alternate(
      {
        small: { server: servers.small, nextUrl: shopUrls(rows)['/lookup'] },
        large: { server: servers.large, nextUrl: shopUrls(rows * 10)['/lookup'] },
      },
      settings,
    ),
  );
  printTable('Ten times the rows', [
    ['', `${whole(rows)} rows`, `${whole(rows * 10)} rows`, 'ratio'],
    ...starts,
    [
      '/lookup, a second',
      whole(median(rates.small)),
      whole(median(rates.large)),
      times(medianRatio(rates.large, rates.small)),
    ],
  ]);
}

export const parts: Parts = { start, memory, reload, scale };
