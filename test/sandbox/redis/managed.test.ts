import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { readKeyStore } from '../../../src/base/http/key-store.js';
import { launch } from '../../cli/launch.js';
import { makeFolder } from '../../support/folder.js';
import { freePort, startRedis, startRedisCluster, until } from '../../support/redis.mjs';
import { send, serveFolder } from '../../support/server.js';
import { SHOP } from '../shop.js';
import { ownRedis, redisTest } from './with-redis.js';

const eventually = (read) => expect.poll(read, { timeout: 30_000 });
const store = (name) => fileURLToPath(new URL(`../../base/http/stores/${name}`, import.meta.url));
const health = (mock) => mock.status('/__admin/health');

/** Passes connections on to whichever port `target` gives, as a service's address does. */
async function front(makeServer, target) {
  const server = makeServer((client) => {
    const upstream = net.connect(target(), '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

redisTest.each(['rows', 'records', 'head'])(
  'when Redis evicts the %s, all replicas start again, and the log says so',
  async (part) => {
    const redis = await ownRedis(() => startRedis(['--maxmemory-policy', 'allkeys-lru']));
    const a = await serveFolder(SHOP, { state: redis.url });
    expect(a.logged.join()).toMatch(/warning: .*maxmemory-policy allkeys-lru.*noeviction/);
    const before = await a.text('/books/1');
    await a.request('/take/1');
    await a.request('/door');
    expect(redis.cli('DEL', `csvmock/1/{default}/${part}`)).toBe('1');
    const b = await serveFolder({}, { rootDir: a.root, state: redis.url });
    expect([await b.text('/books/1'), await a.text('/books/1'), await a.text('/door')]).toEqual([
      before,
      before,
      'locked',
    ]);
    expect([...a.logged, ...b.logged].join()).toContain('has lost a key of the sandbox "default"');
  },
);

redisTest('an evicted journal takes no rows with it, and fills again', async () => {
  const redis = await ownRedis();
  const mock = await serveFolder(SHOP, { state: redis.url, maxRequestJournalBytes: 20_000 });
  for (let at = 0; at < 40; at++) await mock.request('/take/1');
  redis.cli('DEL', 'csvmock/1/{default}/journal');
  expect([await mock.text('/books/1'), await mock.text('/books/1')]).toEqual(['-37', '-37']);
  expect((await mock.admin('GET', '/requests')).json.requests).toHaveLength(2);
  expect(mock.logged.join()).not.toMatch(/error|warning/);
});

redisTest('a user with the usual ACL can do everything', async () => {
  const redis = await ownRedis();
  redis.cli('ACL', 'SETUSER', 'qa', 'on', '>pw', '~csvmock/*', 'resetchannels', '&csvmock/*', '+@all', '-@dangerous');
  const mock = await serveFolder(SHOP, { state: redis.url.replace('//', '//qa:pw@') });
  const statuses = [await health(mock), await mock.status('/__sandbox/t/take/1')];
  for (const [method, path] of [
    ['GET', '/csv/sandboxes'],
    ['DELETE', '/csv/sandboxes/t'],
    ['POST', '/reset'],
  ])
    statuses.push((await mock.admin(method, path)).status);
  expect(statuses).toEqual([200, 200, 200, 200, 200]);
});

redisTest('a full Redis is unhealthy, and still takes the calls that free memory', async () => {
  const redis = await ownRedis();
  const mock = await serveFolder(SHOP, { state: redis.url });
  const before = await mock.text('/books/1');
  for (const path of ['/take/1', '/door', '/__sandbox/t/take/1']) await mock.request(path);
  redis.cli('CONFIG', 'SET', 'maxmemory', '1');
  expect(await health(mock)).toBe(503);
  expect((await mock.request('/take/1')).json.error).toContain('it is full');
  for (const [method, path] of [
    ['GET', '/csv/sandboxes'],
    ['DELETE', '/requests'],
    ['DELETE', '/csv/sandboxes/t'],
    ['POST', '/reset'],
  ])
    expect((await mock.admin(method, path)).status, path).toBe(200);
  expect(redis.cli('KEYS', '*/rows') + redis.cli('KEYS', '*/journal')).toBe('');
  redis.cli('CONFIG', 'SET', 'maxmemory', '0');
  expect([await health(mock), await mock.text('/books/1')]).toEqual([200, before]);
});

redisTest('a master that has become a replica is unhealthy, and is left for the new master', async () => {
  const [old, next] = [await ownRedis(), await ownRedis()];
  let master = old;
  const mock = await serveFolder(SHOP, {
    state: `redis://127.0.0.1:${await front(net.createServer, () => master.port)}`,
  });
  await mock.request('/hours');
  // It follows a master that is not there, so that it keeps its data and its clients.
  old.cli('REPLICAOF', '127.0.0.1', String(await freePort()));
  expect(await mock.status('/take/1')).toBe(503);
  await eventually(() => mock.text('/hours')).toContain('read-only replica');
  expect(await health(mock)).toBe(503);
  master = next;
  await eventually(() => mock.status('/take/1')).toBe(200);
});

redisTest('rediss:// names its host by SNI', async () => {
  const redis = await ownRedis();
  const context = tls.createSecureContext(readKeyStore(store('server.p12'), ['secret']).identity);
  // It has a certificate only for a client that names the host.
  const SNICallback = (name, done) => done(null, name === 'localhost' ? context : undefined);
  const port = await front(
    (listener) => tls.createServer({ SNICallback }, listener),
    () => redis.port,
  );
  const flags = ['--port', '0', '--state', `rediss://localhost:${port}`];
  const [url] = await launch(flags, { cwd: makeFolder({}), env: { NODE_EXTRA_CA_CERTS: store('ca.pem') } }).urls();
  expect((await send(url, '/__admin/health')).status).toBe(200);
});

redisTest('a cluster may move a sandbox, fill one node, and lose the node in the URL', async () => {
  const cluster = await ownRedis(startRedisCluster);
  const [first, second, third] = cluster.nodes;
  for (const node of cluster.nodes)
    node.cli('ACL', 'SETUSER', 'qa', 'on', '>pw', '~csvmock/*', 'resetchannels', '&csvmock/*', '+@all', '-@dangerous');
  const mock = await serveFolder(SHOP, { state: cluster.url.replace('//', '//qa:pw@') });
  const idOf = (node) => node.cli('CLUSTER', 'MYID');
  // The sandbox "a" is on the third node.
  await mock.request('/__sandbox/a/take/1');
  const slot = first.cli('CLUSTER', 'KEYSLOT', 'a');
  second.cli('CLUSTER', 'SETSLOT', slot, 'IMPORTING', idOf(third));
  third.cli('CLUSTER', 'SETSLOT', slot, 'MIGRATING', idOf(second));
  const [key, ...keys] = third.cli('CLUSTER', 'GETKEYSINSLOT', slot, '99').split('\n');
  const move = (...some) => third.cli('MIGRATE', '127.0.0.1', String(second.port), '', '0', '5000', 'KEYS', ...some);
  move(key);
  const taking = mock.status('/__sandbox/a/take/1');
  await until('Redis has said TRYAGAIN', () =>
    [second, third].some(({ cli }) => cli('INFO', 'errorstats').includes('TRYAGAIN')),
  );
  move(...keys);
  for (const node of [second, third]) node.cli('CLUSTER', 'SETSLOT', slot, 'NODE', idOf(second));
  expect([await taking, await mock.text('/__sandbox/a/books/1')]).toEqual([200, '1']);

  third.cli('CONFIG', 'SET', 'maxmemory', '1');
  expect(await health(mock)).toBe(503);
  third.cli('CONFIG', 'SET', 'maxmemory', '0');
  expect(await health(mock)).toBe(200);

  const busPort = String(await freePort());
  const spare = await ownRedis(() => startRedis(['--cluster-enabled', 'yes', '--cluster-port', busPort]));
  spare.cli('ACL', 'SETUSER', 'qa', 'on', '>pw', '~*', '&*', '+@all');
  for (const node of cluster.nodes) node.cli('CLUSTER', 'MEET', '127.0.0.1', String(spare.port), busPort);
  await until('the spare follows the first', () => spare.cli('CLUSTER', 'REPLICATE', idOf(first)) === 'OK');
  await until('the spare knows the cluster', () => spare.cli('CLUSTER', 'INFO').includes('cluster_state:ok'));
  await first.stop();
  spare.cli('CLUSTER', 'FAILOVER', 'TAKEOVER');
  await eventually(() => mock.text('/__sandbox/a/books/1')).toBe('1');
});
