import { expect } from 'vitest';
import { browserTest, openPage, textOf } from '../../console/browser.js';
import { stub } from '../../support/server.js';
import { claimsOf, DEVICE_GRANT, serveProvider } from './provider.js';

const MARKUP = '"><img/src=x/onerror=alert(1)>';
const APP = { 'mappings/app.json': stub('/back', 'The app') };

function authorizeUrl({ url }, more = {}) {
  const fields = {
    response_type: 'code',
    client_id: MARKUP,
    redirect_uri: `${url}/back`,
    scope: 'openid <b>',
    state: `${MARKUP}\n`,
    ...more,
  };
  return `${url}/authorize?${new URLSearchParams(fields)}`;
}

browserTest('a person mistypes, is told so, and signs in, all by keyboard', async () => {
  const mock = await serveProvider({ clients: undefined }, APP);
  const page = await openPage(authorizeUrl(mock));
  const type = async (label, text) => {
    await page.getByLabel(label).and(page.locator(':focus')).waitFor();
    await page.keyboard.type(text);
  };
  await textOf(page.getByRole('main')).toContain(`${MARKUP} wants to know who you are. It asks for: openid, <b>.`);
  await type('Username or email', 'ann');
  await page.keyboard.press('Tab');
  await type('Password', 'pw-anne\n');
  await textOf(page.getByRole('alert')).toBe('The password is wrong.');
  expect(await page.getByLabel('Username or email').inputValue()).toBe('ann');
  await type('Password', 'pw-ann\n');
  await page.waitForURL(/\/back\?/);
  const { code, state } = Object.fromEntries(new URL(page.url()).searchParams);
  expect(state).toBe(`${MARKUP}\n`);
  const { json } = await mock.grant('authorization_code', {
    client_id: MARKUP,
    code,
    redirect_uri: `${mock.url}/back`,
  });
  expect(claimsOf(json.id_token).sub).toBe('1');
});

browserTest('a person cancels, and the page posts that to an app that asks for a form', async () => {
  const mock = await serveProvider({ clients: undefined }, APP);
  const page = await openPage(authorizeUrl(mock, { response_mode: 'form_post', login_hint: MARKUP }));
  expect(await page.getByLabel('Username or email').inputValue()).toBe(MARKUP);
  const posted = page.waitForRequest(`${mock.url}/back`);
  await page.getByRole('button', { name: 'Cancel' }).click();
  expect((await posted).postData()).toContain('error=access_denied');
});

browserTest('a person approves a device in a sandbox', async () => {
  const mock = await serveProvider();
  const device = (await mock.post('/__sandbox/t/oauth/device/code', { client_id: 'cli', scope: 'openid' })).json;
  const page = await openPage(`${device.verification_uri}?user_code=${encodeURIComponent(MARKUP)}`);
  await textOf(page.getByRole('alert')).toBe('No device waits with that code.');
  expect(await page.getByLabel('Code shown on the device').inputValue()).toBe(MARKUP);
  await page.goto(device.verification_uri_complete);
  await textOf(page.getByRole('main')).toContain('cli wants to know');
  await page.getByLabel('Username or email').fill('tom');
  await page.getByLabel('Password').fill('0042');
  await page.getByRole('button', { name: 'Approve' }).click();
  await textOf(page.getByRole('heading')).toBe('Device connected');
  const { json } = await mock.post('/__sandbox/t/oauth/token', {
    grant_type: DEVICE_GRANT,
    client_id: 'cli',
    device_code: device.device_code,
  });
  expect(claimsOf(json.id_token).sub).toBe('2');
});
