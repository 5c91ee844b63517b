import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { ownRedis, redisTest } from '../../sandbox/redis/with-redis.js';
import { serveFolder } from '../../support/server.js';

const overviewOf = async (mock, prefix = '') => (await mock.request(`${prefix}/__admin/csv/overview`)).json;

async function connect(mock) {
  const socket = new WebSocket(mock.url.replace('http', 'ws'));
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return socket;
}

test("the overview is that of the request's sandbox", async () => {
  const mock = await serveFolder({ 'db/t.csv': 'n\n1\n' });
  await mock.request('/__sandbox/a/__admin/csv/tables/t/rows', { body: [{ n: 2 }] });
  const unused = { isRecording: false, hasContract: false, hasChannels: false, hasServices: false };
  expect(await overviewOf(mock)).toMatchObject({
    ...unused,
    sandbox: 'default',
    changedRows: 0,
    tables: [{ rows: 1 }],
  });
  expect(await overviewOf(mock, '/__sandbox/a')).toMatchObject({ sandbox: 'a', changedRows: 1, tables: [{ rows: 2 }] });
});

redisTest('replicas have channels only once one is open, on any of them', async () => {
  const { url: state } = await ownRedis();
  const [one, other] = [await serveFolder({}, { state }), await serveFolder({}, { state })];
  expect((await overviewOf(one)).hasChannels).toBe(false);
  await connect(other);
  await expect.poll(async () => (await overviewOf(one)).hasChannels, { timeout: 15_000 }).toBe(true);
});

test("one channel's messages come newest first, a page at a time", async () => {
  const mock = await serveFolder();
  const [first, second] = [await connect(mock), await connect(mock)];
  for (const text of ['1', '2', '3']) first.send(text);
  second.send('other');
  await mock.admin('POST', '/messages/wait-for-count', { count: 4, timeoutMillis: 15_000 });
  const [{ id }] = (await mock.admin('GET', '/channels')).json.channels;
  const { messageServeEvents, meta } = (await mock.admin('GET', `/csv/messages?channel=${id}&limit=2`)).json;
  expect([messageServeEvents.map(({ message }) => message.body), meta.total]).toEqual([['3', '2'], 3]);
});
