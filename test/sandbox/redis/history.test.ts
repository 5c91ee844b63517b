import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { makeFolder } from '../../support/folder.js';
import { freePort, startRedis, startRedisCluster, until } from '../../support/redis.mjs';
import { csvStub } from '../../support/server.js';
import { ownRedis, redisTest } from './with-redis.js';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const SEED = 20;
/** Their names fall on three different nodes of the cluster. */
const SANDBOXES = ['a', 'b', 'c'];
const CLIENTS = 9;
const FAULTS = ['kill', 'pause', 'kill', 'disconnect', 'kill', 'pause', 'disconnect'];
const WRITES_BETWEEN_FAULTS = 60;

/** A write is an insert and an update in one request. Keys count from 1, so a key is also the write's place. */
const FILES = {
  'db/entries.csv': 'id,token\n0,start\n',
  'db/counter.csv': 'n\n0\n',
  'WireMockCsv.json.conf': { tables: { entries: { primaryKey: 'id' } } },
  'mappings/m.json': {
    mappings: [
      csvStub('/write/{token}', {
        query: "INSERT INTO entries (token) VALUES ('${token}') RETURNING id",
        resultType: 'object',
        subqueries: { n: { query: 'UPDATE counter SET n = n + 1 RETURNING n', resultType: 'value' } },
      }),
      csvStub('/read', {
        query: 'SELECT max(id) AS id, (SELECT n FROM counter) AS n FROM entries',
        resultType: 'object',
      }),
      csvStub('/all', { query: 'SELECT token FROM entries ORDER BY id', resultType: 'array' }),
    ],
  },
};

const get = (url) =>
  fetch(url)
    .then(async (answer) => ({ status: answer.status, json: await answer.json() }))
    .catch(() => ({ status: 0 }));

async function replica(root, state) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  let child: ReturnType<typeof spawn>;
  // Once the test is over, a restart that is under way must leave no replica behind.
  const over = new AbortController();
  const isWell = async () => (await get(`${url}/__admin/health`)).status === 200;
  const start = () => {
    const flags = ['--root-dir', root, '--port', String(port), '--bind-address', '127.0.0.1', '--state', state];
    child = spawn(process.execPath, [MAIN, ...flags], { stdio: 'ignore', signal: over.signal, killSignal: 'SIGKILL' });
    child.on('error', () => {});
    return until('a replica is well', isWell);
  };
  onTestFinished(() => over.abort());
  await start();
  const restart = async () => {
    expect(child.kill('SIGKILL'), 'the replica had ended by itself').toBe(true);
    await once(child, 'exit');
    await start();
  };
  return { url, isWell, restart };
}

/** Requests in the order in which they began. `floor` is the most that any answer had shown by then. */
async function playHistory(redis) {
  const root = makeFolder(FILES);
  const replicas = await Promise.all([0, 1, 2].map(() => replica(root, redis.url)));
  const history = [];
  const shown = Object.fromEntries(SANDBOXES.map((name) => [name, 0]));
  let [isOver, written] = [false, 0];
  const client = async (number) => {
    const choice = fc.record({ at: fc.nat(2), box: fc.constantFrom(...SANDBOXES), writes: fc.boolean() });
    const choices = fc.sample(choice, { seed: SEED + number, numRuns: 1000, unbiased: true });
    for (let turn = 0; !isOver; turn++) {
      const { at, box, writes } = choices[turn % choices.length];
      const request = { box, token: writes ? `t${number}-${turn}` : undefined, floor: shown[box] };
      history.push(request);
      Object.assign(
        request,
        await get(`${replicas[at].url}/__sandbox/${box}/${writes ? `write/${request.token}` : 'read'}`),
      );
      if (request.status !== 200) await sleep(10);
      else shown[box] = Math.max(shown[box], request.json.id);
      if (request.status === 200 && writes) written++;
    }
  };
  const progress = async () => {
    for (const { isWell } of replicas) await until('all are well', isWell);
    const goal = written + WRITES_BETWEEN_FAULTS;
    await until('writes are answered', () => written >= goal);
  };
  const faults = {
    kill: (at) => replicas[at].restart(),
    disconnect: (at) => (redis.nodes?.[at] ?? redis).cli('CLIENT', 'KILL', 'TYPE', 'normal'),
    async pause(at) {
      const node = redis.nodes?.[at] ?? redis;
      const from = history.length;
      node.pause();
      const waiting = history.filter(({ status }) => status === undefined);
      const isRefused = ({ status }) => status === 503;
      await until('a request is refused', () => [...waiting, ...history.slice(from)].some(isRefused));
      node.resume();
    },
  };
  const clients = Array.from({ length: CLIENTS }, (_, number) => client(number));
  try {
    const victims = fc.sample(fc.nat(2), { seed: SEED, numRuns: FAULTS.length, unbiased: true });
    await progress();
    for (const [turn, fault] of FAULTS.entries()) {
      await faults[fault](victims[turn]);
      await progress();
    }
  } finally {
    isOver = true;
    await Promise.all(clients);
  }
  return { history, replicas };
}

async function checkHistory(redis) {
  const { history, replicas } = await playHistory(redis);
  expect(new Set(history.map(({ status }) => status))).toEqual(new Set([200, 503, 0]));
  for (const box of SANDBOXES) {
    const [tokens, ...others] = await Promise.all(
      replicas.map(async ({ url }) => (await get(`${url}/__sandbox/${box}/all`)).json),
    );
    expect(others).toEqual([tokens, tokens]);
    expect(new Set(tokens).size, 'a write was applied twice').toBe(tokens.length);
    const answered = history.filter((request) => request.box === box && request.status === 200);
    const faulty = (isFaulty) => answered.filter(isFaulty).slice(0, 3);
    expect(
      faulty(({ token, json }) => token && tokens[json.id] !== token),
      'an answered write was lost',
    ).toEqual([]);
    expect(
      faulty(({ json }) => json.n !== json.id),
      'an update was lost, or half a request kept',
    ).toEqual([]);
    expect(
      faulty(({ token, floor, json }) => json.id < floor + (token ? 1 : 0)),
      'a read was stale',
    ).toEqual([]);
    expect(
      faulty(({ json }) => json.id >= tokens.length),
      'a read saw what was never kept',
    ).toEqual([]);
  }
}

redisTest(
  'three replicas keep one history while they are killed and Redis is cut off',
  { timeout: 400_000 },
  async () => {
    await checkHistory(await ownRedis(startRedis));
  },
);

redisTest(
  'they do so on a cluster of three nodes too, over which the sandboxes spread',
  { timeout: 400_000 },
  async () => {
    const cluster = await ownRedis(startRedisCluster);
    await checkHistory(cluster);
    expect(cluster.nodes.map(({ cli }) => cli('KEYS', '*/rows'))).toEqual(
      ['b', 'c', 'a'].map((name) => `csvmock/1/{${name}}/rows`),
    );
  },
);
