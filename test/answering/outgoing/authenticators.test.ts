import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadAuthenticators } from '../../../src/answering/outgoing/authenticators.js';
import { makeFolder } from '../../support/folder.js';
import { serveStubs } from '../../support/server.js';

const entry = (host, more = 'token: s3cret') => `  "${host}": {type: header_token, headerName: X-Key, ${more}}\n`;
const fileOf = (text) => `${makeFolder({ 'config.yaml': text })}/config.yaml`;

async function load(entries, environment = {}) {
  const warnings = [];
  const log = { info: () => {}, problem: ({ message }) => warnings.push(message) };
  const { sign } = await loadAuthenticators(fileOf(`api-token: other\nauthenticators:\n${entries}`), log, environment);
  return { warnings, keyFor: (url) => sign(new URL(url), [])[1] };
}

test('only exactly that host and port gets the header', async () => {
  const { keyFor } = await load(
    entry('API.example.com', 'prefix: Bearer, token: 0123') +
      entry('api.example.com:8443', 'token: "a-${T}"') +
      entry('safe.example.com:443') +
      entry('[::1]:81'),
    { T: 'b\n' },
  );
  for (const [url, key] of Object.entries({
    'https://api.example.com/x': 'Bearer 0123',
    'http://api.example.com:80': 'Bearer 0123',
    'https://api.example.com:8443': 'a-b',
    'https://safe.example.com': 's3cret',
    'http://[::1]:81': 's3cret',
    'http://safe.example.com': undefined,
    'http://api.example.com:443': undefined,
    'https://api.example.com:8444': undefined,
    'https://x.api.example.com': undefined,
    'https://api.example.com.other.example': undefined,
  }))
    expect(keyFor(url), url).toBe(key);
});

test.each([
  [entry('a', 'token: "${NONE}"'), /line 3: authenticators.a.token: the environment variable NONE is not set/],
  [entry('a', 'token: "s3cret\\nX: y"'), /token: holds a line break/],
  [entry('a', 'prefix: s3cret'), /token: is missing/],
  [entry('a', 'token: *s3cret'), /line 3 column \d+: not valid YAML/],
  [entry('a', 'token: "x" s3cret'), /line 3 column \d+: not valid YAML/],
  [entry('a', 'token: [s3cret]'), /token: must be one value/],
  [entry('https://a'), /must be a host or host:port/],
  [entry('*.a'), /must be a host or host:port/],
  [entry('a') + entry('A'), /a is given twice/],
  ['  a: {type: header-token}', /Did you mean "header_token"/],
  ['  a: {type: header_token, headerName: X Key, token: s3cret}', /not the name of a header/],
])('%j stops the start, and the error does not hold the token', async (entries, message) => {
  const error = await load(entries).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain('s3cret');
});

test("an OAuth entry is skipped with a warning, so that the file's others still serve", async () => {
  const { keyFor, warnings } = await load(`  a: {type: oauth_client_credentials}\n${entry('b')}`);
  expect([keyFor('http://a'), keyFor('http://b')]).toEqual([undefined, 's3cret']);
  expect(warnings).toEqual([expect.stringContaining('calls to a get no credentials')]);
});

test('proxies and webhooks carry the token, and nothing that we keep does, though the target repeats it', async () => {
  const echo = '{{request.headers.X-Key}}';
  const response = { body: `[${echo}]`.padEnd(2000), headers: { 'X-Echo': echo }, transformers: ['response-template'] };
  const target = await serveStubs([{ request: {}, response }]);
  vi.stubEnv('PARTNER_TOKEN', 's3cret');
  onTestFinished(() => void vi.unstubAllEnvs());
  const authenticators = fileOf(`authenticators:\n${entry(new URL(target.url).host, 'token: "${PARTNER_TOKEN}"')}`);
  const hook = { name: 'webhook', parameters: { method: 'GET', url: `${target.url}/hook` } };
  const ring = { request: { url: '/ring' }, response: {}, serveEventListeners: [hook] };
  const mock = await serveStubs([ring], { authenticators, verbose: true });

  await mock.request('/ring');
  const hooks = { url: '/hook', headers: { 'X-Key': { equalTo: 's3cret' } } };
  const count = async () => (await target.admin('POST', '/requests/count', hooks)).json.count;
  await expect.poll(count, { timeout: 20_000 }).toBe(1);
  await mock.admin('POST', '/recordings/start', { targetBaseUrl: target.url, captureHeaders: { 'X-Key': {} } });
  expect((await mock.text('/plain', { headers: { 'x-key': 'mine' } })).trim()).toBe('[s3cret]');
  await mock.request('/packed', { headers: { 'Accept-Encoding': 'gzip' } });
  const recorded = (await mock.admin('POST', '/recordings/stop')).text;
  const journal = (await mock.admin('GET', '/requests')).text;
  const files = fs
    .readdirSync(mock.root, { recursive: true, withFileTypes: true })
    .flatMap((file) => (file.isFile() ? [fs.readFileSync(`${file.parentPath}/${file.name}`, 'utf8')] : []));
  expect([recorded, journal]).toEqual([expect.stringContaining('/packed'), expect.stringContaining('/packed')]);
  expect([recorded, journal, ...files, ...mock.logged, await mock.text('/packed')].join()).not.toContain('s3cret');
});
