import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import net from 'node:net';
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
import { csvmock, type Launch, using } from '../servers.js';
import { writeMappings, writeShop } from '../shop.js';

const WRITING_MINUTES = 10;
const WRITTEN_ROWS = 1000;
const SANDBOX_IDLE_SECONDS = 10;
const NEW_SANDBOX_EVERY_MS = 200;

interface Redis {
  readonly url: string;
  info(field: string): number;
}

async function withRedis(folder: string, use: (redis: Redis) => Promise<void>): Promise<void> {
  const probe = net.createServer();
  await new Promise<void>((resolve) => probe.listen(0, HOST, resolve));
  const port = String((probe.address() as net.AddressInfo).port);
  await new Promise((resolve) => probe.close(resolve));
  const child = spawn('redis-server', ['--bind', HOST, '--port', port, '--dir', folder, '--save', ''], {
    stdio: 'ignore',
  });
  const kill = (): void => void child.kill('SIGKILL');
  process.on('exit', kill);
  const info = (field: string): number => {
    const text = execFileSync('redis-cli', ['-h', HOST, '-p', port, 'INFO'], { encoding: 'utf8' });
    return Number(new RegExp(`^${field}:([\\d.]+)`, 'm').exec(text)?.[1]);
  };
  try {
    await sleep(500);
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

/** Redis's memory while a fixed set of rows is written again and again, and other sandboxes come and go. */
function redisMemory({ folder }: Settings): Promise<void> {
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
  return withRedis(folder, (redis) =>
    using({ server: replica(root, redis, '--sandbox-idle', String(SANDBOX_IDLE_SECONDS)) }, async ({ server }) => {
      const megabytes: string[] = [];
      let writes = 0;
      for (let minute = 0; minute < WRITING_MINUTES; minute++) {
        const { answers, failures } = await runLoad({ port: server.port, nextUrl, seconds: 60 });
        if (failures > 0) throw new Error(`${failures} writes failed`);
        writes += answers;
        megabytes.push((redis.info('used_memory') / 2 ** 20).toFixed(1));
      }
      const minutes = megabytes.map((_, at) => String(at + 1));
      printTable(`Redis's memory under ${whole(writes)} writes`, [
        ['minute', ...minutes],
        ['MB', ...megabytes],
      ]);
    }),
  );
}

export const parts: Parts = { replicas, 'redis-memory': redisMemory };
