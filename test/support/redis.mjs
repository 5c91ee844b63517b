import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const HOST = '127.0.0.1';
const WAIT_LIMIT_MS = 60_000;

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

export async function freePort() {
  const probe = net.createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

export async function until(what, isSo) {
  const deadline = Date.now() + WAIT_LIMIT_MS;
  while (!(await isSo())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    await sleep(25);
  }
}

/** A Redis on a free loopback port that keeps nothing on disk. `pause` cuts it off with its connections open. */
export async function startRedis(flags = []) {
  const port = await freePort();
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-redis-'));
  const password = flags.includes('--requirepass') ? flags[flags.indexOf('--requirepass') + 1] : undefined;
  const env = { ...process.env, ...(password && { REDISCLI_AUTH: password }) };
  const cli = (...args) =>
    spawnSync('redis-cli', ['-h', HOST, '-p', String(port), ...args], { encoding: 'utf8', env }).stdout.trim();
  let child;
  const kill = () => {
    child.kill('SIGKILL');
    fs.rmSync(dir, { recursive: true, force: true });
  };
  const start = async () => {
    fs.mkdirSync(dir, { recursive: true });
    const args = ['--bind', HOST, '--port', String(port), '--dir', dir, '--save', '', ...flags];
    child = spawn('redis-server', args, { stdio: 'ignore' });
    process.on('exit', kill);
    await until('Redis answers', () => cli('PING') === 'PONG');
  };
  const stop = async () => {
    process.off('exit', kill);
    const isRunning = child.exitCode === null && child.signalCode === null;
    kill();
    if (isRunning) await once(child, 'exit');
  };
  await start().catch(async (error) => {
    await stop();
    throw error;
  });
  return {
    port,
    url: `redis://${HOST}:${port}/0`,
    cli,
    start,
    stop,
    pause: () => child.kill('SIGSTOP'),
    resume: () => child.kill('SIGCONT'),
  };
}

/** Three masters, each with a third of the slots. */
export async function startRedisCluster() {
  const nodes = [];
  const stop = () => Promise.all(nodes.map((node) => node.stop()));
  await formCluster(nodes).catch(async (error) => {
    await stop();
    throw error;
  });
  return { url: nodes[0].url, nodes, stop };
}

async function formCluster(nodes) {
  for (const slots of [
    ['0', '5460'],
    ['5461', '10922'],
    ['10923', '16383'],
  ]) {
    const busPort = String(await freePort());
    const node = await startRedis(['--cluster-enabled', 'yes', '--cluster-port', busPort]);
    node.cli('CLUSTER', 'ADDSLOTSRANGE', ...slots);
    node.cli('CLUSTER', 'SET-CONFIG-EPOCH', String(nodes.length + 1));
    for (const other of nodes) other.cli('CLUSTER', 'MEET', HOST, String(node.port), busPort);
    nodes.push(node);
  }
  await until('the cluster is up', () => nodes.every(({ cli }) => cli('CLUSTER', 'INFO').includes('cluster_state:ok')));
}
