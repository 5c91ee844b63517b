import { expect, test } from 'vitest';
import { claimsOf, DEVICE_GRANT, serveProvider } from './provider.js';

test("a session serves only prompt=none, only its own user's hints, and only while its sign-in lasts", async () => {
  const mock = await serveProvider();
  const [Cookie] = (await mock.authorize()).headers['set-cookie'][0].split(';');
  const again = (fields) => mock.authorize({ login_hint: undefined, ...fields }, { headers: { Cookie } });
  const silently = async (fields = {}) =>
    Object.fromEntries(new URL((await again({ prompt: 'none', ...fields })).headers.location).searchParams);
  expect((await again({})).text).toContain('<form');
  expect((await silently({ login_hint: 'nobody' })).error).toBe('login_required');
  const { id_token } = (await mock.redeem((await silently()).code)).json;
  expect(claimsOf(id_token).sub).toBe('1');
  await mock.post('/logout', { id_token_hint: id_token });
  expect((await silently()).error).toBe('login_required');
});

test('a second tap on Approve says again that the device is signed in, and gives no second token', async () => {
  const mock = await serveProvider();
  const { user_code, device_code } = (await mock.post('/oauth/device/code', { client_id: 'cli' })).json;
  const tap = async (more = {}) =>
    (await mock.post('/activate', { user_code, username: 'ann ', password: 'pw-ann', ...more })).text;
  const poll = async () => (await mock.grant(DEVICE_GRANT, { client_id: 'cli', device_code })).status;
  for (const text of await Promise.all([tap(), tap()])) expect(text).toContain('Device connected');
  expect(await poll()).toBe(200);
  expect(await tap()).toContain('Device connected');
  expect(await poll()).toBe(400);
  expect(await tap({ deny: 'true' })).toContain('used already');
  expect(await tap({ username: 'tom', password: '0042' })).toContain('used already');
});

test.each(['/realms/shop', '/__sandbox/t/realms/shop'])(
  'discovery for the issuer %s is where RFC 8414 has it',
  async (path) => {
    const mock = await serveProvider({ path: '/realms/shop' });
    expect((await mock.request(`/.well-known/oauth-authorization-server${path}`)).json.issuer).toBe(mock.url + path);
    expect(await mock.status(`/.well-known/oauth-authorization-server${path}s`)).toBe(404);
  },
);

test('a preflight that nothing answers names the flag that would', async () => {
  const mock = await serveProvider();
  const headers = { Origin: 'http://localhost:3000', 'Access-Control-Request-Method': 'GET' };
  const { status, text } = await mock.request('/nothing', { method: 'OPTIONS', headers });
  expect([status, text]).toEqual([404, expect.stringContaining('--enable-stub-cors')]);
});
