import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BACK, bearer, claimsOf, DEVICE_GRANT, JOB, PEOPLE, refusal, serveProvider, VERIFIER } from './provider.js';

/** Moves the clock on, and leaves timers alone. */
function pass(seconds) {
  vi.setSystemTime(Date.now() + seconds * 1000);
  onTestFinished(() => void vi.useRealTimers());
}

describe('/authorize', () => {
  test("never sends the browser to an address that is not the client's", async () => {
    const { authorize } = await serveProvider();
    for (const fields of [
      { client_id: 'nobody' },
      { client_id: undefined },
      { client_id: 'cli' },
      { redirect_uri: undefined },
      ...[`${BACK}/`, `${BACK}?x`, `${BACK}#x`, 'http://localhost:3001/back', '/back'].map((redirect_uri) => ({
        redirect_uri,
      })),
    ]) {
      const { status, headers, json } = await authorize({ ...fields, response_type: 'token' });
      expect([status, headers.location, json.error], JSON.stringify(fields)).toEqual([
        400,
        undefined,
        expect.stringMatching(/^invalid_/),
      ]);
    }
    const { text } = await authorize({ redirect_uri: `${BACK}<b>` }, { headers: { Accept: 'text/html' } });
    expect(text).toContain('back&lt;b&gt; is not registered');
  });

  test('sends any other error back with the state', async () => {
    const { sentBack, url } = await serveProvider();
    for (const [fields, error] of [
      [{ response_type: 'token' }, 'unsupported_response_type'],
      [{ response_type: undefined }, 'invalid_request'],
      [{ code_challenge: undefined, code_challenge_method: undefined }, 'invalid_request'],
      [{ code_challenge: 'short' }, 'invalid_request'],
      [{ code_challenge_method: 'MD5' }, 'invalid_request'],
      [{ scope: 'a"b' }, 'invalid_scope'],
      [{ request: 'x' }, 'request_not_supported'],
      [{ prompt: 'none', login_hint: 'nobody' }, 'login_required'],
    ]) {
      expect(await sentBack(fields)).toEqual({ error, error_description: expect.any(String), state: 's', iss: url });
    }
  });

  test("keeps an address's own query, takes any port on a loopback address, and knows the response modes", async () => {
    const { authorize } = await serveProvider();
    const location = async (fields) => (await authorize(fields)).headers.location;
    expect(await location({ client_id: 'job', redirect_uri: undefined })).toContain(`${BACK}?a=1&code=`);
    expect(await location({ redirect_uri: 'http://127.0.0.1:5123/cli' })).toContain('http://127.0.0.1:5123/cli?code=');
    expect(await location({ response_mode: 'fragment' })).toContain(`${BACK}#code=`);
    expect((await authorize({ response_mode: 'form_post' })).text).toContain(
      `action="${BACK}"><input type="hidden" name="code"`,
    );
  });

  test('renews silently by the ID token of a sign-in, until its logout', async () => {
    const { sentBack, redeem, request, orders } = await serveProvider();
    const { id_token: hint, access_token: token } = (await redeem((await sentBack()).code)).json;
    const silent = { prompt: 'none', login_hint: undefined, id_token_hint: hint };
    expect(await sentBack(silent)).toHaveProperty('code');
    for (const query of [
      `id_token_hint=${token}`,
      `id_token_hint=${hint}&client_id=job`,
      `id_token_hint=${hint}&post_logout_redirect_uri=${BACK}2`,
      `post_logout_redirect_uri=${BACK}`,
    ]) {
      expect(refusal(await request(`/logout?${query}`))).toMatch(/^400 invalid_request/);
    }
    expect((await orders(token)).status).toBe(200);
    expect((await request(`/logout?id_token_hint=${hint}`)).text).toContain('Signed out');
    expect(await sentBack(silent)).toMatchObject({ error: 'login_required' });
    expect((await orders(token)).status).toBe(401);
  });
});

describe('a code', () => {
  test('is refused with the cause', async () => {
    const { sentBack, redeem } = await serveProvider();
    for (const [fields, cause] of [
      [{ code: 'x' }, 'not known'],
      [JOB, 'another client'],
      [{ redirect_uri: 'http://127.0.0.1/cli' }, 'redirect_uri'],
      [{ redirect_uri: undefined }, 'redirect_uri'],
      [{ code_verifier: undefined }, 'code_verifier is missing'],
      [{ code_verifier: 'w'.repeat(43) }, 'does not fit'],
    ]) {
      expect(refusal(await redeem((await sentBack()).code, fields))).toMatch(
        new RegExp(`^400 invalid_grant: .*${cause}`),
      );
    }
    const withNoChallenge = {
      client_id: 'job',
      redirect_uri: undefined,
      code_challenge: undefined,
      code_challenge_method: undefined,
    };
    expect(
      refusal(await redeem((await sentBack(withNoChallenge)).code, { ...JOB, redirect_uri: undefined })),
    ).toContain('no code_challenge');
    const { code } = await sentBack();
    pass(601);
    expect(refusal(await redeem(code))).toContain('expired');
  });

  test('that comes twice revokes what it gave', async () => {
    const { sentBack, redeem, orders, grant } = await serveProvider();
    const { code } = await sentBack({ code_challenge: VERIFIER, code_challenge_method: undefined });
    const { json, headers } = await redeem(code);
    expect(headers['cache-control']).toBe('no-store');
    expect(refusal(await redeem(code))).toContain('used before');
    expect((await orders(json.access_token)).status).toBe(401);
    expect((await grant('refresh_token', { client_id: 'spa', refresh_token: json.refresh_token })).status).toBe(400);
  });
});

describe('/oauth/token', () => {
  test("gives the standard's errors", async () => {
    const { grant, post, request } = await serveProvider();
    const basic = (text) => ({ Authorization: `Basic ${btoa(text)}` });
    const own = { grant_type: 'client_credentials' };
    for (const [answer, expected] of [
      [await grant(undefined, JOB), '400 invalid_request'],
      [await grant('toString', JOB), '400 unsupported_grant_type'],
      [await post('/oauth/token', own), '401 invalid_client'],
      [await post('/oauth/token', { ...own, client_id: 'job' }), '401 invalid_client'],
      [await post('/oauth/token', { ...own, client_id: 'spa' }), '400 unauthorized_client'],
      [await post('/oauth/token', { ...own, ...JOB }, basic('job:ses+ame')), '400 invalid_request'],
      [await grant('password', { ...JOB, username: 'ann' }), '400 invalid_grant: The password is wrong'],
      [await grant('password', { ...JOB, username: "x' OR 1=1 --", password: 'x' }), '400 invalid_grant: No user'],
      [await request('/oauth/token'), '405 invalid_request'],
      [await request('/oauth/token', { body: 'grant_type=password' }), '400 invalid_request: The body must be a form'],
      [
        await request('/oauth/token?grant_type=a&grant_type=b', { method: 'POST' }),
        '400 invalid_request: The parameter grant_type is given twice',
      ],
    ]) {
      expect(refusal(answer)).toContain(expected);
    }
    expect((await post('/oauth/token', own, basic('job:no'))).headers['www-authenticate']).toMatch(/^Basic /);
    expect((await post('/oauth/token', own, basic('job:ses+ame'))).status).toBe(200);
    expect(
      (await request('/oauth/token', { body: { ...own, ...JOB }, headers: { 'Content-Type': 'application/json' } }))
        .status,
    ).toBe(200);
  });

  test('adds an ID token and a refresh token only when the scope asks', async () => {
    const { logIn, grant, request, url } = await serveProvider({ tokenSeconds: 60 });
    const plain = await logIn({ scope: 'read', audience: 'api' });
    expect(plain).toEqual({ access_token: expect.any(String), token_type: 'Bearer', expires_in: 60, scope: 'read' });
    const claims = claimsOf(plain.access_token);
    expect(claims).toMatchObject({
      iss: url,
      aud: 'api',
      sub: '1',
      client_id: 'job',
      scope: 'read',
      exp: claims.iat + 60,
    });
    const { json } = await grant('client_credentials', { ...JOB, scope: 'openid offline_access' });
    expect(Object.keys(json)).toEqual(['access_token', 'token_type', 'expires_in']);
    expect((await request('/userinfo', bearer(json.access_token))).status).toBe(403);
  });

  test('takes any client and any password where the tables have none', async () => {
    const { grant, authorize } = await serveProvider(
      { clients: undefined },
      { 'db/people.csv': 'sub,id,Email\n9007199254740993,9007199254740995,a@b.c' },
    );
    const { access_token: token } = (await grant('password', { username: 'A@b.c' })).json;
    expect(atob(token.split('.')[1].replaceAll('-', '+').replaceAll('_', '/'))).toContain(
      '"sub":"9007199254740993","id":9007199254740995',
    );
    expect((await grant('client_credentials', { client_id: 'x', client_secret: 'y' })).status).toBe(200);
    expect((await authorize({ redirect_uri: 'myapp://back', login_hint: 'a@b.c' })).headers.location).toMatch(
      /^myapp:\/\/back\?code=/,
    );
    expect((await authorize({ redirect_uri: 'javascript:alert(1)' })).status).toBe(400);
    expect((await authorize({ login_hint: undefined })).text).not.toContain('type="password"');
  });
});

describe('a refresh token', () => {
  test('is good once, even when it comes many times at once', async () => {
    const { logIn, refresh, orders } = await serveProvider();
    const first = await logIn();
    const answers = await Promise.all([1, 2, 3, 4].map(() => refresh(first.refresh_token)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400]);
    const second = answers.find(({ status }) => status === 200).json;
    expect(refusal(await refresh(second.refresh_token))).toContain('sign-in has ended');
    expect((await orders(second.access_token)).status).toBe(401);
    expect((await refresh((await logIn()).refresh_token)).status).toBe(200);
  });

  test('outlives a try with another client, a wider scope or a changed letter, and can narrow the scope', async () => {
    const { logIn, refresh, post } = await serveProvider();
    const { refresh_token: token } = await logIn({ scope: 'a b offline_access' });
    const spa = { client_id: 'spa', client_secret: undefined };
    expect(refusal(await refresh(token, spa))).toContain('another client');
    expect(refusal(await post('/oauth/revoke', { ...spa, token }))).toContain('another client');
    expect(refusal(await refresh(token, { scope: 'a c' }))).toContain('invalid_scope');
    expect(refusal(await refresh(`${token}x`))).toContain('not known');
    expect((await post('/oauth/introspect', { ...JOB, token })).json).toMatchObject({ active: true, sub: '1' });
    const { json } = await refresh(token, { scope: 'a' });
    expect(json.scope).toBe('a');
    expect((await post('/oauth/introspect', { ...JOB, token })).json).toEqual({ active: false });
    expect((await refresh(json.refresh_token)).json.scope).toBe('a b offline_access');
    expect((await post('/oauth/revoke', { ...JOB, token: 'unknown' })).status).toBe(200);
  });

  test('lapses unused, and in all', async () => {
    const { logIn, refresh } = await serveProvider({ refreshIdleSeconds: 100, refreshTotalSeconds: 200 });
    let [busy, idle] = [await logIn(), await logIn()];
    for (const _ of [1, 2]) {
      pass(80);
      busy = (await refresh(busy.refresh_token)).json;
    }
    expect(refusal(await refresh(idle.refresh_token))).toContain('refreshIdleSeconds');
    pass(80);
    expect(refusal(await refresh(busy.refresh_token))).toContain('refreshTotalSeconds');
  });

  test("gives the user's row as it is now, and ends with it", async () => {
    const { logIn, refresh, write, reload, orders } = await serveProvider();
    const first = await logIn();
    write({ 'db/people.csv': PEOPLE.replace('Oslo', 'Bergen') });
    await reload();
    const second = (await refresh(first.refresh_token)).json;
    expect(claimsOf(second.access_token).address.city).toBe('Bergen');
    expect((await orders(second.access_token)).status).toBe(200);
    write({ 'db/people.csv': PEOPLE.replace(/1,ann.*\n/, '') });
    await reload();
    expect(refusal(await orders(second.access_token))).toContain('user has been removed');
    expect(refusal(await refresh(second.refresh_token))).toContain('user has been removed');
  });
});

test('a device waits, is slowed down, refused, approved once, or expires', async () => {
  const { post, grant } = await serveProvider();
  const start = async () => {
    const { device_code, user_code } = (await post('/oauth/device/code', { client_id: 'cli' })).json;
    return {
      poll: (client_id = 'cli') => grant(DEVICE_GRANT, { client_id, device_code }),
      activate: (fields) => post('/activate', { user_code: user_code.toLowerCase().replace('-', ' '), ...fields }),
    };
  };
  const [approved, refused, forgotten] = [await start(), await start(), await start()];
  const tom = { username: 'tom', password: '0042' };
  pass(0);
  expect(refusal(await approved.poll())).toMatch(/^400 authorization_pending/);
  expect(refusal(await approved.poll())).toMatch(/^400 slow_down: .* 10 seconds/);
  pass(6);
  expect(refusal(await approved.poll())).toMatch(/^400 slow_down: .* 15 seconds/);
  expect((await approved.activate({ ...tom, password: '42' })).status).toBe(400);
  pass(15);
  expect(refusal(await approved.poll())).toContain('authorization_pending');
  expect((await approved.activate(tom)).status).toBe(200);
  expect((await approved.activate({ deny: 'true' })).text).toContain('used already');
  expect(refusal(await approved.poll('spa'))).toContain('another client');
  expect((await approved.poll()).status).toBe(200);
  expect(refusal(await approved.poll())).toContain('invalid_grant');
  expect((await refused.activate({ deny: '' })).status).toBe(200);
  expect(refusal(await refused.poll())).toMatch(/^400 access_denied/);
  pass(600);
  expect((await forgotten.activate(tom)).text).toContain('expired');
  expect(refusal(await forgotten.poll())).toMatch(/^400 expired_token/);
});

test('the routes answer pages of any origin, are journalled as matched, and come before --proxy-all', async () => {
  const behind = await serveProvider({ path: '/elsewhere' });
  const { request, admin, grant } = await serveProvider({}, {}, { proxyAll: behind.url });
  const asking = {
    Origin: 'http://app.test',
    'Access-Control-Request-Method': 'POST',
    'Access-Control-Request-Headers': 'authorization',
  };
  const allowed = { 'access-control-allow-origin': 'http://app.test' };
  expect((await request('/oauth/token', { method: 'OPTIONS', headers: asking })).headers).toMatchObject({
    ...allowed,
    'access-control-allow-headers': 'authorization',
  });
  expect((await request('/userinfo', { headers: { Origin: 'http://app.test' } })).headers).toMatchObject({
    ...allowed,
    'www-authenticate': 'Bearer realm="csvmock"',
  });
  expect((await grant('client_credentials', JOB)).status).toBe(200);
  expect((await admin('GET', '/requests/unmatched')).json.requests).toEqual([]);
  expect((await admin('POST', '/requests/count', { method: 'POST', url: '/oauth/token' })).json.count).toBe(1);
});
