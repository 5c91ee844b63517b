import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import forge from 'node-forge';
import { generate } from 'selfsigned';
import { expect, onTestFinished, test } from 'vitest';
import { startServices } from '../../../src/index.js';
import { makeFolder } from '../../support/folder.js';
import { csvStub, send, serveStubs, stub } from '../../support/server.js';
import { basic, bearer, passwordOf, USERS } from '../admin/access/team.js';

const yaml = (...lines) => `${lines.join('\n')}\n`;
const services = (...lines) => yaml('services:', ...lines.map((line) => `  ${line}`));
const FOLDERS = {
  'shop/db/items.csv': 'name\nkettle\n',
  'shop/mappings/items.json': csvStub('/who', { query: 'SELECT name FROM items' }),
  'shop/profiles/empty/db/items.csv': 'name\n',
  'bank/stub-mappings.yaml': 'mappings:\n- request: {url: /who}\n  response: {body: bank}',
  'elsewhere/mappings/a.json': stub('/who', 'elsewhere'),
};
const TWO = services('shop: {port: 0, type: REST, name: The shop, cloud_id: x1}', 'bank: {port: 0}');

async function run(files, options = {}) {
  const dir = makeFolder({ ...FOLDERS, ...files });
  const logged = [];
  const log = { info: () => {}, problem: ({ severity, message }) => logged.push(`${severity}: ${message}`) };
  const running = await startServices({ dir, watch: false, log, ...options });
  onTestFinished(() => running.close());
  const ask = (key, path, init) => send(running.services[key].url, path, init);
  const who = () => Promise.all(Object.keys(running.services).map(async (key) => (await ask(key, '/who')).text));
  return { ...running, dir, logged, ask, who };
}

async function holdPort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const release = () => new Promise((resolve) => server.close(resolve));
  onTestFinished(release);
  return { port: server.address().port, release };
}

async function freePort() {
  const { port, release } = await holdPort();
  await release();
  return port;
}

test('each service has its own folder, port and state, and options apply to all', async () => {
  const port = await freePort();
  const file = services(`shop: {port: ${port}}`, 'bank:', 'third: {port: "0", path: ./elsewhere}');
  const { services: started, who, ask, logged, close } = await run({ 'wiremock.yaml': file }, { maxBodySize: 100 });
  expect([await who(), started.shop.port, logged]).toEqual([['[{"name":"kettle"}]', 'bank', 'elsewhere'], port, []]);
  await ask('shop', '/__admin/mappings', { body: stub('/new') });
  expect([(await ask('shop', '/new')).status, (await ask('bank', '/new')).status]).toEqual([200, 404]);
  for (const key of ['shop', 'bank']) expect((await ask(key, '/who', { body: 'x'.repeat(101) })).status).toBe(413);
  await close();
  for (const key of ['shop', 'bank']) await expect(ask(key, '/who')).rejects.toThrow('ECONNREFUSED');
});

test('only the chosen services start', async () => {
  expect(await (await run({ 'wiremock.yaml': TWO }, { services: ['bank'] })).who()).toEqual(['bank']);
});

test('a gRPC service and an unknown key get warnings', async () => {
  const { who, logged } = await run({ 'wiremock.yaml': services('bank:', '  prot: 1', 'rpc: {type: gRPC, port: x}') });
  expect(await who()).toEqual(['bank']);
  expect(logged).toEqual([
    'warning: wiremock.yaml line 4: services.rpc: gRPC is not served, so this service is skipped.',
    'warning: wiremock.yaml line 3: services.bank.prot: unknown key, which is ignored. Did you mean "port"?',
  ]);
});

test("a profile lays its file over wiremock.yaml key by key, and its folders over the services'", async () => {
  const port = await freePort();
  const files = {
    'wiremock.yaml': services('shop: {port: 0}', `bank: {port: ${port}, type: REST}`),
    'wiremock-empty.yaml': services('shop:', 'bank: {path: elsewhere, type: REST}'),
  };
  const { who, services: started } = await run(files, { profile: 'empty' });
  expect([await who(), started.bank.port]).toEqual([['[]', 'elsewhere'], port]);
});

test("a profile may be only a folder of one service's", async () => {
  expect(await (await run({ 'wiremock.yaml': TWO }, { profile: 'empty' })).who()).toEqual(['[]', 'bank']);
});

const overlay = (...lines) => [{ 'wiremock.yaml': TWO, 'wiremock-p.yaml': services(...lines) }, { profile: 'p' }];
const alone = (line, more = {}) => [{ 'wiremock.yaml': services(line), ...more }, {}];
const secured = (certificate, more) => alone(`shop: {https: {port: 0, certificate: ${certificate}}}`, more);

test.each([
  [/There is no wiremock.yaml in .* --wiremock-dir/, {}, {}],
  [/^wiremock.yaml line 2 column 1: not valid YAML/, { 'wiremock.yaml': 'services:\n\tshop:' }, {}],
  [/services: there are none/, { 'wiremock.yaml': 'service: {shop: {}}' }, {}],
  [/line 1: services: must hold keys/, { 'wiremock.yaml': 'services:\n- shop' }, {}],
  [/line 3 .*"shop" is given twice/, { 'wiremock.yaml': services('shop:', 'shop:') }, {}],
  [
    /line 2: services.shop.port: must be a whole number from 0 to 65535, but is "70000"/,
    ...alone('shop: {port: 70000}'),
  ],
  [/line 3: services.bank.port: port 9 is already given to "shop"/, ...alone('shop: {port: 9}\n  bank: {port: 9}')],
  [/services.shop.https.port: port 9 is already given to "shop"/, ...alone('shop: {port: 9, https: {port: 9}}')],
  [/validation_mode: unknown mode "hrad". Did you mean "hard"/, ...alone('shop: {open_api: {validation_mode: hrad}}')],
  [/services.shop.originals.default: must be a URL/, ...alone('shop: {originals: {default: example.com}}')],
  [/gRPC is not served.* No service is left/, ...alone('shop: {type: gRPC}')],
  [/services.gone: there is no folder/, ...alone('gone:')],
  [/services.shop.https.certificate.pem: .*no.pem cannot be read/, ...secured('{pem: no.pem}')],
  [/give either pem or keystore/, ...secured('{pem: a, keystore: b}')],
  [
    /services.shop.https.certificate.keystore: .* JKS .*keytool -importkeystore -srckeystore \S*a.jks/,
    ...secured('{keystore: a.jks, password: x}', { 'a.jks': Buffer.from('feedfeed00000002', 'hex') }),
  ],
  [/no service "shpo". Did you mean "shop"/, { 'wiremock.yaml': TWO }, { services: ['shpo'] }],
  [/--disable-http leaves the service "shop" with no port/, { 'wiremock.yaml': TWO }, { disableHttp: true }],
  [/^nobody.json: cannot be read[^\n]*$/, { 'wiremock.yaml': TWO }, { users: 'nobody.json' }],
  [/no profile "q". The profiles are empty, p\./, overlay('shop:')[0], { profile: 'q' }],
  [/^wiremock-p.yaml line 2: services.new: a profile cannot add a service/, ...overlay('new: {port: 0}')],
  [/^wiremock-p.yaml line 2: services.shop.type: a profile cannot change/, ...overlay('shop: {type: GraphQL}')],
  [/a profile cannot take a service away/, ...overlay('shop: null')],
  [/^wiremock-p.yaml line 3: services.bank.port: port 9 is/, ...overlay('shop: {port: 9}', 'bank: {port: 9}')],
])('the start stops with %s', async (message, files, options) => {
  await expect(run(files, options)).rejects.toThrow(message);
});

test('a port in use stops the start, names its service, and leaves no other port open', async () => {
  const [free, { port }] = [await freePort(), await holdPort()];
  await expect(run({ 'wiremock.yaml': services(`shop: {port: ${free}}`, `bank: {port: ${port}}`) })).rejects.toThrow(
    `wiremock.yaml line 3: services.bank.port: Port ${port} is already in use.`,
  );
  await expect(send(`http://127.0.0.1:${free}`, '/')).rejects.toThrow('ECONNREFUSED');
});

test('a broken folder fails only its own service, whose port says why', async () => {
  const port = await freePort();
  const { who, ask, failures, logged } = await run({
    'wiremock.yaml': services('shop: {name: The shop}', 'bank:', `gone: {port: ${port}}`),
    'shop/db/items.csv': 'name\n"kettle\n',
    'shop/mappings/bad.yaml': 'request: [',
  });
  expect(await who()).toEqual([expect.stringContaining('items.csv line 2'), 'bank']);
  expect(failures).toEqual({ gone: expect.stringContaining('there is no folder') });
  expect(logged).toContain(`error: [gone] Not started: ${failures.gone}`);
  const { status, json } = await send(`http://127.0.0.1:${port}`, '/__admin/health');
  expect([status, json.error]).toEqual([503, `The service "gone" did not start: ${failures.gone}`]);
  expect((await ask('bank', '/__admin/csv/services')).json.services).toMatchObject([
    { key: 'shop', name: 'The shop', status: 'running', current: false, url: expect.stringMatching(/^http:/) },
    { key: 'bank', status: 'running', current: true },
    { key: 'gone', status: 'failed', error: failures.gone },
  ]);
});

test('originals.default is the target of a recording that names none, and nothing is proxied unasked', async () => {
  const real = await serveStubs([stub('/real')]);
  const { ask } = await run({ 'wiremock.yaml': services(`bank: {originals: {default: "${real.url}"}}`) });
  expect((await ask('bank', '/real')).status).toBe(404);
  await ask('bank', '/__admin/recordings/start', { body: {} });
  expect((await ask('bank', '/real')).text).toBe('/real');
});

test("validation_mode turns on the folder's contract, and an option wins over it", async () => {
  const parameters = [{ name: 'n', in: 'query', required: true, schema: { type: 'integer' } }];
  const paths = { '/who': { get: { parameters, responses: { 200: { description: 'ok' } } } } };
  const contract = { openapi: '3.0.0', info: { title: 't', version: '1' }, paths };
  const files = {
    'wiremock.yaml': services('bank: {open_api: {validation_mode: HARD}}', 'elsewhere:'),
    'bank/openapi.yaml': JSON.stringify(contract),
    'elsewhere/openapi.json': contract,
  };
  const statuses = async ({ ask }) => [(await ask('bank', '/who')).status, (await ask('elsewhere', '/who')).status];
  expect(await statuses(await run(files))).toEqual([400, 200]);
  expect(await statuses(await run(files, { openapiValidation: 'soft' }))).toEqual([200, 200]);
  expect(await statuses(await run(files, { openapiValidation: 'hard' }))).toEqual([400, 400]);
});

test("a service shows its own certificate, else the global one, and a profile's replaces either", async () => {
  const make = (name) => generate([{ name: 'commonName', value: name }], { algorithm: 'sha256' });
  const [shared, own] = await Promise.all([make('shared'), make('own')]);
  const { pki, pkcs12, asn1 } = forge;
  const store = pkcs12.toPkcs12Asn1(pki.privateKeyFromPem(own.private), pki.certificateFromPem(own.cert), '0123');
  const files = {
    'shared.pem': `${shared.private}\n${shared.cert}`,
    'own.p12': Buffer.from(asn1.toDer(store).getBytes(), 'latin1'),
    'wiremock.yaml': `global: {https: {certificate: {pem: shared.pem}}}\n${services(
      'shop: {port: 0, https: {port: 0, certificate: {keystore: own.p12, password: 0123}}}',
      'bank: {https: {port: 0}}',
    )}`,
    'wiremock-p.yaml': services('shop: {https: {certificate: {pem: shared.pem}}}'),
  };
  const nameOf = async ({ httpsUrl }) => {
    const socket = tls.connect({ host: '127.0.0.1', port: Number(new URL(httpsUrl).port), rejectUnauthorized: false });
    await once(socket, 'secureConnect');
    const { subject } = socket.getPeerCertificate();
    socket.destroy();
    return subject.CN;
  };
  const { shop, bank } = (await run(files)).services;
  expect([await nameOf(shop), await nameOf(bank), bank.url]).toEqual(['own', 'shared', bank.httpsUrl]);
  expect(await nameOf((await run(files, { profile: 'p' })).services.shop)).toBe('shared');
}, 60_000);

test('the users hold for every service, and one token opens them all', async () => {
  const users = `${makeFolder({ 'users.json': { users: USERS } })}/users.json`;
  const { ask } = await run({ 'wiremock.yaml': TWO }, { users });
  const body = { username: 'viewer', password: passwordOf('viewer') };
  const { token } = (await ask('shop', '/__admin/csv/login', { body })).json;
  const callers = [{}, basic('viewer'), bearer(token)];
  const answers = await Promise.all(callers.map((headers) => ask('bank', '/__admin/mappings', { headers })));
  expect(answers.map(({ status }) => status)).toEqual([401, 200, 200]);
});
