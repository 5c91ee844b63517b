import { expect, test } from 'vitest';
import { ECHO, onChange, onMessage, onOpen, say, select, serveMessages } from './clients.js';

const FILES = {
  'db/people.csv': 'id,username\n1,ann\n2,tom\n',
  'db/orders.csv': 'id,owner\n10,1\n11,2\n',
  'WireMockCsv.json.conf': { signIn: { users: 'people' } },
};
const MINE = select('SELECT id FROM orders WHERE owner = ${request.token.sub}');
const NO_TOKEN = { error: expect.stringContaining('needs the header Authorization: Bearer') };

const signedIn = async (mock, user, options) => ({
  headers: { Authorization: `Bearer ${await mock.token(user, options)}` },
});

test('a live view shows each user their own rows, and tells one with no good token why not', async () => {
  const mock = await serveMessages([onOpen('/mine', MINE), onChange('orders', '/mine', MINE)], FILES);
  const callers = [
    await signedIn(mock, 'ann'),
    {},
    await signedIn(mock, 'tom'),
    await signedIn(mock, 'tom', { expiresIn: -1 }),
  ];
  const channels = [];
  for (const options of callers) channels.push(await mock.connect('/mine', options));
  const next = async () => (await Promise.all(channels.map(({ json }) => json()))).map(([first]) => first);
  expect(await next()).toEqual([[{ id: 10 }], NO_TOKEN, [{ id: 11 }], NO_TOKEN]);
  await mock.sandbox('default').addRows('orders', 'id,owner\n12,1\n13,2\n');
  expect(await Promise.all([channels[0].json(), channels[2].json()])).toEqual([
    [[{ id: 10 }, { id: 12 }]],
    [[{ id: 11 }, { id: 13 }]],
  ]);
});

test('"token" closes an action with or without SQL, by scope too, and a refused write is not made', async () => {
  const token = { scope: 'orders:write' };
  const mock = await serveMessages(
    [
      onMessage({ equalTo: 'clear' }, select({ query: 'DELETE FROM orders RETURNING id', token })),
      onMessage({ equalTo: 'hello' }, say('"hi"', { transformerParameters: { token: {} } })),
    ],
    FILES,
  );
  const answers = async (options) => {
    const { ask } = await mock.connect('/', options);
    return [JSON.parse(await ask('hello')), JSON.parse(await ask('clear'))];
  };
  expect(await answers({})).toEqual([NO_TOKEN, NO_TOKEN]);
  const lacking = { error: expect.stringContaining('lacks the scope orders:write') };
  expect(await answers(await signedIn(mock, 'ann'))).toEqual(['hi', lacking]);
  expect(await answers(await signedIn(mock, 'ann', token))).toEqual(['hi', [{ id: 10 }, { id: 11 }]]);
});

test("the configuration's token closes every query, and null opens one again", async () => {
  const stubs = [
    onOpen('/a', select('SELECT 1 AS one')),
    onOpen('/b', select({ query: 'SELECT 1 AS one', token: null })),
  ];
  const configuration = { ...FILES['WireMockCsv.json.conf'], token: {} };
  const mock = await serveMessages([...stubs, ECHO], { ...FILES, 'WireMockCsv.json.conf': configuration });
  const closed = await mock.connect('/a');
  expect([await closed.json(), await closed.ask('x')]).toEqual([[NO_TOKEN], 'x']);
  expect(await (await mock.connect('/b')).json()).toEqual([[{ one: 1 }]]);
});

test('with no signIn, an action that asks for a token is broken and not open', async () => {
  const mock = await serveMessages([onOpen('/', select({ query: 'SELECT * FROM prices', token: {} }))]);
  expect(await (await mock.connect('/')).json()).toEqual([{ error: expect.stringContaining('needs "signIn"') }]);
});
