import { expect, onTestFinished, vi } from 'vitest';
import { connect } from '../../../src/index.js';
import { launch } from '../../cli/launch.js';
import { serveFolder } from '../../support/server.js';
import { logOf, ORDERS, ringing } from '../orders.js';
import { ownRedis, redisTest } from './with-redis.js';

async function replicas(files = ORDERS, options = {}) {
  const { url: state } = await ownRedis();
  const a = await serveFolder(files, { state, ...options });
  return { state, a, another: (own = options) => serveFolder({}, { rootDir: a.root, state, ...own }) };
}

redisTest('replicas share a clock, and each planned write runs once though both try', async () => {
  const { a, another } = await replicas();
  const b = await another();
  await a.clock.freeze('2031-01-01');
  await b.text('/order');
  await Promise.all([a, b].flatMap((one) => Array.from({ length: 10 }, () => one.text('/soon'))));
  await Promise.all([a.clock.advance('PT1H'), b.clock.advance('PT2H')]);
  expect(await b.clock.get()).toEqual({ now: '2031-01-01T03:00:00.000Z', frozen: true });
  expect([await logOf(a), await b.text('/count')]).toEqual(['shipped 01:00:00;delivered 02:00:00;', '20']);
});

redisTest('the writes that a killed replica planned run once, before the next answer of another', async () => {
  const { state, a } = await replicas();
  const { child, urls, ended } = launch(['--root-dir', a.root, '--port', '0', '--state', state]);
  const doomed = connect((await urls())[0]).sandbox('t');
  await doomed.clock.freeze();
  await Promise.all(Array.from({ length: 200 }, () => fetch(`${doomed.url}/soon`)));
  // It dies in the middle of running them. The other replica has not heard of the sandbox yet.
  await doomed.clock.set({ frozen: false });
  const advancing = doomed.clock.advance('PT1S').catch(() => 'cut off');
  await new Promise((resolve) => setTimeout(resolve, 30));
  child.kill('SIGKILL');
  await Promise.all([advancing, ended]);
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(await a.text('/__sandbox/t/count')).toBe('200');
  await a.sandbox('t').clock.advance('P1D');
  expect(await a.text('/__sandbox/t/count')).toBe('200');
});

redisTest("a reset on one replica drops the other's delayed webhook", async () => {
  const { a, another } = await replicas({ 'mappings/a.json': ringing(1000) });
  const b = await another();
  await a.text('/ring');
  await b.reset();
  await a.text('/ring');
  await a.text('/__sandbox/last/ring');
  await vi.waitFor(() => a.sandbox('last').verify({ url: '/bell' }), 20_000);
  await vi.waitFor(() => b.verify({ url: '/bell' }, { times: 1 }));
});

redisTest('a new --now counts after a restart, unless the clock was set by hand', async () => {
  const { a, another } = await replicas(ORDERS, { now: '2030-01-01' });
  await Promise.all([a.clock.get(), a.sandbox('set').clock.set('2035-01-01')]);
  await a.close();
  const b = await another({ now: '2040-01-01' });
  const years = [b, b.sandbox('set')].map(async ({ clock }) => (await clock.get()).now.slice(0, 4));
  expect(await Promise.all(years)).toEqual(['2040', '2035']);
});

redisTest('a replica that starts on another day takes the day of those that run', async () => {
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true, now: new Date('2031-01-01T12:00:00Z') });
  onTestFinished(() => void vi.useRealTimers());
  const { a, another } = await replicas({
    'db/offers.csv': 'ends\n2020-01-03\n',
    'WireMockCsv.json.conf': { tables: { offers: { asOf: '2020-01-01' } } },
  });
  const ends = async (mock) => (await mock.sql('SELECT ends FROM offers')).map((row) => row.ends);
  await a.addRows('offers', [{ ends: '2000-01-01' }]);
  vi.setSystemTime(new Date('2031-01-05T12:00:00Z'));
  const b = await another();
  for (const mock of [b, a]) expect(await ends(mock)).toEqual(['2031-01-03', '2000-01-01']);
  await Promise.all([a.close(), b.close()]);
  expect(await ends(await another())).toEqual(['2031-01-07']);
});
