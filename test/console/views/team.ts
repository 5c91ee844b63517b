import { expect, onTestFinished } from 'vitest';
import { startServices } from '../../../src/index.js';
import { passwordOf, serveTeam, user } from '../../server/admin/access/team.js';
import { makeFolder } from '../../support/folder.js';
import { stub } from '../../support/server.js';
import {
  card,
  field,
  inspect,
  MARKUP,
  openPage,
  press,
  tabsOf,
  browserTest as test,
  textOf,
  typedIn,
} from '../browser.js';
import { person, withStubs } from '../shop.js';

async function signIn(page, name, password = passwordOf(name)) {
  await field(page, 'User name').fill(name);
  await field(page, 'Password').fill(password);
  await press(page, 'Sign in');
}

/** For each view, text that shows once it has loaded, and its controls with the role that each needs. */
const CONTROLS = [
  ['tables', 'Ada', { 'Add row': 'editor', 'Edit row 1': 'editor' }],
  ['stubs', 'Send the request', { 'New stub': 'editor', Edit: 'editor', Delete: 'editor', Send: 'viewer' }],
  [
    'state',
    'are in default',
    { 'Reset data': 'editor', 'Copy sandbox': 'editor', 'Reset sandbox': 'admin', Advance: 'editor' },
  ],
  ['relations/people/name', 'Refers to', { Save: 'editor' }],
  ['tools/grow', 'Grow the tables', { 'Start growing': 'editor' }],
  ['tools/recorder', /Start(ing)? /, { 'Start recording': 'admin' }],
  ['tools/settings', 'Random delay', { Save: 'admin' }],
  ['tools/files/show/a.txt', '1 byte', { 'New file': 'editor', Save: 'editor', Delete: 'editor', Download: 'viewer' }],
];

test('a user signs in, sees the controls of the present role, and signs out', async () => {
  const roles = ['viewer', 'editor', 'admin'];
  const ada = user(MARKUP, 'viewer');
  const mock = await serveTeam({ users: [ada] }, {}, { ...withStubs(person), '__files/a.txt': 'a' });
  const page = await openPage(`${mock.url}/__admin/ui`);
  const refused = [];
  page.on('response', (answer) => [401, 403].includes(answer.status()) && refused.push(answer.url()));
  await signIn(page, MARKUP, 'wrong');
  await textOf(page.getByRole('alert')).toContain('The user name or the password is wrong.');
  await inspect(page, 'sign-in');
  await signIn(page, MARKUP);
  for (const role of roles) {
    mock.writeUsers({ users: [{ ...ada, role }] });
    await textOf(page.locator('.user')).toBe(`${MARKUP}\n${role}`);
    for (const [view, loaded, controls] of CONTROLS) {
      await page.goto(`${mock.url}/__admin/ui#/${view}`);
      await textOf(page.locator('main')).toMatch(loaded);
      const names = await page.$$eval('main :is(a, button)', (all) =>
        all.map((one) => one.ariaLabel ?? one.textContent),
      );
      const allowed = Object.keys(controls).filter((name) => roles.indexOf(controls[name]) <= roles.indexOf(role));
      expect(
        Object.keys(controls).filter((name) => names.includes(name)),
        `${view} as ${role}`,
      ).toEqual(allowed);
    }
    if (role === 'viewer') await inspect(page, 'viewer');
  }
  await press(page, 'Sign out');
  await textOf(page.locator('h1')).toBe('Sign in');
  expect(refused).toEqual([`${mock.url}/__admin/csv/login`]);
  await signIn(page, MARKUP);
  await tabsOf(page).toContain('Tables');
  mock.writeUsers({ users: [user('other', 'admin')] });
  await textOf(page.locator('h1')).toBe('Sign in');
});

test('the services of a run are listed, and each leads to its own console', async () => {
  const dir = makeFolder({
    'wiremock.yaml': `services:\n  shop: { name: "${MARKUP}", description: Sells }\n  bank: {}\n  gone: {}\n`,
    'shop/mappings/a.json': stub('/goods'),
    'bank/mappings/a.json': stub('/money'),
  });
  const { services, close } = await startServices({ dir, watch: false, log: { info() {}, problem() {} } });
  onTestFinished(close);
  const page = await openPage(`${services.shop.url}/__admin/ui#/state`, {}, [services.bank.url]);
  await card(page, 'Services').toMatch(/<b>bold<\/b> Sells.*this one.*bank.*running.*gone.*failed\s+Error/s);
  await inspect(page, 'services');
  await field(page, 'Service').selectOption('bank');
  await textOf(page.locator('h1')).toBe('/money');
});

test('signing out ends the sign-in in a copy of the tab, and a remembered password opens no new tab', async () => {
  const mock = await serveTeam(undefined, {}, withStubs(person));
  const url = `${mock.url}/__admin/ui`;
  const page = await openPage(url);
  await signIn(page, 'editor');
  await tabsOf(page).toContain('Tables');
  const [copy] = await Promise.all([page.waitForEvent('popup'), page.evaluate(() => void open(location.href))]);
  await tabsOf(copy).toContain('Tables');
  await press(page, 'Sign out');
  await textOf(copy.locator('h1')).toBe('Sign in');

  // The browser's own dialogue is answered once, and from then on it sends the password unasked.
  const remembering = await openPage(`${mock.url}/__admin/mappings`, {
    httpCredentials: { username: 'editor', password: passwordOf('editor') },
  });
  await remembering.goto(`${mock.url}/__admin/csv/session`);
  await textOf(remembering.locator('pre')).toContain('"username": "editor"');
  await remembering.goto(url);
  await textOf(remembering.locator('h1')).toBe('Sign in');
});

test('unsaved text is there again after a sign-in has ended, for its own user alone', async () => {
  const mock = await serveTeam();
  const page = await openPage(`${mock.url}/__admin/ui#/stubs/new`);
  await signIn(page, 'editor');
  await field(page, 'Path').fill('/mine');
  mock.writeUsers({ users: [user('editor', 'editor', 'new'), user('admin', 'admin')] });
  await signIn(page, 'admin');
  await typedIn(page, 'Path').toBe('');
  await press(page, 'Sign out');
  await signIn(page, 'editor', 'new');
  await typedIn(page, 'Path').toBe('/mine');
});
