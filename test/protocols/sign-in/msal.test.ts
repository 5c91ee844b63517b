import { ConfidentialClientApplication, CryptoProvider, PublicClientApplication } from '@azure/msal-node';
import { expect, test } from 'vitest';
import { send } from '../../support/server.js';
import { BACK, claimsOf, JOB, serveProvider } from './provider.js';

/** MSAL takes only HTTPS. Its requests go through `send`, which takes the mock's own certificate and no other server. */
async function serveForMsal(path = '') {
  const mock = await serveProvider({ path, interval: 1 }, {}, { httpsPort: 0 });
  const ask = (url, init) => {
    if (!url.startsWith(`${mock.httpsUrl}/`)) throw new Error(`MSAL asked for ${url}`);
    return send(mock.httpsUrl, url.slice(mock.httpsUrl.length), { ...init, rejectUnauthorized: false });
  };
  const by = (method) => async (url, options) => {
    const { status, headers, json } = await ask(url, { method, headers: options?.headers, body: options?.body });
    return { status, headers, body: json };
  };
  const configuration = (auth) => ({
    auth: { authority: mock.httpsUrl + path, knownAuthorities: [new URL(mock.httpsUrl).host], ...auth },
    system: {
      protocolMode: 'OIDC',
      networkClient: { sendGetRequestAsync: by('GET'), sendPostRequestAsync: by('POST') },
    },
  });
  return { mock, ask, configuration };
}

test('MSAL signs in by code, and then gets tokens for scopes that it did not ask for at first', async () => {
  const { mock, ask, configuration } = await serveForMsal();
  const app = new PublicClientApplication(configuration({ clientId: 'spa' }));
  const { challenge, verifier } = await new CryptoProvider().generatePkceCodes();
  const request = { scopes: ['orders:read'], redirectUri: BACK };
  const address = await app.getAuthCodeUrl({
    ...request,
    loginHint: 'ann',
    codeChallenge: challenge,
    codeChallengeMethod: 'S256',
  });
  const code = new URL((await ask(address)).headers.location).searchParams.get('code');
  const { account } = await app.acquireTokenByCode({ ...request, code, codeVerifier: verifier });
  for (const scope of ['orders:write', 'stock:read']) {
    const { accessToken, fromCache } = await app.acquireTokenSilent({ account, scopes: [scope] });
    expect([fromCache, claimsOf(accessToken).scope.split(' ')]).toEqual([false, expect.arrayContaining([scope])]);
    expect((await mock.orders(accessToken)).json).toEqual([10, 12]);
  }
});

test('MSAL signs a device in, under a path', async () => {
  const { mock, configuration } = await serveForMsal('/realms/shop');
  let shown = '';
  const { idTokenClaims } = await new PublicClientApplication(
    configuration({ clientId: 'cli' }),
  ).acquireTokenByDeviceCode({
    scopes: ['orders:read'],
    deviceCodeCallback({ userCode, message }) {
      shown = message;
      void mock.post('/realms/shop/activate', { user_code: userCode, username: 'tom', password: '0042' });
    },
  });
  expect(shown).toContain(`${mock.httpsUrl}/realms/shop/activate`);
  expect(idTokenClaims.sub).toBe('2');
});

test("MSAL gets a client's own token", async () => {
  const { configuration } = await serveForMsal();
  const app = new ConfidentialClientApplication(configuration({ clientId: 'job', clientSecret: JOB.client_secret }));
  const { accessToken } = await app.acquireTokenByClientCredential({ scopes: ['api://orders/.default'] });
  expect(claimsOf(accessToken)).toMatchObject({ sub: 'job', scope: 'api://orders/.default' });
});
