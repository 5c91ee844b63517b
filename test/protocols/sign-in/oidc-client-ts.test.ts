import fs from 'node:fs';
import { expect } from 'vitest';
import { browserTest, openPage } from '../../console/browser.js';
import { serveFolder } from '../../support/server.js';
import { serveProvider } from './provider.js';

const LIBRARY = new URL('../../../node_modules/oidc-client-ts/dist/browser/oidc-client-ts.min.js', import.meta.url);

/** An app on another port that gives the library only the settings that it must have. */
const appFiles = (authority) => ({
  '__files/oidc.js': fs.readFileSync(LIBRARY),
  '__files/index.html': `<link rel="icon" href="data:,"><script src="/oidc.js"></script><script>
    const manager = new oidc.UserManager({ authority: '${authority}', client_id: 'spa', redirect_uri: location.origin + '/' });
    const callback = location.search ? manager.signinCallback() : undefined;
  </script>`,
});

browserTest('oidc-client-ts on its defaults signs in, renews by itself, calls a stub and signs out', async () => {
  // It renews 60 seconds before a token ends.
  const mock = await serveProvider(
    { clients: undefined, path: '/realms/shop', tokenSeconds: 62 },
    {},
    { enableStubCors: true },
  );
  const app = await serveFolder(appFiles(`${mock.url}/__sandbox/t/realms/shop`));
  const page = await openPage(app.url, {}, [mock.url]);
  const silently = () => page.evaluate('manager.signinSilent().then((user) => user.profile.sub, ({ error }) => error)');
  expect(await silently()).toBe('login_required');

  await page.evaluate('void manager.signinRedirect()');
  await page.getByLabel('Username or email').fill('ann ');
  await page.getByLabel('Password').fill('pw-ann');
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.waitForURL(/\?code=/);
  const first = await page.evaluate('callback.then((user) => user.access_token)');
  const renewed = await page.evaluate(`new Promise((resolve, reject) => {
    manager.events.addUserLoaded((user) => resolve(user.access_token));
    manager.events.addSilentRenewError(reject);
  })`);
  expect(renewed).not.toBe(first);
  const orders = await page.evaluate(
    async ([url, token]) => (await fetch(url, { headers: { Authorization: `Bearer ${token}` } })).json(),
    [`${mock.url}/__sandbox/t/my/orders`, renewed],
  );
  expect(orders).toEqual([10, 12]);

  await page.evaluate('void manager.signoutRedirect({ post_logout_redirect_uri: location.origin + "/index.html" })');
  await page.waitForURL(`${app.url}/index.html`);
  expect(await silently()).toBe('login_required');
});
