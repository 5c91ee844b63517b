// Stands in for the csvmock command: it starts a Redis and two replicas, and deals requests to them in turn.
import { fork, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { fileURLToPath } from 'node:url';
import { freePort, startRedis, until } from '../test/support/redis.mjs';

const HOST = '127.0.0.1';
const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const args = process.argv.slice(2);

// A command that serves nothing, such as `init`, runs as it is.
if (!args.includes('--port'))
  process.exit(spawnSync(process.execPath, [MAIN, ...args], { stdio: 'inherit' }).status ?? 1);

// The runner ends this process with SIGKILL, so a child does the work and tidies up when its parent has gone.
if (!process.send) {
  await once(fork(fileURLToPath(import.meta.url), args), 'exit');
  process.exit(1);
}
process.on('disconnect', () => process.exit(0));

const redis = await startRedis();

async function startReplica() {
  const port = await freePort();
  const flags = [...args, '--port', String(port), '--bind-address', HOST, '--state', redis.url];
  const child = spawn(process.execPath, [MAIN, ...flags], { stdio: 'inherit' });
  process.on('exit', () => child.kill('SIGKILL'));
  await until('a replica answers', () => fetch(`http://${HOST}:${port}/__admin/health`).catch(() => false));
  return port;
}

const ports = await Promise.all([startReplica(), startReplica()]);
let turn = 0;
const nextPort = () => ports[turn++ % ports.length];

const balancer = http.createServer((request, response) => {
  const { method, url: path, rawHeaders: headers } = request;
  const passed = http.request({ host: HOST, port: nextPort(), method, path, headers }, (answer) => {
    response.writeHead(answer.statusCode, answer.statusMessage, answer.rawHeaders);
    answer.on('error', () => response.destroy()).pipe(response);
  });
  request.pipe(passed.on('error', () => response.destroy()));
});
balancer.on('upgrade', ({ method, url, rawHeaders }, socket, head) => {
  const lines = rawHeaders.map((text, at) => (at % 2 === 0 ? `${text}: ` : `${text}\r\n`)).join('');
  const replica = net.connect(nextPort(), HOST).on('error', () => socket.destroy());
  replica.write(Buffer.concat([Buffer.from(`${method} ${url} HTTP/1.1\r\n${lines}\r\n`, 'latin1'), head]));
  socket
    .on('error', () => replica.destroy())
    .pipe(replica)
    .pipe(socket);
});
balancer.listen(Number(args[args.indexOf('--port') + 1]), HOST);
