import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { freePort, until } from './redis.mjs';

const HOST = '127.0.0.1';
const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const ADMIN_PASSWORD = 'admin-secret';

const versions = fs.existsSync(DEBIAN_POSTGRES) ? fs.readdirSync(DEBIAN_POSTGRES) : [];
const folders = [...versions.map((one) => path.join(DEBIAN_POSTGRES, one, 'bin')), process.env.PATH, '/usr/sbin'];
const env = { ...process.env, PATH: folders.join(path.delimiter) };
const has = (program) => spawnSync(program, ['--version'], { env }).status === 0;

export const hasPostgres = has('postgres');
export const hasMariaDb = has('mariadbd') && has('my_print_defaults');

/** Neither server runs as root. */
function serverUser() {
  if (process.getuid?.() !== 0) return {};
  const id = (flag) => Number(spawnSync('id', [flag, 'nobody'], { encoding: 'utf8' }).stdout);
  return { uid: id('-u'), gid: id('-g') };
}

/** Runs `setUp` and then `serve`, each a program and its arguments, in a temporary folder. */
async function startServer({ setUp, serve, signal, connect }) {
  const user = serverUser();
  // Root's own temporary folder may be closed to that user.
  const dir = fs.mkdtempSync(path.join(user.uid ? '/tmp' : os.tmpdir(), 'csvmock-database-'));
  const options = { ...user, env, cwd: dir };
  if (options.uid) fs.chownSync(dir, options.uid, options.gid);
  let child;
  const isRunning = () => child?.exitCode === null && child.signalCode === null;
  const kill = () => child?.kill(signal);
  const stop = async () => {
    process.off('exit', kill);
    if (isRunning() && kill()) await once(child, 'exit');
    fs.rmSync(dir, { recursive: true, force: true });
  };
  try {
    const [[installer, ...installerArgs], [server, ...args]] = [setUp(dir), serve(dir)];
    await promisify(execFile)(installer, installerArgs, options);
    child = spawn(server, args, { ...options, stdio: 'ignore' });
    process.on('exit', kill);
    await until(`${server} answers`, () => {
      if (!isRunning()) throw new Error(`${server} has ended.`);
      return connect().then(
        () => true,
        () => false,
      );
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}

/** A PostgreSQL on a free loopback port. `run` is for an administrator's statements, and gives the last one's rows. */
export async function startPostgres() {
  const port = await freePort();
  const url = (database, login = `admin:${ADMIN_PASSWORD}`) => `postgres://${login}@${HOST}:${port}/${database}`;
  const run = async (sql, database = 'postgres') => {
    const client = new pg.Client(url(database));
    await client.connect();
    return [await client.query(sql).finally(() => client.end())].flat().at(-1).rows;
  };
  const stop = await startServer({
    setUp(dir) {
      fs.writeFileSync(path.join(dir, 'password'), ADMIN_PASSWORD);
      return 'initdb -D data -U admin --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync'.split(' ');
    },
    serve: () => ['postgres', '-D', 'data', '-h', HOST, '-p', String(port), '-k', '', '-F'],
    signal: 'SIGQUIT',
    connect: () => run('SELECT 1'),
  });
  return { url, run, stop };
}

/** The same for MariaDB. */
export async function startMariaDb() {
  const port = await freePort();
  const url = (database, login = 'root') => `mysql://${login}@${HOST}:${port}/${database}`;
  const run = async (sql, database = 'mysql') => {
    const connection = await mysql.createConnection({ uri: url(database), multipleStatements: true });
    return (await connection.query(sql).finally(() => connection.end()))[0];
  };
  const common = (dir) => ['--no-defaults', `--datadir=${dir}/data`, `--tmpdir=${dir}`, '--innodb-log-file-size=8M'];
  const stop = await startServer({
    setUp: (dir) => [
      'mariadb-install-db',
      ...common(dir),
      '--auth-root-authentication-method=normal',
      '--skip-test-db',
    ],
    serve: (dir) => [
      ...['mariadbd', ...common(dir), `--bind-address=${HOST}`, `--port=${port}`, `--socket=${dir}/socket`],
      ...['--character-set-server=utf8mb4', '--innodb-flush-log-at-trx-commit=0'],
    ],
    signal: 'SIGKILL',
    connect: () => run('SELECT 1'),
  });
  return { url, run, stop };
}
