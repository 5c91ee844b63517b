import { describe, expect, test } from 'vitest';
import { csvStub, stub } from '../../support/server.js';
import { at, ECHO, eventually, onMessage, onOpen, say, select, serveMessages, to } from './clients.js';

const ID = '11111111-2222-4333-8444-555555555555';

describe('message triggers', () => {
  test('the lowest priority answers, and then the newest, and only that one', async () => {
    const mock = await serveMessages([
      { ...onMessage({ equalTo: 'urgent' }, say('first')), priority: 1 },
      onMessage({ matches: '.*' }, say('older')),
      onMessage({ matches: 'u.*' }, say('newer')),
    ]);
    const client = await mock.connect('/any');
    for (const text of ['urgent', 'usual', 'other']) client.send(text);
    expect(await client.take(3)).toEqual(['first', 'newer', 'older']);
  });

  test("a template sees the message and the channel's request, and their text stays text", async () => {
    const data = '{{request.path.room}} {{request.query.who}} {{request.headers.X-Team}}: {{message.body}}';
    const mock = await serveMessages([{ trigger: { channel: at('/chat/{room}') }, actions: [say(data)] }, ECHO]);
    const client = await mock.connect('/chat/blue?who=ann', { headers: { 'X-Team': 'qa' } });
    expect(await client.ask('<"{{now}}">')).toBe('blue ann qa: <"{{now}}">');
    expect(await (await mock.connect('/elsewhere')).ask('hi')).toBe('hi');
  });

  test("every form of WireMock's bodies is sent, in the order of the actions", async () => {
    const send = (body) => ({ type: 'send', channelTarget: { type: 'originating' }, message: { body } });
    const bodies = [
      'short',
      { data: { said: '{{message.body}}', nothing: null } },
      { data: 'AQL/', encoding: 'binary' },
      { data: '{{message.bodyAsBase64}}', isBinary: true },
      { filePath: '__files/a.txt' },
      { filePath: 'b.bin' },
      { data: '' },
    ];
    const files = { '__files/a.txt': 'é {{kept}}', '__files/b.bin': Buffer.from([0xff, 0]) };
    const client = await (await serveMessages([{ actions: bodies.map(send) }], files)).connect('/');
    client.send('a"b');
    expect(await client.take(7)).toEqual([
      'short',
      '{"said":"a\\"b","nothing":null}',
      Buffer.from([1, 2, 255]),
      Buffer.from('a"b'),
      'é {{kept}}',
      Buffer.from([0xff, 0]),
      '',
    ]);
  });

  test('a broadcast reaches the channels that match, worded from the sender', async () => {
    const mock = await serveMessages([
      onMessage({ equalTo: 'go' }, say('{{request.query.who}}!', to('/chat')), say('done')),
      ECHO,
    ]);
    const [ann, bob, other] = await Promise.all(
      ['/chat?who=ann', '/chat?who=bob', '/other'].map((path) => mock.connect(path)),
    );
    ann.send('go');
    expect(await ann.take(2)).toEqual(['ann!', 'done']);
    expect(await bob.take()).toEqual(['ann!']);
    expect(await other.ask('nothing before')).toBe('nothing before');
  });

  test('a failure sends an error, skips the later actions and leaves the channel open', async () => {
    const missing = { message: { body: { filePath: 'gone.txt' } } };
    const mock = await serveMessages([onMessage({ equalTo: 'file' }, missing, say('ok')), ECHO]);
    const client = await mock.connect('/');
    expect(JSON.parse(await client.ask('file')).error).toMatch(
      /^message-mappings\/stubs.json: message: actions.0.message.body.filePath: there is no file "gone.txt"/,
    );
    expect(await client.ask('still')).toBe('still');
  });
});

describe('HTTP triggers', () => {
  const onRequest = (requestPattern, ...actions) => ({ trigger: { type: 'http-request', requestPattern }, actions });

  test('every stub that matches fires, whether or not an HTTP stub answers', async () => {
    const mock = await serveMessages([
      onRequest({ urlPathTemplate: '/orders/{id}' }, say('{{request.path.id}} {{request.body}}', to('/feed'))),
      onRequest({ method: 'POST' }, say('a post', to('/feed'))),
    ]);
    const client = await mock.connect('/feed');
    expect(await mock.status('/orders/7', { body: 'paid' })).toBe(404);
    expect(await client.take(2)).toEqual(['7 paid', 'a post']);
  });

  test("http-stub fires for that stub alone, and its SQL sees the request's write", async () => {
    const write = csvStub(
      '/prices/{symbol}',
      { query: 'UPDATE prices SET price = @{$.price} WHERE symbol = ${symbol}' },
      {},
      { id: ID },
    );
    const query = { query: 'SELECT price, @{$.by} AS "by" FROM prices WHERE symbol = ${watch}', resultType: 'object' };
    const mock = await serveMessages(
      [{ trigger: { type: 'http-stub', stubId: ID.toUpperCase() }, actions: [select(query, to('/feed'))] }],
      {
        'mappings/a.json': { mappings: [write, stub('/other')] },
      },
    );
    const [acme, bolt] = await Promise.all([mock.connect('/feed?watch=ACME'), mock.connect('/feed?watch=BOLT')]);
    await mock.request('/other');
    await mock.request('/prices/ACME', { body: { price: 12, by: 'ann' } });
    expect(await acme.json()).toEqual([{ price: 12, by: 'ann' }]);
    expect(await bolt.json()).toEqual([{ price: 2.5, by: 'ann' }]);
  });

  test('a handshake is no HTTP trigger, unless a stub opens the channel, which then is the originating one', async () => {
    const opener = { id: ID, request: { url: '/ws' }, response: { openWebsocketChannel: true } };
    const mock = await serveMessages(
      [
        { trigger: { type: 'http-stub', stubId: ID }, actions: [say('welcome')] },
        onRequest({ url: '/plain' }, say('no', to('/plain'))),
        ECHO,
      ],
      { 'mappings/a.json': opener },
    );
    expect(await (await mock.connect('/ws')).take()).toEqual(['welcome']);
    expect(await (await mock.connect('/plain')).ask('first')).toBe('first');
  });
});

describe('open triggers', () => {
  test('all that match fire in the order written, before any message is answered', async () => {
    const mock = await serveMessages([
      onOpen('/a', say('one')),
      onOpen('/b', say('no')),
      onOpen('/{x}', say('two')),
      ECHO,
    ]);
    const client = await mock.connect('/a');
    client.send('three');
    expect(await client.take(3)).toEqual(['one', 'two', 'three']);
  });
});

describe('files', () => {
  test('a first file, an edit and a removal apply to a channel that is open', async () => {
    const mock = await serveMessages([], {}, { watch: true });
    const client = await mock.connect('/');
    await mock.admin('POST', '/message-mappings', ECHO);
    for (const [content, wanted] of [
      [onMessage(undefined, say('one')), 'one'],
      [onMessage(undefined, say('two')), 'two'],
      [null, 'hi'],
    ]) {
      mock.write({ 'message-mappings/deep/a.json': content });
      await eventually(() => client.ask('hi')).toBe(wanted);
    }
  });

  test('a broken edit leaves the last good version, and is logged', async () => {
    const mock = await serveMessages([onMessage(undefined, say('good'))]);
    mock.write({ 'message-mappings/stubs.json': { messageMappings: [onMessage(undefined, say('{{#if}'))] } });
    await mock.reload();
    expect(await (await mock.connect('/')).ask('hi')).toBe('good');
    expect(mock.logged).toEqual([
      expect.stringMatching(/^error: message-mappings\/stubs.json: actions.0.message.body.data: /),
    ]);
  });

  test('a first file that comes later has its faults logged', async () => {
    const mock = await serveMessages([]);
    mock.write({ 'message-mappings/a.json': onOpen('/', select('SELECT cost FROM prices')) });
    await mock.reload();
    expect(mock.logged).toEqual([
      expect.stringMatching(/^error: message-mappings\/a.json: actions.0: query: .*"cost"/),
    ]);
  });

  test('a stub that never loaded answers with its fault', async () => {
    const mock = await serveMessages([onMessage(undefined, { message: { body: { dat: 'x' } } })]);
    expect(await (await mock.connect('/')).ask('hi')).toMatch(
      /^\{"error":".*stubs.json: actions.0.message.body: there is nothing to send/,
    );
  });

  test('YAML serves as well', async () => {
    const yaml =
      'trigger:\n  type: open\nactions:\n  - transformers: [csv]\n    transformerParameters:\n      resultType: value\n      query: |\n        SELECT count(*) -- all\n        FROM prices\n';
    const mock = await serveMessages([], { 'message-mappings/a.yaml': yaml });
    expect(await (await mock.connect('/')).take()).toEqual(['2']);
  });
});
