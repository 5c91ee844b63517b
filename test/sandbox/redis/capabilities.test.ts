import { expect } from 'vitest';
import { ECHO, liveView, onMessage, say, select, serveMessages, to } from '../../protocols/messages/clients.js';
import { refusal, serveProvider } from '../../protocols/sign-in/provider.js';
import { csvStub, serveFolder, stub } from '../../support/server.js';
import { inBox } from '../shop.js';
import { ownRedis, redisTest } from './with-redis.js';

/** Two replicas, each on its own copy of the folder. */
async function twice(serve) {
  const { url } = await ownRedis();
  return [await serve({ state: url }), await serve({ state: url })];
}

const PRICE = select({ query: "SELECT price FROM prices WHERE symbol = 'ACME'", resultType: 'value' });
const SET_PRICE = { 'mappings/set.json': csvStub('/set/{price}', { query: 'UPDATE prices SET price = ${price}' }) };

redisTest("a write or a reset on one replica is pushed to its sandbox's channels on another", async () => {
  const [a, b] = await twice((options) => serveMessages([...liveView('/live', PRICE), ECHO], SET_PRICE, options));
  const [socket, outside] = [await a.connect('/__sandbox/t/live'), await a.connect('/live')];
  expect([await socket.take(), await outside.take()]).toEqual([['10'], ['10']]);
  await b.request('/set/11', inBox('t'));
  expect(await socket.take()).toEqual(['11']);
  await b.sandbox('t').reset();
  expect(await socket.take()).toEqual(['10']);
  expect(await outside.ask('nothing came before this')).toBe('nothing came before this');
});

redisTest('a message reaches the channels of every replica once, and is in the one journal', async () => {
  const chat = onMessage(undefined, say('{{message.body}}', to('/chat')));
  const [a, b] = await twice((options) => serveMessages([chat], {}, options));
  const [ann, bob] = [await a.connect('/chat'), await b.connect('/chat')];
  expect([await ann.ask('one'), await bob.take()]).toEqual(['one', ['one']]);
  expect([await bob.ask('two'), await ann.take()]).toEqual(['two', ['two']]);
  await a.sandbox('default').send('/chat', 'three');
  expect([await ann.take(), await bob.take()]).toEqual([['three'], ['three']]);
  expect([await a.channelCount(), await b.channelCount()]).toEqual([2, 2]);
  const [one, other] = await Promise.all([a, b].map((mock) => mock.admin('GET', '/messages')));
  expect(one.json).toEqual(other.json);
  for (const text of ['"one"', '"two"']) expect(one.text).toContain(text);
});

redisTest('a code of one replica is good once on any, and its tokens on all', async () => {
  const [a, b] = await twice((options) => serveProvider({ issuer: 'https://id.test' }, {}, options));
  expect(await a.text('/.well-known/jwks.json')).toBe(await b.text('/.well-known/jwks.json'));
  const { json } = await b.redeem((await a.sentBack()).code);
  expect((await a.orders(json.access_token)).json).toEqual([10, 12]);

  const { code } = await a.sentBack({ scope: 'openid' });
  const race = await Promise.all([a, b, a, b].map((mock) => mock.redeem(code)));
  expect(race.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400]);

  const { refresh_token } = await a.logIn();
  expect((await b.refresh(refresh_token)).status).toBe(200);
  expect(refusal(await a.refresh(refresh_token))).toMatch(/^400 invalid_grant/);
});

redisTest("a violation on one replica is listed, and cleared, on another's sandbox of that name", async () => {
  const parameters = [{ name: 'limit', in: 'query', schema: { type: 'integer' } }];
  const contract = {
    openapi: '3.0.3',
    info: { title: 'Books', version: '1' },
    paths: { '/books': { get: { parameters, responses: { 200: { description: 'All' } } } } },
  };
  const files = {
    'openapi.json': contract,
    'WireMockCsv.json.conf': { openapi: { file: 'openapi.json' } },
    'mappings/m.json': stub('/books', ''),
  };
  const [a, b] = await twice((options) => serveFolder(files, options));
  const listed = async (mock, name) => (await mock.request('/__admin/csv/violations', inBox(name))).json.violations;
  await a.request('/books?limit=many', inBox('t'));
  expect(JSON.stringify(await listed(b, 't'))).toContain('limit');
  expect([(await listed(b, 't')).length, await listed(b, 'default')]).toEqual([1, []]);
  await b.sandbox('t').reset();
  expect(await listed(a, 't')).toEqual([]);
});
