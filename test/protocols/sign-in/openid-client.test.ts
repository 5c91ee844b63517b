import * as client from 'openid-client';
import { describe, expect, test } from 'vitest';
import { BACK, JOB, serveProvider } from './provider.js';

const CHECKS = { execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks] };

describe.each([
  ['the default sandbox', '', {}],
  ["a sandbox's prefix", '/__sandbox/t1', {}],
  ["a sandbox's prefix and a path", '/__sandbox/t1', { path: '/realms/shop/' }],
])('openid-client, in %s,', (_, prefix, settings) => {
  async function discover(id, authentication = client.None()) {
    const mock = await serveProvider({ interval: 1, ...settings });
    const issuer = new URL(mock.url + prefix + (settings.path?.slice(0, -1) ?? ''));
    const orders = async (config, token) =>
      (await client.fetchProtectedResource(config, token, new URL(`${mock.url}${prefix}/my/orders`), 'GET')).json();
    return { config: await client.discovery(issuer, id, undefined, authentication, CHECKS), orders };
  }

  test('completes the code flow with PKCE, userinfo, refresh, revocation and logout', async () => {
    const { config, orders } = await discover('spa');
    const checks = {
      pkceCodeVerifier: client.randomPKCECodeVerifier(),
      expectedState: 'a b&c',
      expectedNonce: 'n',
      maxAge: 60,
    };
    const address = client.buildAuthorizationUrl(config, {
      redirect_uri: BACK,
      scope: 'openid offline_access',
      code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      login_hint: 'ann@example.test',
    });
    const back = (await fetch(address, { redirect: 'manual' })).headers.get('location');
    const first = await client.authorizationCodeGrant(config, new URL(back), checks);
    expect(first.claims()).toMatchObject({ sub: '1', address: { city: 'Oslo' } });
    expect(await orders(config, first.access_token)).toEqual([10, 12]);
    const profile = {
      sub: '1',
      id: 1,
      username: 'ann',
      email: 'Ann@example.test',
      address: { city: 'Oslo' },
      admin: true,
    };
    expect(await client.fetchUserInfo(config, first.access_token, '1')).toEqual(profile);

    const second = await client.refreshTokenGrant(config, first.refresh_token);
    expect(second.claims().auth_time).toBe(first.claims().auth_time);
    await client.tokenRevocation(config, second.refresh_token);
    await expect(client.refreshTokenGrant(config, second.refresh_token)).rejects.toMatchObject({
      error: 'invalid_grant',
    });
    await expect(client.fetchUserInfo(config, second.access_token, '1')).rejects.toMatchObject({
      cause: [{ scheme: 'bearer', parameters: { error: 'invalid_token' } }],
    });
    const out = client.buildEndSessionUrl(config, {
      id_token_hint: first.id_token,
      post_logout_redirect_uri: BACK,
      state: 'x',
    });
    expect((await fetch(out, { redirect: 'manual' })).headers.get('location')).toBe(`${BACK}?state=x`);
  });

  test('completes the device flow', async () => {
    const { config, orders } = await discover('cli');
    const device = await client.initiateDeviceAuthorization(config, { scope: 'openid' });
    const polling = client.pollDeviceAuthorizationGrant(config, device);
    const body = new URLSearchParams({ user_code: device.user_code, username: 'tom', password: '0042' });
    expect((await fetch(device.verification_uri, { method: 'POST', body })).status).toBe(200);
    const tokens = await polling;
    expect(tokens.claims().sub).toBe('2');
    expect(await orders(config, tokens.access_token)).toEqual([11]);
  });

  test.each([client.ClientSecretBasic, client.ClientSecretPost])(
    'gets and introspects a client token (%#)',
    async (method) => {
      const { config } = await discover('job', method(JOB.client_secret));
      const { access_token: token } = await client.clientCredentialsGrant(config, { scope: 'a b' });
      expect(await client.tokenIntrospection(config, token)).toMatchObject({ active: true, sub: 'job', scope: 'a b' });
      await client.tokenRevocation(config, token);
      expect(await client.tokenIntrospection(config, token)).toEqual({ active: false });
    },
  );
});
