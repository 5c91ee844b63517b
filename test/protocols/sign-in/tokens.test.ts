import { generateKeyPairSync } from 'node:crypto';
import { decodeProtectedHeader, SignJWT } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { csvStub, serveFolder, serveStubs, stub } from '../../support/server.js';
import { bearer, claimsOf, JOB, PEOPLE, refusal, serveProvider } from './provider.js';

const part = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');
const rsa = () => generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
const problemsOf = async ({ admin }) =>
  (await admin('GET', '/csv/status')).json.problems
    .map(({ severity, message }) => `${severity}: ${message}`)
    .join('\n');

describe('a stub refuses', () => {
  test('a token with another key, no signature, a changed claim or another issuer', async () => {
    const { token, orders, text, logIn } = await serveProvider();
    const good = await token('ann');
    expect((await orders(good)).json).toEqual([10, 12]);
    const [header, claims] = [decodeProtectedHeader(good), claimsOf(good)];
    const [head, body, signature] = good.split('.');
    const signed = (key, alg) => new SignJWT(claims).setProtectedHeader({ ...header, alg }).sign(key);
    for (const [bad, cause] of [
      [await signed(rsa(), 'RS256'), 'not signed by this server'],
      [await signed(Buffer.from(await text('/.well-known/jwks.json')), 'HS256'), 'not signed by this server'],
      [`${part({ ...header, alg: 'none' })}.${body}.`, 'not signed by this server'],
      [`${head}.${part({ ...claims, sub: '2' })}.${signature}`, 'has been changed'],
      ['eyJ', 'not signed'],
      ['opaque', 'not signed'],
      [await token('ann', { claims: { iss: 'https://other.test' } }), 'another issuer'],
      [await token('ann', { expiresIn: -1 }), 'expired'],
      [await token('ann', { claims: { nbf: claims.exp } }), 'not valid yet'],
      [(await logIn()).id_token, 'not an access token'],
    ]) {
      // The second time, the answer comes from what the first found.
      for (const answer of [await orders(bad), await orders(bad)]) {
        expect(refusal(answer)).toMatch(new RegExp(`^401 invalid_token: .*${cause}`));
        expect(answer.headers['www-authenticate']).toMatch(/^Bearer .*error="invalid_token"/);
      }
    }
    expect((await orders(good)).status).toBe(200);
  });

  test("another sandbox's token, however the sandbox is named", async () => {
    const mock = await serveProvider();
    const [one, other] = [mock.sandbox('one'), mock.sandbox('other')];
    const byHeader = await mock.post('/oauth/token', { grant_type: 'client_credentials', ...JOB }, one.headers);
    expect(claimsOf(await one.token('tom')).iss).toBe(one.url);
    for (const token of [await one.token('tom'), byHeader.json.access_token]) {
      expect((await mock.orders(token, '/__sandbox/one')).status).toBe(200);
      expect(await mock.status('/my/orders', { headers: { ...one.headers, ...bearer(token).headers } })).toBe(200);
      expect(refusal(await mock.orders(token))).toContain('belongs to the sandbox one');
      expect(await mock.status('/my/orders', { headers: { ...other.headers, ...bearer(token).headers } })).toBe(401);
    }
    const { refresh_token } = await mock.logIn();
    expect(
      (await mock.post('/__sandbox/one/oauth/token', { grant_type: 'refresh_token', ...JOB, refresh_token })).status,
    ).toBe(400);
  });

  test('a token that it has seen before, once that expires', async () => {
    const { token, orders } = await serveProvider();
    const good = await token(2);
    expect((await orders(good)).json).toEqual([11]);
    vi.setSystemTime(Date.now() + 301_000);
    const late = await orders(good).finally(() => vi.useRealTimers());
    expect(refusal(late)).toContain('expired');
  });

  test('before its scenario moves or its fault happens', async () => {
    const response = { fault: 'EMPTY_RESPONSE', transformerParameters: { token: { scope: 'a b' } } };
    const guarded = { request: { url: '/x' }, response, scenarioName: 's', newScenarioState: 'done' };
    const { request, token, admin } = await serveProvider({}, { 'mappings/x.json': guarded });
    expect((await request('/x')).headers['www-authenticate']).toBe('Bearer realm="csvmock"');
    const answer = await request('/x', bearer(await token('ann', { scope: 'a ab' })));
    expect(refusal(answer)).toBe('403 insufficient_scope: The token lacks the scope b.');
    expect(answer.headers['www-authenticate']).toContain('scope="a b"');
    expect((await admin('GET', '/scenarios')).json.scenarios[0].state).toBe('Started');
  });
});

test('no token opens the admin API', async () => {
  const { token, status, logIn } = await serveProvider({}, {}, { adminApiBasicAuth: 'ann:secret' });
  const { access_token, id_token, refresh_token } = await logIn();
  for (const one of [
    await token('ann', { scope: 'admin', claims: { role: 'admin' } }),
    access_token,
    id_token,
    refresh_token,
  ]) {
    for (const prefix of ['', '/__sandbox/t'])
      expect(await status(`${prefix}/__admin/mappings`, bearer(one))).toBe(401);
  }
  expect(await status('/__admin/csv/tokens', { body: { user: 'ann' } })).toBe(401);
  expect(await status('/__admin/mappings', { headers: { Authorization: `Basic ${btoa('ann:secret')}` } })).toBe(200);
});

test('queries and templates read claims', async () => {
  const template = (path, body) => ({
    request: { url: path },
    response: { body, transformers: ['response-template'] },
  });
  const query = `SELECT \${request.token.address.city} AS city, \${request.token.admin} AS admin, \${request.token.none} AS none,
    'b' IN (\${request.token.https://x.test/roles}) AS has`;
  const mappings = [
    csvStub('/claims', { query, resultType: 'object' }),
    template('/hello', '{{request.token.username}} of {{request.token.address.city}}'),
    template('/maybe', '{{#if request.token}}{{request.token.sub}}{{else}}nobody{{/if}}'),
    { request: { url: '/own' }, response: { body: 'open', transformerParameters: { token: 'abc' } } },
  ];
  const { token, request, text, status } = await serveProvider({}, { 'mappings/more.json': { mappings } });
  const ann = bearer(await token('ann', { claims: { 'https://x.test/roles': ['a', 'b'] } }));
  expect((await request('/claims', ann)).json).toEqual({ city: 'Oslo', admin: true, has: 1 });
  expect([await text('/hello', ann), await status('/hello')]).toEqual(['ann of Oslo', 401]);
  expect([await text('/maybe', ann), await text('/maybe'), await text('/maybe', bearer('x'))]).toEqual([
    '1',
    'nobody',
    'nobody',
  ]);
  expect(await text('/own')).toBe('open');
});

test("the configuration's defaults can guard every query, and do not shape the users", async () => {
  const { status, token, request } = await serveProvider(
    {},
    {
      'WireMockCsv.json.conf': {
        signIn: { users: 'people' },
        token: {},
        structure: { data: '${WireMockCsv}' },
        mask: ['email'],
        resultType: 'value',
      },
      'mappings/more.json': {
        mappings: [csvStub('/shut', { query: 'SELECT 1' }), csvStub('/open', { query: 'SELECT 1', token: null })],
      },
    },
  );
  expect([await status('/shut'), await status('/open')]).toEqual([401, 200]);
  expect((await request('/userinfo', bearer(await token('tom')))).json).toMatchObject({
    sub: '2',
    email: 'tom@example.test',
  });
});

test('a token for a test is refused with the cause', async () => {
  const { admin } = await serveProvider();
  for (const [body, status, cause] of [
    [{}, 400, 'user: must be'],
    [{ user: 'nobody' }, 404, 'no user "nobody" in people'],
    [{ user: 'ann', expires: 1 }, 400, 'Did you mean "expiresIn"?'],
    [{ user: 'ann', expiresIn: '1' }, 400, 'expiresIn: must be'],
    [{ user: 'ann', claims: [] }, 400, 'claims: must be'],
    [{ user: 'ann', scope: 1 }, 400, 'scope: must be'],
  ]) {
    expect(await admin('POST', '/csv/tokens', body)).toMatchObject({
      status,
      json: { error: expect.stringContaining(cause) },
    });
  }
});

test('passwords and secrets stay out of tokens, errors and the log', async () => {
  const mock = await serveProvider({}, { 'db/people.csv': PEOPLE.replace('password', 'Password') }, { verbose: true });
  const { access_token, id_token } = await mock.logIn();
  const shown = [
    claimsOf(access_token),
    claimsOf(id_token),
    await mock.text('/userinfo', bearer(access_token)),
    await mock.logIn({ username: 'pw-ann' }),
    await mock.logIn({ username: 'tom' }),
    await mock.logIn({ client_secret: 'pw-ann' }),
    await mock.text('/oauth/token', { body: '{"password": pw-ann}', headers: { 'Content-Type': 'application/json' } }),
    (
      await mock.authorize(
        {},
        { body: 'username=tom&password=pw-ann', headers: { 'Content-Type': 'application/x-www-form-urlencoded' } },
      )
    ).text,
    mock.logged,
  ];
  expect(mock.logged.join()).toContain('POST /oauth/token -> 200');
  expect(JSON.stringify(shown)).not.toMatch(/pw-ann|ses\+ame|0042/);
});

describe('settings', () => {
  test.each([
    [
      { users: 'peple' },
      {},
      'error: WireMockCsv.json.conf: signIn.users: there is no table "peple". Did you mean "people"?',
    ],
    [{}, { 'db/people.csv': 'id,name\n1,a' }, 'signIn.users: people has no column "username" or "email" to sign in by'],
    [{}, { 'db/people.csv': 'email\na' }, 'has no column "sub" or "id"'],
    [{ clients: 'orders' }, {}, 'signIn.clients: orders has no column "client_id"'],
    [{ privateKey: 'key.pem' }, {}, 'signIn.privateKey: key.pem cannot be read (ENOENT)'],
    [{ privateKey: 'key.pem' }, { 'key.pem': 'hidden' }, 'key.pem is not a private key'],
    [{ privateKey: '-----BEGIN PRIVATE KEY-----\nhidden' }, {}, 'must be the name of a PEM file'],
  ])('that cannot work are named at load, by the routes and by the stubs (%#)', async (signIn, files, message) => {
    const mock = await serveProvider(signIn, files);
    const problems = await problemsOf(mock);
    expect(problems).toContain(message);
    expect(problems).not.toContain('hidden');
    expect(refusal(await mock.grant('client_credentials', JOB))).toMatch(/^500 server_error: .*signIn\./);
    expect(await mock.request('/my/orders')).toMatchObject({
      status: 500,
      json: { error: expect.stringContaining('signIn.') },
    });
  });

  test('rows that clash are named, and the other users still sign in', async () => {
    const people =
      'id,username,email,password,scope\n1,ann,a@x,1.50,r\n2,ann,b@x,1,r\n3,tom,t@x,2,r\n4,t@x,,3,r\n5,bo,,4,r\n5,cy,,4,r\n,di,,4,r';
    const mock = await serveProvider(
      {},
      { 'db/people.csv': people, 'db/apps.csv': 'client_id,client_secret\njob,ses+ame\na,\na,' },
    );
    const problems = await problemsOf(mock);
    for (const part of [
      'the name "ann"',
      'the name "t@x"',
      'the "id" 5',
      'with no "id"',
      '"scope" is no claim',
      '"password" was read as decimal',
      'client "a" twice',
    ]) {
      expect(problems).toContain(part);
    }
    expect((await mock.logIn({ password: '1' })).error_description).toContain('Two users');
    expect((await mock.logIn({ username: 'bo', password: '4' })).error_description).toContain('Two users');
    expect(await mock.logIn({ username: 'tom', password: '2' })).toHaveProperty('access_token');
  });

  test('a key file and a fixed issuer make tokens that another server takes', async () => {
    const files = { 'key.pem': rsa().export({ type: 'pkcs1', format: 'pem' }) };
    const settings = { privateKey: 'key.pem', issuer: 'https://login.test/realms/shop', path: 'realms/shop' };
    const [one, other] = [await serveProvider(settings, files), await serveProvider(settings, files)];
    const token = await one.token('ann');
    expect((await other.orders(token)).status).toBe(200);
    const discover = async (prefix, headers) =>
      (await one.request(`${prefix}/realms/shop/.well-known/openid-configuration`, { headers })).json;
    expect(await discover('', {})).toMatchObject({
      issuer: settings.issuer,
      token_endpoint: `${one.url}/realms/shop/oauth/token`,
    });
    const inSandbox = 'https://login.test/__sandbox/t/realms/shop';
    expect(await discover('/__sandbox/t', { Host: 'login.test' })).toMatchObject({
      issuer: inSandbox,
      token_endpoint: `${inSandbox}/oauth/token`,
    });
    expect(await one.status('/.well-known/jwks.json')).toBe(404);
    other.write({ 'key.pem': rsa().export({ type: 'pkcs8', format: 'pem' }) });
    await other.reload();
    expect((await other.orders(token)).status).toBe(401);
  });

  test('come and go with a reload', async () => {
    const { write, reload, status, token, logged } = await serveFolder({ 'db/people.csv': PEOPLE });
    const configure = async (configuration) => {
      write({ 'WireMockCsv.json.conf': configuration });
      await reload();
      return status('/.well-known/openid-configuration');
    };
    await expect(token('ann')).rejects.toThrow('There is no sign-in');
    expect(await configure({ signIn: { users: 'people' } })).toBe(200);
    expect(await configure({ signIn: { users: 'folk' } })).toBe(500);
    expect(logged.join('\n')).toContain('error: WireMockCsv.json.conf: signIn.users: there is no table "folk"');
    expect(await configure({})).toBe(404);
  });

  test('with no signIn, a stub that asks for a token is broken and not open', async () => {
    const asking = (url, token) => ({ request: { url }, response: { transformerParameters: { token } } });
    const claim = csvStub('/claim', { query: 'SELECT ${request.token.sub}' });
    const mock = await serveStubs([asking('/shut', {}), asking('/own', { value: 'x' }), claim, stub('/open')]);
    expect(await Promise.all(['/shut', '/claim', '/own', '/open'].map((path) => mock.status(path)))).toEqual([
      500, 500, 200, 200,
    ]);
    expect((await problemsOf(mock)).match(/needs "signIn"/g)).toHaveLength(2);
  });
});
