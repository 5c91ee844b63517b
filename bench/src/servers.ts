import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { HOST } from './load.js';

const START_LIMIT_MS = 300_000;

/** A command line for a port, and a URL that answers once the server has its data. */
export interface Launch {
  command(port: string): readonly [string, ...string[]];
  readonly probe: string;
}

export interface Server {
  readonly port: number;
  /** From starting the process to its first answer. */
  readonly startMs: number;
  get(url: string): Promise<unknown>;
  /** Resident megabytes, now and at the most. They are read from /proc, so NaN except on Linux. */
  memory(): { readonly now: number; readonly peak: number };
  stop(): Promise<void>;
}

const local = (file: string): string => fileURLToPath(new URL(file, import.meta.url));
const flags = (root: string, port: string): string[] => ['--root-dir', root, '--port', port, '--bind-address', HOST];

export const csvmock = (root: string, probe = '/nested?id=5'): Launch => ({
  command: (port) => [process.execPath, local('../../dist/cli/main.js'), ...flags(root, port)],
  probe,
});

export const handWritten = (root: string, ...more: 'lists'[]): Launch => ({
  command: (port) => [process.execPath, local('hand-written.js'), root, port, ...more],
  probe: '/nested?id=5',
});

/** `journal` must bound the journal or switch it off: by default WireMock keeps every request, gigabytes of them. */
export const wireMock = (root: string, journal: string): Launch => ({
  command: (port) => [
    'java',
    '-jar',
    local('../node_modules/wiremock/build/wiremock-standalone-3.13.2.jar'),
    ...flags(root, port),
    ...journal.split(' '),
  ],
  probe: '/static',
});

export const bareSocket: Launch = {
  command: (port) => [process.execPath, local('bare-socket.js'), port],
  probe: '/static',
};

export const jsonServer = (file: string): Launch => ({
  command: (port) => [
    process.execPath,
    local('../node_modules/json-server/lib/cli/bin.js'),
    ...[file, '--port', port, '--host', HOST, '--quiet', '--read-only'],
  ],
  probe: '/customers/5',
});

export async function freePort(): Promise<number> {
  const probe = net.createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address() as net.AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

function memoryOf(pid: number | undefined): ReturnType<Server['memory']> {
  const status = process.platform === 'linux' ? fs.readFileSync(`/proc/${pid}/status`, 'utf8') : '';
  const megabytes = (field: string): number => Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]) / 1024;
  return { now: megabytes('VmRSS'), peak: megabytes('VmHWM') };
}

async function isListening(port: number): Promise<boolean> {
  const socket = net.connect(port, HOST);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

export async function start({ command, probe }: Launch): Promise<Server> {
  const port = await freePort();
  const [program, ...args] = command(String(port));
  const started = performance.now();
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  const kill = (): void => void child.kill('SIGKILL');
  process.on('exit', kill);
  const ended = new Promise<void>((resolve) => child.on('exit', () => resolve()).on('error', () => resolve()));
  const get = async (url: string): Promise<unknown> => {
    const response = await fetch(`http://${HOST}:${port}${url}`);
    if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
    return response.json();
  };
  while (!(await isListening(port))) {
    const hasEnded = await Promise.race([ended.then(() => true), sleep(20, false)]);
    if (hasEnded || performance.now() - started > START_LIMIT_MS)
      throw new Error(`${program} ${args[0]} did not start`);
  }
  await get(probe);
  const stop = (): Promise<void> => {
    process.off('exit', kill);
    kill();
    return ended;
  };
  return { port, startMs: performance.now() - started, get, memory: () => memoryOf(child.pid), stop };
}

/** Starts the servers one after another, and stops them however `use` ends. */
export async function using<Name extends string, Result>(
  launches: Readonly<Record<Name, Launch>>,
  use: (servers: Record<Name, Server>) => Promise<Result>,
): Promise<Result> {
  const servers: Record<string, Server> = {};
  try {
    for (const [name, launch] of Object.entries<Launch>(launches)) servers[name] = await start(launch);
    return await use(servers as Record<Name, Server>);
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }
}
