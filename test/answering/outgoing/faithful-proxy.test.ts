import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { serveStubs, stub } from '../../support/server.js';

async function listening(handler) {
  const server = http.createServer({ maxHeaderSize: 100_000 }, handler);
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return Object.assign(server, { sockets, url: `http://127.0.0.1:${server.address().port}` });
}

const proxyTo = (proxyBaseUrl, options, response) =>
  serveStubs([{ request: {}, response: { proxyBaseUrl, ...response } }], options);

async function before(handler, options = {}, response = {}) {
  const target = await listening(handler);
  return { ...(await proxyTo(target.url, options, response)), target };
}

const open = async (server, path = '/') => (await once(http.get(server.url + path, { agent: false }), 'response'))[0];
const lastEntry = async (server) => (await server.admin('GET', '/requests')).json.requests[0];
const poll = (read) => expect.poll(read, { timeout: 10_000 });

describe('a request', () => {
  test('keeps its gzip, while stubs see the text', async () => {
    const seen = [];
    const server = await before(async (request, response) => {
      seen.push(request.headers['content-encoding'], await buffer(request));
      response.end();
    });
    const body = zlib.gzipSync('hello');
    await server.request('/', { body, headers: { 'Content-Encoding': 'gzip' } });
    expect(seen).toEqual(['gzip', body]);
    expect((await lastEntry(server)).request.body).toBe('hello');
  });

  test('and its answer lose the headers of one hop, and no other', async () => {
    const server = await before((request, response) => {
      response.writeHead(200, {
        Connection: 'X-Hop',
        'X-Hop': '1',
        'X-End': ['1', '2'],
        'Proxy-Authenticate': 'Basic',
      });
      response.end(JSON.stringify(request.rawHeaders));
    });
    const headers = {
      Connection: 'close, X-A',
      'x-a': '1',
      'Proxy-Authorization': 'Basic eDp5',
      TE: 'trailers',
      'X-b': ['1', '2'],
    };
    const answer = await server.request('/', { method: 'DELETE', headers });
    const host = server.target.url.slice(7);
    expect(answer.json).toEqual(['Host', host, 'X-b', '1', 'X-b', '2', 'Via', '1.1 csvmock', 'Connection', 'close']);
    expect(Object.keys(answer.headers).filter((name) => /^(?:x-|proxy)/.test(name))).toEqual(['x-end']);
  });

  test('and its answer may have 40 KB of headers', async () => {
    const server = await before((request, response) => response.setHeader('X-Big', request.headers['x-big']).end());
    const answer = await server.request('/', { headers: { 'X-Big': 'x'.repeat(40_000) }, maxHeaderSize: 100_000 });
    expect(answer.headers['x-big']).toHaveLength(40_000);
  });

  test('counts Max-Forwards down, and stops at 0', async () => {
    const server = await before((request, response) => response.end(request.headers['max-forwards']));
    const ask = (left) => server.text('/', { method: 'OPTIONS', headers: { 'Max-Forwards': left } });
    expect([await ask('3'), await ask('0')]).toEqual(['2', '']);
  });
});

describe('an answer', () => {
  test('to HEAD has the length that the target gave, or none', async () => {
    const server = await before(({ url }, response) =>
      response.writeHead(200, url === '/known' ? { 'Content-Length': 7 } : {}).end(),
    );
    const length = async (path) => (await server.request(path, { method: 'HEAD' })).headers['content-length'];
    expect([await length('/known'), await length('/unknown')]).toEqual(['7', undefined]);
  });

  test('that is packed twice stays so, and is recorded as its text', async () => {
    const twice = zlib.gzipSync(zlib.gzipSync('hello'));
    const server = await before((_, response) => response.setHeader('Content-Encoding', 'gzip, gzip').end(twice));
    const answer = await server.request('/', { headers: { 'Accept-Encoding': 'gzip' } });
    expect([answer.headers['content-encoding'], answer.bytes]).toEqual(['gzip, gzip', twice]);
    const [{ response }] = (await server.admin('POST', '/recordings/snapshot', { persist: false })).json.mappings;
    expect([response.body, response.headers['Content-Encoding']]).toEqual(['hello', undefined]);
  });

  test.each([0, 150])('keeps its trailers, also after %d ms, and is not gzipped', async (wait) => {
    const server = await before((_, response) => {
      response.write('body');
      response.addTrailers({ 'X-Sum': '7' });
      setTimeout(() => response.end(), wait);
    });
    const [answer] = await once(
      http.get(server.url, { agent: false, headers: { 'Accept-Encoding': 'gzip' } }),
      'response',
    );
    expect([await text(answer), answer.trailers]).toEqual(['body', { 'x-sum': '7' }]);
  });

  test.each(['Connection: Upgrade\r\nUpgrade: other\r\n', ''])(
    'of 101 that nobody asked for is an error (%#)',
    async (lines) => {
      const server = await before(({ socket }) => socket.write(`HTTP/1.1 101 Switching Protocols\r\n${lines}\r\n`));
      expect((await server.request('/')).json.error).toContain('it answered 101');
      await poll(() => server.target.sockets.size).toBe(0);
    },
  );

  test('is dribbled if the stub says so', async () => {
    const chunkedDribbleDelay = { numberOfChunks: 2, totalDuration: 100 };
    const server = await before(
      (_, response) => response.setHeader('Content-Type', 'text/event-stream').end('abcd'),
      {},
      { chunkedDribbleDelay },
    );
    const started = performance.now();
    expect(await server.text('/')).toBe('abcd');
    expect(performance.now() - started).toBeGreaterThan(95);
  });
});

describe('a stream', () => {
  /** The target has sent "one", and waits. */
  async function begun(headers, options = {}) {
    let rest: http.ServerResponse;
    const server = await before((_, response) => {
      rest = response.writeHead(200, headers);
      response.write('one');
    }, options);
    await server.admin('POST', '/recordings/start', { persist: false });
    const answer = await open(server);
    await once(answer, 'readable');
    expect(String(answer.read())).toBe('one');
    const recorded = async () =>
      (await server.admin('POST', '/recordings/stop')).json.mappings.map(({ response }) => response.body);
    return { server, answer, rest, recorded };
  }
  const EVENTS = { 'Content-Type': 'text/event-stream' };

  test.each([EVENTS, {}, { 'Content-Length': 6 }])(
    'with %j arrives as it comes, and is journalled and recorded',
    async (headers) => {
      const { server, answer, rest, recorded } = await begun(headers);
      expect((await lastEntry(server)).response.status).toBe(200);
      rest.end('two');
      expect(await text(answer)).toBe('two');
      expect((await lastEntry(server)).response.body).toBe('onetwo');
      expect(await recorded()).toEqual(['onetwo']);
    },
  );

  test('is closed when its client leaves, and the events so far are recorded', async () => {
    const { server, answer, recorded } = await begun(EVENTS);
    answer.destroy();
    await poll(() => server.target.sockets.size).toBe(0);
    expect(await recorded()).toEqual(['one']);
  });

  test('that breaks off does so for the client too, and makes no stub', async () => {
    const { server, answer, rest, recorded } = await begun({});
    rest.destroy();
    await expect(text(answer)).rejects.toThrow('aborted');
    expect(await recorded()).toEqual([]);
    expect((await server.admin('POST', '/recordings/snapshot', {})).json.mappings).toEqual([]);
    expect(server.logged).toEqual([expect.stringContaining('/ was not recorded: its answer broke off')]);
  });

  test('over --max-body-size passes whole, and only its start is kept', async () => {
    const { server, answer, rest, recorded } = await begun({}, { maxBodySize: 100 });
    rest.end('x'.repeat(3_000_000));
    expect(await text(answer)).toHaveLength(3_000_000);
    expect((await lastEntry(server)).response.body).toHaveLength(100);
    expect(await recorded()).toEqual([]);
  });

  test('is cut after --proxy-timeout of silence', async () => {
    const { answer } = await begun(EVENTS, { proxyTimeout: 1000 });
    await expect(text(answer)).rejects.toThrow('aborted');
  });

  test('does not keep the server from closing', async () => {
    const { server, answer } = await begun(EVENTS);
    answer.on('error', () => {});
    await server.close();
    await poll(() => server.target.sockets.size).toBe(0);
  });

  test('is read from the target no faster than the client reads it', async () => {
    let written = 0;
    const server = await before(async (_, response) => {
      for (; written < 500; written++) if (!response.write(Buffer.alloc(1 << 20))) await once(response, 'drain');
    });
    (await open(server)).on('error', () => {});
    const counts = [];
    const hasStopped = () => counts.push(written) > 1 && counts.at(-2) === written;
    await expect.poll(hasStopped, { interval: 300, timeout: 20_000 }).toBe(true);
    expect(written).toBeLessThan(100);
  });
});

async function echoingTarget() {
  const target = await listening();
  const verifyClient = ({ req }, done) => done(req.url !== '/refused', 401);
  new WebSocketServer({ server: target, verifyClient }).on('connection', (socket, request) => {
    socket.send(`welcome to ${request.url}`);
    socket.on('message', (data, binary) =>
      String(data) === 'bye' ? socket.close(4001, 'done') : socket.send(data, { binary }),
    );
  });
  return target;
}

describe('a WebSocket', () => {
  test('passes through, with its subprotocol, frames and close code', async () => {
    const target = await echoingTarget();
    const server = await proxyTo(target.url);
    const socket = new WebSocket(`${server.url}/chat?a=1`, ['v1']);
    expect([String((await once(socket, 'message'))[0]), socket.protocol]).toEqual(['welcome to /chat?a=1', 'v1']);
    socket.send(Buffer.from([0, 255]));
    expect(await once(socket, 'message')).toEqual([Buffer.from([0, 255]), true]);
    socket.send('bye');
    expect((await once(socket, 'close')).map(String)).toEqual(['4001', 'done']);
    expect((await lastEntry(server)).response.status).toBe(101);
    await poll(() => target.sockets.size).toBe(0);
  });

  test("gets the target's refusal, and is closed there when its client vanishes", async () => {
    const target = await echoingTarget();
    const server = await proxyTo(target.url);
    await expect(once(new WebSocket(`${server.url}/refused`), 'open')).rejects.toThrow('401');
    const socket = new WebSocket(server.url);
    await once(socket, 'message');
    socket.terminate();
    await poll(() => target.sockets.size).toBe(0);
  });
});

describe('--proxy-via', () => {
  /** Answers plain requests itself, and opens tunnels to loopback. */
  async function forwardProxy() {
    const seen = [];
    const note = ({ method, url, headers }) => seen.push(`${method} ${url} ${headers['proxy-authorization']}`);
    const proxy = await listening((request, response) => note(request) && response.end('from the proxy'));
    proxy.on('connect', (request, client) => {
      note(request);
      if (!request.headers['proxy-authorization']) return client.end('HTTP/1.1 407 Who\r\n\r\n');
      const target = net.connect(request.url.split(':')[1], '127.0.0.1').on('error', () => {});
      client.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(target).pipe(client);
    });
    return { seen, address: proxy.url.slice(7) };
  }

  test('gets the whole URL of a plain request', async () => {
    const [origin, { seen, address }] = [await serveStubs([]), await forwardProxy()];
    expect(await (await proxyTo(origin.url, { proxyVia: address })).text('/a?b')).toBe('from the proxy');
    expect(seen).toEqual([`GET ${origin.url}/a?b undefined`]);
  });

  test('opens a tunnel for HTTPS and WebSockets, and alone sees its password', async () => {
    const [origin, { seen, address }] = [await serveStubs([stub('/a')], { httpsPort: 0 }), await forwardProxy()];
    const proxyVia = `http://me:p%40ss@${address}`;
    expect(await (await proxyTo(origin.httpsUrl, { proxyVia, trustAllProxyTargets: true })).text('/a')).toBe('/a');
    expect(seen).toEqual([`CONNECT ${origin.httpsUrl.slice(8)} Basic ${btoa('me:p@ss')}`]);
    expect(Object.keys((await lastEntry(origin)).request.headers)).not.toContain('Proxy-Authorization');
    const socket = new WebSocket((await proxyTo((await echoingTarget()).url, { proxyVia })).url);
    expect(String((await once(socket, 'message'))[0])).toBe('welcome to /');
    socket.terminate();
    expect(await (await proxyTo(origin.httpsUrl, { proxyVia })).text('/a')).toContain('--trust-all-proxy-targets');
    const refused = await (await proxyTo(origin.httpsUrl, { proxyVia: address })).text('/a');
    expect(refused).toContain(`through --proxy-via ${address} failed: the proxy answered 407`);
  });

  test('does not get round the rules for targets', async () => {
    const [origin, { seen, address }] = [await serveStubs([]), await forwardProxy()];
    const server = await proxyTo(origin.url, { proxyVia: address, denyProxyTargets: ['127.0.0.1'] });
    expect([await server.text('/'), seen]).toEqual([expect.stringContaining('it is ruled out'), []]);
  });
});

test.each([
  [{ denyProxyTargets: ['10.0.0.9-10.0.0.1'] }, /^--deny-proxy-targets: .* is reversed. .*: 10.0.0.1-10.0.0.9.$/],
  [{ allowProxyTargets: ['10.0.0.1-::1'] }, /^--allow-proxy-targets: .* mixes an IPv4 and an IPv6 address/],
  [
    { proxyVia: 'socks5://me:secret@localhost:1' },
    /^--proxy-via must be host:port or http:..user:password@host:port.$/,
  ],
])('%j is refused at the start', (options, message) => expect(serveStubs([], options)).rejects.toThrow(message));
