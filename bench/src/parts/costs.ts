import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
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
import { compared, megabytes, timeStarts } from '../starts/time-starts.js';

const LOAD_SECONDS = 60;
const SAMPLES = 6;
const RELOAD_LIMIT_MS = 120_000;

function mixedUrls(rows: number): () => string {
  const urls = Object.values(shopUrls(rows));
  return () => urls[random(urls.length)]?.() ?? '';
}

/** Each start has a cache of its own, so it parses the files and then pays for keeping the tables. */
function withEmptyCache(root: string, scratch: string): Launch {
  const cache = path.join(scratch, 'empty-cache');
  const { command, probe } = csvmock(root);
  return {
    probe,
    command(port): ReturnType<Launch['command']> {
      fs.rmSync(cache, { recursive: true, force: true });
      return [...command(port), '--cache-dir', cache];
    },
  };
}

/** Runs `check`, which ends only once the tables are in the cache. */
function withFilledCache(root: string, scratch: string): Launch {
  const flags = ['--cache-dir', path.join(scratch, 'filled-cache')];
  const { command, probe } = csvmock(root);
  const [node, main = ''] = command('0');
  execFileSync(node, [main, 'check', '--root-dir', root, ...flags]);
  return { probe, command: (port) => [...command(port), ...flags] };
}

/** The time that Node.js takes to open an empty SQLite database, until it says so. */
async function timeSqliteOnly(): Promise<number> {
  const script = `import Sqlite from ${JSON.stringify(import.meta.resolve('better-sqlite3'))};
    console.log(new Sqlite(':memory:').prepare('SELECT 1').pluck().get());`;
  const started = performance.now();
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let ms = Number.NaN;
  child.stdout.once('data', () => {
    ms = performance.now() - started;
  });
  await once(child, 'close');
  return ms;
}

async function start({ folder, rows, rounds }: Settings, shop: string): Promise<void> {
  const quotedShop = writeShop(path.join(folder, 'quoted'), rows, 'quoted');
  const launches = {
    hand: handWritten(shop),
    first: withEmptyCache(shop, folder),
    handQuoted: handWritten(quotedShop),
    quoted: withEmptyCache(quotedShop, folder),
    second: withFilledCache(shop, folder),
    tiny: csvmock(writeShop(path.join(folder, 'tiny'), 100, 'plain')),
  };
  const { hand, first, handQuoted, quoted, second, tiny } = await timeStarts(launches, rounds);
  const [tinyAgain, sqliteOnly] = [[] as number[], [] as number[]];
  for (let round = 0; round < rounds; round++) {
    sqliteOnly.push(await timeSqliteOnly());
    tinyAgain.push(await using({ server: launches.tiny }, async ({ server }) => server.startMs));
  }
  printTable('Start', [
    ['', 'against', 'that takes', 'csvmock takes', 'ratio', 'target'],
    ['first start, empty cache', 'hand-written', ...compared(hand.ms, first.ms, inSeconds), '0.55×'],
    ['the same, every cell quoted', 'hand-written', ...compared(handQuoted.ms, quoted.ms, inSeconds), ''],
    ['second start', 'a tiny folder', ...compared(tiny.ms, second.ms, inSeconds), '1.50×'],
    ['a tiny folder', 'a script that opens SQLite', ...compared(sqliteOnly, tinyAgain, inSeconds), '3.00×'],
    ['peak memory of a first start', 'hand-written', ...compared(hand.peak, first.peak, megabytes), ''],
    ['peak memory of a second start', 'hand-written', ...compared(hand.peak, second.peak, megabytes), ''],
  ]);
}

async function memory({ folder, rows }: Settings, shop: string): Promise<void> {
  const seconds = LOAD_SECONDS / SAMPLES;
  const table = [['', ...Array.from({ length: SAMPLES }, (_, at) => `${(at + 1) * seconds} s`), 'peak']];
  const launches = { 'hand-written': handWritten(shop), csvmock: withEmptyCache(shop, folder) };
  for (const [name, launch] of Object.entries(launches)) {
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
  await using({ server: withEmptyCache(shop, folder) }, async ({ server }) => {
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
  const small = withEmptyCache(shop, path.join(folder, 'small'));
  const large = withEmptyCache(writeShop(path.join(folder, 'large'), rows * 10, 'plain'), folder);
  const starts = await timeStarts({ small, large }, Math.min(3, rounds));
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
    ['first answer, empty cache', ...compared(starts.small.ms, starts.large.ms, inSeconds)],
    ['peak memory by then', ...compared(starts.small.peak, starts.large.peak, megabytes)],
    [
      '/lookup, a second',
      whole(median(rates.small)),
      whole(median(rates.large)),
      times(medianRatio(rates.large, rates.small)),
    ],
  ]);
}

export const parts: Parts = { start, memory, reload, scale };
