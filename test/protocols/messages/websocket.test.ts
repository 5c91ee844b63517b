import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { makeFolder } from '../../support/folder.js';
import { csvStub, stub } from '../../support/server.js';
import {
  at,
  connect,
  ECHO,
  eventually,
  listen,
  onMessage,
  onOpen,
  PRICES,
  say,
  select,
  serveMessages,
} from './clients.js';

const SLOW_ROWS = { query: 'SELECT * FROM prices', stream: { delay: 3_600_000 } };
const MEGABYTE = 'x'.repeat(1024 * 1024);

describe('the handshake', () => {
  test('it succeeds on any path of an empty folder, with the first subprotocol, and is not unmatched', async () => {
    const mock = await serveMessages([]);
    expect((await mock.connect('/a/b?c', { protocols: ['v2', 'v1'] })).socket.protocol).toBe('v2');
    const { requests } = (await mock.admin('GET', '/requests')).json;
    expect(requests).toMatchObject([{ request: { url: '/a/b?c' }, response: { status: 101 }, wasMatched: true }]);
  });

  test('it works over TLS', async () => {
    const mock = await serveMessages([ECHO], {}, { httpsPort: 0 });
    expect(await (await connect(mock.httpsUrl, '/', { rejectUnauthorized: false })).ask('hi')).toBe('hi');
  });

  test('only a stub that names the Upgrade header refuses it, and a scenario can let the next try in', async () => {
    const refusal = {
      request: { headers: { upgrade: { equalTo: 'websocket' } } },
      response: { status: 401, body: 'not yet' },
      scenarioName: 'retry',
      requiredScenarioState: 'Started',
      newScenarioState: 'open',
    };
    const mock = await serveMessages([ECHO], {
      'mappings/a.json': { mappings: [refusal, stub('/a', 'plain', { priority: 1 })] },
    });
    await expect(mock.connect('/a')).rejects.toThrow('401 not yet');
    expect(await (await mock.connect('/a')).ask('hi')).toBe('hi');
    expect(await mock.text('/a')).toBe('plain');
  });

  test('a stub with openWebsocketChannel adds its headers, and may choose the subprotocol', async () => {
    const headers = { 'Set-Cookie': 'a={{request.query.a}}', 'Sec-WebSocket-Protocol': 'v1' };
    const response = { openWebsocketChannel: true, headers, transformers: ['response-template'] };
    const mock = await serveMessages([ECHO], { 'mappings/a.json': { request: { urlPath: '/a' }, response } });
    const client = await mock.connect('/a?a=1', { protocols: ['v2', 'v1'] });
    expect([client.socket.protocol, client.response.headers['set-cookie'], await client.ask('hi')]).toEqual([
      'v1',
      ['a=1'],
      'hi',
    ]);
  });

  test('a page of another origin is refused, unless CORS is on', async () => {
    const mock = await serveMessages([]);
    for (const origin of ['https://example.com', 'http://localhost.example.com', 'null', 'http://mocks.test:81'])
      await expect(mock.connect('/', { origin, headers: { Host: 'mocks.test' } })).rejects.toThrow(
        /^403 .*--enable-stub-cors/,
      );
    for (const origin of ['http://localhost:5173', 'https://127.0.0.1', 'http://[::1]:3000', 'http://mocks.test'])
      await mock.connect('/', { origin, headers: { Host: 'mocks.test' } });
    expect(await mock.channelCount()).toBe(4);
    await (await serveMessages([], {}, { enableStubCors: true })).connect('/', { origin: 'https://example.com' });
  });

  test('one without its key is a 400, and takes no room', async () => {
    const mock = await serveMessages([], {}, { maxChannels: 1 });
    const { status, text } = await mock.request('/', { headers: { Connection: 'Upgrade', Upgrade: 'websocket' } });
    expect([status, text]).toEqual([400, expect.stringContaining('Sec-WebSocket-Key')]);
    await eventually(() => mock.connect('/').then(() => 'open', String)).toBe('open');
  });
});

describe('frames', () => {
  test('binary frames are matched, echoed and journalled as bytes', async () => {
    const mock = await serveMessages([onMessage({ binaryEqualTo: 'AP8=' }, say('known')), ECHO]);
    const client = await mock.connect('/');
    expect(await client.ask(Buffer.from([0, 255]))).toBe('known');
    expect(await client.ask(Buffer.from([254, 1]))).toEqual(Buffer.from([254, 1]));
    expect((await mock.admin('GET', '/messages')).json.messageServeEvents[1].message).toEqual({ base64Body: '/gE=' });
  });

  test('messages on both sides of each size of frame come back whole, and in order', async () => {
    const client = await (await serveMessages([ECHO])).connect('/');
    const bodies = [0, 125, 65_536, 126, 127, 65_535, 2].flatMap((bytes) => [
      'é'.repeat(bytes >> 1) + 'x'.repeat(bytes % 2),
      Buffer.alloc(bytes, 255),
    ]);
    for (const body of bodies) client.send(body);
    expect(await client.take(bodies.length)).toEqual(bodies);
  });

  test('fragments are one message, though they split a character and a ping comes between', async () => {
    const { socket, take } = await (await serveMessages([ECHO])).connect('/');
    const bytes = Buffer.from('aéb');
    socket.send(bytes.subarray(0, 2), { binary: false, fin: false });
    socket.ping('there?');
    expect(String((await once(socket, 'pong'))[0])).toBe('there?');
    socket.send(bytes.subarray(2), { binary: false });
    expect(await take()).toEqual(['aéb']);
  });

  test('a close with a code is answered with it, and the messages before it still count', async () => {
    const mock = await serveMessages([onMessage(undefined, select("INSERT INTO prices VALUES ('C', 1)"))]);
    const client = await mock.connect('/');
    client.send('last');
    client.socket.close(4001, 'bye');
    expect(await client.closed).toEqual([4001, 'bye']);
    await eventually(mock.channelCount).toBe(0);
    expect((await mock.sandbox('default').changes()).tables.prices.inserted).toHaveLength(1);
  });

  test('a message over --max-body-size, or text that is not UTF-8, closes only its channel', async () => {
    const mock = await serveMessages([ECHO], {}, { maxBodySize: 100 });
    const [large, garbled, sound] = await Promise.all(['/large', '/garbled', '/'].map((path) => mock.connect(path)));
    large.send('x'.repeat(101));
    garbled.socket.send(Buffer.from([0xff]), { binary: false });
    expect([(await large.closed)[0], (await garbled.closed)[0]]).toEqual([1009, 1007]);
    expect(await sound.ask('x'.repeat(100))).toHaveLength(100);
    expect(mock.logged).toContainEqual(expect.stringMatching(/\/large: closed.*--max-body-size/));
    expect(await mock.channelCount()).toBe(1);
  });
});

describe('limits', () => {
  test('--max-channels counts WebSockets, event streams and streams in all sandboxes, and frees what closes', async () => {
    const mock = await serveMessages(
      [onOpen('/events', say('hi'))],
      { 'mappings/a.json': csvStub('/rows', SLOW_ROWS) },
      { maxChannels: 3 },
    );
    const open = [await mock.connect('/__sandbox/a/'), await mock.listen('/events'), await mock.listen('/rows')];
    await expect(mock.connect('/')).rejects.toThrow(/^503 .*--max-channels/);
    expect((await mock.listen('/events')).response.statusCode).toBe(503);
    expect(await mock.text('/rows')).toContain('--max-channels');
    for (const { socket, request } of open) {
      socket?.terminate();
      request?.destroy();
      await eventually(() => mock.connect('/').then(() => 'open', String)).toBe('open');
    }
  });

  test('the limit holds for handshakes that come at once, before messages are loaded', async () => {
    const mock = await serveMessages([], {}, { maxChannels: 2 });
    const tries = await Promise.allSettled([1, 2, 3, 4, 5].map(() => mock.connect('/')));
    expect(tries.filter(({ status }) => status === 'fulfilled')).toHaveLength(2);
  });

  test('a client that vanishes in the middle of a stream leaves nothing behind', async () => {
    const mock = await serveMessages([onOpen('/', select(SLOW_ROWS))]);
    const timers = () => process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length;
    const clients = await Promise.all(Array.from({ length: 30 }, () => mock.connect('/')));
    await eventually(timers).toBeGreaterThanOrEqual(30);
    for (const { response } of clients) response.socket.resetAndDestroy();
    await eventually(mock.channelCount).toBe(0);
    expect(timers()).toBeLessThan(10);
  });

  test.each(['connect', 'listen'])(
    'a client that never reads is closed at the backlog, and others go on (%s)',
    async (open) => {
      const mock = await serveMessages([onOpen('/deaf', say('hi')), ECHO]);
      const [deaf, other] = [await mock[open]('/deaf'), await mock.connect('/')];
      (deaf.socket ?? deaf.response).pause();
      let sent = 0;
      while (sent < 100 && (await mock.send('/deaf', MEGABYTE)) === 1) sent++;
      expect(sent).toBeGreaterThanOrEqual(16);
      expect(sent).toBeLessThan(100);
      expect(mock.logged).toEqual([expect.stringMatching(/\/deaf: closed, .* 16 MB/)]);
      expect([await mock.channelCount(), await other.ask('hi')]).toEqual([1, 'hi']);
    },
  );

  test('so is one that only pings', async () => {
    const mock = await serveMessages([ECHO]);
    const { socket } = await mock.connect('/');
    socket.pause();
    const payload = Buffer.alloc(125);
    await eventually(() => {
      for (let ping = 0; ping < 20_000; ping++) socket.ping(payload, true, () => {});
      return mock.channelCount();
    }).toBe(0);
  });

  test('a stream that is larger than the backlog waits for its client', async () => {
    const query =
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 400) SELECT i || printf('%.100000c', 'x') FROM n";
    const mock = await serveMessages([onMessage(undefined, select({ query, resultType: 'array', stream: {} }))]);
    const client = await mock.connect('/');
    client.socket.pause();
    client.send('go');
    await mock.admin('POST', '/messages/wait', {});
    expect(await mock.channelCount()).toBe(1);
    client.socket.resume();
    expect((await client.take(400)).map((text) => Number.parseInt(text, 10))).toEqual(
      Array.from({ length: 400 }, (_, at) => at + 1),
    );
  });
});

describe('closing the server', () => {
  const files = {
    'mappings/a.json': csvStub('/rows', SLOW_ROWS),
    'message-mappings/a.json': onOpen('/live', select(SLOW_ROWS)),
  };
  const openAll = async (url) => {
    const clients = [await connect(url, '/live'), await listen(url, '/live'), await listen(url, '/rows')];
    (await connect(url, '/deaf')).socket.pause();
    return () => Promise.all(clients.map(({ closed }) => closed));
  };
  /** The stream of rows is cut, so that its client does not take it for the whole. */
  const ENDS = [[1001, 'The server is closing.'], true, false];

  test('close() ends channels in good order', async () => {
    const mock = await serveMessages([], files);
    const ends = await openAll(mock.url);
    await mock.close();
    expect(await ends()).toEqual(ENDS);
  });

  test('so does SIGTERM, and the process ends', async () => {
    const root = makeFolder({ 'db/prices.csv': PRICES, ...files });
    const child = spawn(process.execPath, ['dist/cli/main.js', '--root-dir', root, '--port', '0']);
    onTestFinished(() => void child.kill('SIGKILL'));
    let output = '';
    child.stdout.on('data', (text) => {
      output += text;
    });
    await eventually(() => output).toMatch(/http:\/\/localhost:\d+/);
    const url = /http:\/\/localhost:\d+/.exec(output)[0];
    const ends = await openAll(url);
    const waiting = fetch(`${url}/__admin/messages/wait`, { method: 'POST', body: '{"timeoutMillis": 3600000}' }).catch(
      () => 'cut',
    );
    await fetch(`${url}/__admin/messages`);
    const exited = once(child, 'exit');
    child.kill('SIGTERM');
    expect([await ends(), await waiting, await exited]).toEqual([ENDS, 'cut', [0, null]]);
  });
});

describe('a proxy stub', () => {
  async function target() {
    const server = new WebSocketServer({
      port: 0,
      host: '127.0.0.1',
      verifyClient: ({ req }) => req.url !== '/locked',
    });
    onTestFinished(() => server.close());
    server.on('connection', (socket, { url }) => {
      socket.on('message', (data, binary) =>
        String(data) === 'close' ? socket.close(4002, 'done') : socket.send(data, { binary }),
      );
      socket.send(`real ${url}`);
    });
    await once(server, 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  }

  test('it passes a WebSocket through, with its subprotocol, frames, close code and refusal', async () => {
    const mock = await serveMessages([ECHO], {}, { proxyAll: await target() });
    const client = await mock.connect('/feed?a=1', { protocols: ['v1'] });
    expect([client.socket.protocol, ...(await client.take())]).toEqual(['v1', 'real /feed?a=1']);
    expect(await client.ask(Buffer.from([255]))).toEqual(Buffer.from([255]));
    client.send('close');
    expect(await client.closed).toEqual([4002, 'done']);
    await expect(mock.connect('/locked')).rejects.toThrow(/^401/);
  });

  test('a message stub that names the channel comes first, by priority', async () => {
    const proxyAll = await target();
    const first = { priority: 1, request: { urlPath: '/real' }, response: { proxyBaseUrl: proxyAll } };
    const mock = await serveMessages(
      [{ trigger: { type: 'open', channel: at('/{name}') }, actions: [say('mock')] }],
      { 'mappings/a.json': first },
      { proxyAll },
    );
    expect(await (await mock.connect('/mine')).take()).toEqual(['mock']);
    expect(await (await mock.listen('/mine')).take()).toEqual(['data: mock']);
    expect(await (await mock.connect('/real')).take()).toEqual(['real /real']);
  });

  test('the origin is checked, and it counts towards --max-channels', async () => {
    const mock = await serveMessages([], {}, { proxyAll: await target(), maxChannels: 1 });
    await expect(mock.connect('/', { origin: 'https://example.com' })).rejects.toThrow(/^403/);
    await expect(mock.connect('/locked')).rejects.toThrow(/^401/);
    const client = await mock.connect('/');
    await expect(mock.connect('/')).rejects.toThrow(/^503/);
    client.socket.terminate();
    await eventually(() => mock.connect('/').then(() => 'open', String)).toBe('open');
  });
});
