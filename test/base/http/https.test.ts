import { execFile, spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http2 from 'node:http2';
import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { TERMINAL_LOG } from '../../../src/base/errors/logs.js';
import { readKeyStore } from '../../../src/base/http/key-store.js';
import { usableWireFlags } from '../../../src/cli/wire-flags.js';
import { launch } from '../../cli/launch.js';
import { makeFolder } from '../../support/folder.js';
import { send, serveStubs, stub } from '../../support/server.js';

const store = (name) => fileURLToPath(new URL(`stores/${name}`, import.meta.url));
const pem = (name) => fs.readFileSync(store(name), 'utf8');
const ca = pem('ca.pem');
const identity = (name) => ({ key: pem(name), cert: pem(name) });
const SIGNED = { httpsPort: 0, httpsKeystore: store('server.p12'), keystorePassword: 'secret' };
const MUTUAL = {
  ...SIGNED,
  httpsRequireClientCert: true,
  httpsTruststore: store('trust.p12'),
  truststorePassword: 'trusting',
};
const FAULTS = ['EMPTY_RESPONSE', 'MALFORMED_RESPONSE_CHUNK', 'RANDOM_DATA_THEN_CLOSE', 'CONNECTION_RESET_BY_PEER'];
const STUBS = [
  stub('/a', 'plain'),
  {
    request: { urlPath: '/echo' },
    response: {
      body: '{{request.baseUrl}} {{request.cookies.b}} {{request.body}} {{#each request.headers}}{{@key}} {{/each}}',
      transformers: ['response-template'],
    },
  },
  {
    request: { url: '/headers' },
    response: {
      statusMessage: 'Fine',
      headers: {
        'Set-Cookie': ['a=1', 'b=2'],
        'X-Two': ['1', '2'],
        ETag: ['"a"', '"b"'],
        Connection: 'close',
        Trailer: 'X',
      },
      body: 'x',
    },
  },
  { request: { url: '/late' }, response: { body: 'late', fixedDelayMilliseconds: 80 } },
  { request: { url: '/never' }, response: { fixedDelayMilliseconds: 600_000 } },
  { request: { url: '/empty' }, response: { status: 204 } },
  {
    request: { url: '/drip' },
    response: { body: 'abcd', chunkedDribbleDelay: { numberOfChunks: 4, totalDuration: 80 } },
  },
  ...FAULTS.map((fault) => ({ request: { url: `/${fault}` }, response: { fault } })),
];

describe('a key store', () => {
  test.each([
    ['server.p12', { keystorePassword: 'secret' }],
    ['server.p12', { keystorePassword: 'other', keyManagerPassword: 'secret' }],
    ['java8.p12', {}],
  ])('%s with %j gives the server its certificate', async (name, passwords) => {
    const server = await serveStubs(STUBS, { httpsPort: 0, httpsKeystore: store(name), ...passwords });
    expect((await send(server.httpsUrl, '/a', { ca })).text).toBe('plain');
  });

  test.each(['rsa-signed', 'rsa-pss-signed'])('%s.p12 keeps its RSA-PSS certificate as it is', async (name) => {
    const server = await serveStubs(STUBS, { httpsPort: 0, httpsKeystore: store(`${name}.p12`) });
    expect(readKeyStore(store(`${name}.p12`), []).certificates).toEqual([pem(`${name}.pem`)]);
    expect((await send(server.httpsUrl, '/a', { ca: pem(`${name}.pem`) })).text).toBe('plain');
  });

  test('may have an EC key, and a password beyond ASCII', () => {
    const { cert } = readKeyStore(store('client.p12'), ['pässwörd']).identity;
    expect([new X509Certificate(cert).subject, cert.split('BEGIN').length - 1]).toEqual(['CN=client', 2]);
  });

  test.each([
    ['server.p12', 'wrong', 'server.p12 cannot be opened: the password is wrong.'],
    [
      'server.jks',
      'secret',
      /is a JKS file. .*keytool -importkeystore -srckeystore .*server.jks.* -deststoretype PKCS12/,
    ],
    ['trust.p12', 'trusting', 'holds no private key'],
    ['make.sh', 'secret', 'it is not PKCS#12 or PEM'],
    ['none.p12', 'secret', 'cannot be read (ENOENT)'],
  ])(
    '%s with the password %s is an error, and on the command line a warning',
    async (name, keystorePassword, cause) => {
      const options = { httpsPort: 0, httpsKeystore: store(name), keystorePassword };
      await expect(serveStubs([], options)).rejects.toThrow(cause);
      const problem = vi.spyOn(TERMINAL_LOG, 'problem').mockImplementation(() => {});
      onTestFinished(() => problem.mockRestore());
      const server = await serveStubs(STUBS, { ...options, ...(await usableWireFlags(options)) });
      expect(problem.mock.calls[0][0].message).toMatch(cause);
      expect((await send(server.httpsUrl, '/a', { rejectUnauthorized: false })).text).toBe('plain');
    },
  );
});

describe('a client certificate', () => {
  test('must be one that the trust store signed', async () => {
    const server = await serveStubs(STUBS, MUTUAL);
    expect((await send(server.httpsUrl, '/a', { ca, ...identity('client.pem') })).text).toBe('plain');
    await expect(send(server.httpsUrl, '/a', { ca })).rejects.toThrow();
    await expect(send(server.httpsUrl, '/a', { ca, ...identity('stranger.pem') })).rejects.toThrow();
    await expect(overHttp2(server, identity('stranger.pem'))('/a')).rejects.toThrow();
    expect((await overHttp2(server, identity('client.pem'))('/a')).text).toBe('plain');
    expect((await server.admin('GET', '/requests')).json.meta.total).toBe(2);
  });

  test('may itself be in the trust store, without its signer', async () => {
    const leaf = /-----BEGIN CERT.*?END CERTIFICATE-----/s.exec(pem('client.pem'))[0];
    const { root } = await serveStubs([], {}, { 'leaf.pem': leaf });
    const server = await serveStubs(STUBS, { ...MUTUAL, httpsTruststore: `${root}/leaf.pem` });
    expect((await send(server.httpsUrl, '/a', { ca, key: pem('client.pem'), cert: leaf })).text).toBe('plain');
  });

  test('from the trust store is shown to a proxy target, which that store vouches for', async () => {
    const origin = await serveStubs(STUBS, MUTUAL);
    const options = { httpsTruststore: store('client.p12'), truststorePassword: 'pässwörd' };
    const server = await serveStubs([{ request: {}, response: { proxyBaseUrl: origin.httpsUrl } }], options);
    expect(await server.text('/a')).toBe('plain');
  });
});

test('a trust store adds to the authorities of NODE_EXTRA_CA_CERTS', async () => {
  const origin = await serveStubs(STUBS, SIGNED);
  const flags = ['--proxy-all', origin.httpsUrl, '--https-truststore', store('stranger.pem')];
  const [url] = await launch(['--port', '0', ...flags], {
    cwd: makeFolder({}),
    env: { NODE_EXTRA_CA_CERTS: store('ca.pem') },
  }).urls();
  expect((await send(url, '/a')).text).toBe('plain');
});

/** Requests on one connection. */
function overHttp2(server, options = {}) {
  const session = http2.connect(server.httpsUrl, { ca, ...options }).on('error', () => {});
  onTestFinished(() => session.destroy());
  const request = (path, headers = {}, body = undefined) =>
    new Promise((resolve, reject) => {
      const stream = session.request({ ':path': path, ':method': body ? 'POST' : 'GET', ...headers });
      const answer = { text: '', chunks: 0 };
      stream.on('response', (received) => Object.assign(answer, { status: received[':status'], headers: received }));
      stream.on('data', (chunk) => Object.assign(answer, { text: answer.text + chunk, chunks: answer.chunks + 1 }));
      stream.on('error', reject).on('close', () => (answer.status ? resolve(answer) : reject(new Error('no answer'))));
      stream.end(body);
    });
  return Object.assign(request, { session });
}

describe('HTTP/2', () => {
  test('requests look to a stub and the journal as those of HTTP/1.1 do', async () => {
    const server = await serveStubs(STUBS, SIGNED);
    const { text } = await overHttp2(server)('/echo', { cookie: ['a=1', 'b=2'] }, 'with no length');
    expect(text).toBe(`${server.httpsUrl} 2 with no length host cookie `);
    expect((await server.admin('GET', '/requests')).json.requests[0].request).toMatchObject({
      protocol: 'HTTP/2.0',
      scheme: 'https',
      clientIp: expect.stringMatching(/^(?:127.0.0.1|::1)$/),
    });
  });

  test('sends repeated headers, and leaves out those that it forbids', async () => {
    const warned = vi.spyOn(process, 'emitWarning');
    const { headers, text } = await overHttp2(await serveStubs(STUBS, SIGNED))('/headers');
    expect([text, headers['set-cookie'], headers['x-two'], headers.etag]).toEqual([
      'x',
      ['a=1', 'b=2'],
      '1, 2',
      '"a", "b"',
    ]);
    expect(warned).not.toHaveBeenCalled();
  });

  test('has delays, dribbles, HEAD, 204 and gzip', async () => {
    const request = overHttp2(await serveStubs(STUBS, SIGNED));
    const started = performance.now();
    expect([(await request('/late')).text, (await request('/drip')).text]).toEqual(['late', 'abcd']);
    expect(performance.now() - started).toBeGreaterThan(150);
    expect(await request('/a', { ':method': 'HEAD' })).toMatchObject({ text: '', headers: { 'content-length': '5' } });
    expect((await request('/empty')).status).toBe(204);
    expect((await request('/a', { 'accept-encoding': 'gzip' })).headers['content-encoding']).toBe('gzip');
  });

  test.each([{}, { chunkedDribbleDelay: { numberOfChunks: 2, totalDuration: 10 } }])(
    'sends a 205 without its body: %j',
    async (more) => {
      const server = await serveStubs([{ request: {}, response: { status: 205, body: 'reset', ...more } }], SIGNED);
      expect(await overHttp2(server)('/')).toMatchObject({ status: 205, text: '' });
    },
  );

  test.each(FAULTS)('%s fails its own request, and no other on the connection', async (fault) => {
    const server = await serveStubs(STUBS, SIGNED);
    const request = overHttp2(server);
    const other = request('/late');
    await expect(request(`/${fault}`)).rejects.toThrow('NGHTTP2_INTERNAL_ERROR');
    expect((await other).text).toBe('late');
    await expect(send(server.httpsUrl, `/${fault}`, { ca })).rejects.toThrow();
  });

  test('reaches the admin API, with its guard and limits', async () => {
    const request = overHttp2(await serveStubs([], { ...SIGNED, maxBodySize: 500 }));
    expect((await request('/__admin/mappings', {}, JSON.stringify(stub('/new')))).status).toBe(201);
    expect((await request('/new')).text).toBe('/new');
    expect((await request('/__admin/reset', { ':method': 'POST' })).status).toBe(200);
    expect((await request('/__admin/health', { ':authority': 'elsewhere.test' })).status).toBe(403);
    expect((await request('/new', {}, 'x'.repeat(501))).status).toBe(413);
    expect((await request('/__admin/ui/app.js')).status).toBe(200);
  });

  test('does not serve an upload that was cancelled, and closes with a request open', async () => {
    const server = await serveStubs(STUBS, SIGNED);
    const request = overHttp2(server);
    const upload = request.session.request({ ':path': '/echo', ':method': 'POST' }).on('error', () => {});
    upload.write('half');
    await request('/a');
    upload.destroy(new Error('cancelled'));
    const open = request('/never').catch(() => 'cut');
    await expect
      .poll(async () => (await server.admin('GET', '/requests')).json.requests.map((entry) => entry.request.url))
      .toEqual(['/never', '/a']);
    await server.close();
    expect(await open).toBe('cut');
  });

  test('is proxied to HTTP/1.1', async () => {
    const origin = await serveStubs(STUBS);
    const request = overHttp2(await serveStubs([{ request: {}, response: { proxyBaseUrl: origin.url } }], SIGNED));
    expect((await request('/echo', { cookie: ['a=1', 'b=2'] }, 'x')).text).toContain(`${origin.url} 2 x`);
    expect((await request('/drip')).text).toBe('abcd');
    expect((await request('/headers')).headers['set-cookie']).toEqual(['a=1', 'b=2']);
  });

  test.each([
    [{}, 'h2'],
    [{ disableHttp2Tls: true }, 'http/1.1'],
  ])('with %j a client that offers both gets %s', async (options, protocol) => {
    const { port } = new URL((await serveStubs([], { ...SIGNED, ...options })).httpsUrl);
    const socket = tls.connect({ host: 'localhost', port, ca, ALPNProtocols: ['h2', 'http/1.1'] });
    await once(socket, 'secureConnect');
    expect(socket.alpnProtocol).toBe(protocol);
    socket.destroy();
  });

  const curlHasIt = /Features:.*HTTP2/.test(spawnSync('curl', ['--version']).stdout ?? '');

  test.skipIf(!curlHasIt)('works for curl --http2 with a client certificate', async () => {
    const server = await serveStubs(STUBS, MUTUAL);
    const flags = ['-sS', '--noproxy', '*', '--http2', '--cacert', store('ca.pem'), '--cert', store('client.pem')];
    const curl = (url) => promisify(execFile)('curl', [...flags, '-i', url]);
    expect((await curl(`${server.httpsUrl}/headers`)).stdout).toMatch(
      /^HTTP\/2 200.*x-two: 1\r\nx-two: 2\r\n.*\r\n\r\nx$/s,
    );
    for (const fault of FAULTS) await expect(curl(`${server.httpsUrl}/${fault}`)).rejects.toThrow(/curl: \(92\)/);
    expect((await curl(`${server.url}/a`)).stdout).toMatch(/^HTTP\/1.1 200.*plain$/s);
  });
});

test('a reset is a real one over TLS too', async () => {
  const server = await serveStubs(STUBS, SIGNED);
  await expect(send(server.httpsUrl, '/CONNECTION_RESET_BY_PEER', { ca })).rejects.toThrow('read ECONNRESET');
});
