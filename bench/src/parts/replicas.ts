import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOST, runLoad } from '../load.js';
import {
  alternate,
  median,
  medianRatio,
  type Parts,
  printTable,
  random,
  type Settings,
  shopUrls,
  times,
  whole,
} from '../rounds.js';
import { csvmock, freePort, type Launch, type Server, using } from '../servers.js';
import { writeMappings, writeShop } from '../shop.js';

const SAMPLES = 10;
/** In units of `--seconds`, so that `--seconds 10` writes for ten minutes. */
const SAMPLE_LENGTH = 6;
const WRITES_A_SECOND = 500;
const WRITES_AT_ONCE = 20;
const WRITTEN_ROWS = 1000;
const SANDBOX_IDLE_SECONDS = 10;
const NEW_SANDBOX_EVERY_MS = 200;

interface Redis {
  readonly url: string;
  info(field: string): number;
}

async function withRedis(folder: string, use: (redis: Redis) => Promise<void>): Promise<void> {
  if (spawnSync('redis-server', ['--version']).status !== 0) return console.log('\nSkipped: no redis-server on PATH.');
  const port = String(await freePort());
  const child = spawn('redis-server', ['--bind', HOST, '--port', port, '--dir', folder, '--save', ''], {
    stdio: 'ignore',
  });
  const kill = (): void => void child.kill('SIGKILL');
  process.on('exit', kill);
  const info = (field: string): number => {
    const text = spawnSync('redis-cli', ['-h', HOST, '-p', port, 'INFO'], { encoding: 'utf8' }).stdout;
    return Number(new RegExp(`^${field}:([\\d.]+)`, 'm').exec(text)?.[1]);
  };
  try {
    while (Number.isNaN(info('used_memory'))) {
      if (child.exitCode !== null) throw new Error('redis-server did not start');
      await sleep(25);
    }
    await use({ url: `redis://${HOST}:${port}`, info });
  } finally {
    process.off('exit', kill);
    kill();
  }
}

function replica(root: string, { url }: Redis, ...flags: string[]): Launch {
  const { command, probe } = csvmock(root);
  return { command: (port) => [...command(port), '--state', url, ...flags], probe };
}

/** One replica on Redis beside a server without it, and what a request costs Redis. */
function replicas(settings: Settings, shop: string): Promise<void> {
  return withRedis(settings.folder, (redis) =>
    using({ alone: csvmock(shop), shared: replica(shop, redis) }, async ({ alone, shared }) => {
      const nextUrl = shopUrls(settings.rows)['/lookup'];
      const rates = await alternate(
        { alone: { server: alone, nextUrl }, shared: { server: shared, nextUrl } },
        settings,
      );
      const cpuSeconds = (): number => redis.info('used_cpu_sys') + redis.info('used_cpu_user');
      const before = cpuSeconds();
      const { answers, rate } = await runLoad({
        port: shared.port,
        nextUrl,
        seconds: settings.seconds * settings.rounds,
      });
      const each = (cpuSeconds() - before) / answers;
      printTable('One replica on Redis', [
        [
          '/lookup without Redis, a second',
          'with it',
          'ratio',
          "Redis's processor time for a request",
          'busy replicas for one Redis',
        ],
        [
          whole(median(rates.alone)),
          whole(median(rates.shared)),
          times(medianRatio(rates.shared, rates.alone)),
          `${(each * 1e6).toFixed(1)} µs`,
          (1 / (each * rate)).toFixed(1),
        ],
      ]);
    }),
  );
}

/** At a steady rate, so that the figures do not depend on the machine. Gives the number of writes. */
async function writeFor(seconds: number, servers: readonly Server[], nextUrl: () => string): Promise<number> {
  const started = performance.now();
  let writes = 0;
  while (performance.now() < started + seconds * 1000) {
    await Promise.all(Array.from({ length: WRITES_AT_ONCE }, () => servers[writes++ % servers.length]?.get(nextUrl())));
    await sleep(Math.max(0, started + (writes / WRITES_A_SECOND) * 1000 - performance.now()));
  }
  return writes;
}

/** Redis's memory while a fixed set of rows is written again and again, and other sandboxes come and go. */
function redisMemory({ folder, seconds }: Settings): Promise<void> {
  const root = writeShop(path.join(folder, 'written'), 10 * WRITTEN_ROWS, 'plain');
  const query = 'UPDATE customers SET name = hex(randomblob(8)) WHERE id = ${id}';
  writeMappings(root, 'write.json', [
    { request: { urlPath: '/write' }, response: { transformers: ['csv'], transformerParameters: { query } } },
  ]);
  let [passing, since] = ['', 0];
  const nextUrl = (): string => {
    if (Date.now() - since > NEW_SANDBOX_EVERY_MS) [passing, since] = [`/__sandbox/${randomUUID()}`, Date.now()];
    return `${random(20) === 0 ? passing : ''}/write?id=${random(WRITTEN_ROWS) + 1}`;
  };
  return withRedis(folder, (redis) => {
    const launch = replica(root, redis, '--sandbox-idle', String(SANDBOX_IDLE_SECONDS));
    return using({ one: launch, other: launch }, async ({ one, other }) => {
      const megabytes: string[] = [];
      let writes = 0;
      while (megabytes.length < SAMPLES) {
        writes += await writeFor(SAMPLE_LENGTH * seconds, [one, other], nextUrl);
        megabytes.push((redis.info('used_memory') / 2 ** 20).toFixed(1));
      }
      printTable(`Redis's memory under ${whole(writes)} writes to two replicas`, [
        ['after', ...megabytes.map((_, at) => `${whole((at + 1) * SAMPLE_LENGTH * seconds)} s`)],
        ['MB', ...megabytes],
      ]);
    });
  });
}

export const parts: Parts = { replicas, 'redis-memory': redisMemory };
