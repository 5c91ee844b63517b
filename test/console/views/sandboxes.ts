import { describe, expect } from 'vitest';
import { csvStub, serveFolder, stub } from '../../support/server.js';
import {
  card,
  choice,
  eventually,
  field,
  follow,
  inspect,
  MARKUP,
  openConsole,
  openPage,
  press,
  rowsOf,
  tabsOf,
  browserTest as test,
  textOf,
} from '../browser.js';
import { withStubs } from '../shop.js';

const busy = withStubs(
  csvStub('/rename', { query: `UPDATE people SET name = '${MARKUP}' WHERE id = 1` }),
  csvStub('/swap', { query: "UPDATE pets SET pet = NULL WHERE pet = 'owl'" }),
  csvStub('/wipe', { query: "DELETE FROM pets WHERE pet = 'cat'" }),
);
const namesOf = async (mock) => (await mock.admin('GET', '/csv/sandboxes')).json.sandboxes.map(({ name }) => name);
const isIn = (page, name) => eventually(() => choice(page, 'Sandbox').inputValue()).toBe(name);

describe('sandboxes', () => {
  test('are switched, and every view follows', async () => {
    const { page, mock } = await openConsole('tables', busy);
    await rowsOf(page).toContainEqual(['1', 'Ada']);
    const inBox = (url, body?) => mock.request(`/__sandbox/t:1${url}`, { body });
    await inBox('/__admin/csv/tables/people/rows', [{ id: 3, name: 'Cy' }]);
    await inBox('/__admin/mappings', stub('/added', 'in the box'));
    for (const url of ['/rename', '/swap', '/wipe']) await inBox(url);
    await choice(page, 'Sandbox').selectOption('t:1');
    await rowsOf(page).toContainEqual(['1', MARKUP]);
    await follow(page, 'Changes');
    await card(page, 'people').toMatch(/inserted\s+3\s+Cy\s+updated\s+1\s+Ada → <img src=x><b>bold<\/b>/);
    await card(page, 'pets').toMatch(/updated\s+1\s+owl → null\s+deleted\s+1\s+cat/);
    await inspect(page, 'changes');
    await follow(page, 'Stubs');
    await press(page, 'Send');
    await card(page, 'Response').toContain('in the box');
    await follow(page, 'Requests');
    await textOf(page.locator('.item .label')).toBe('/added\n/wipe\n/swap\n/rename');
    await choice(page, 'Sandbox').selectOption('default');
    await textOf(page.locator('main')).toContain('No requests yet');
    expect(page.url()).toBe(`${mock.url}/__admin/ui#/requests`);
    await tabsOf(page).not.toContain('Changes');
  });

  test('are copied, reset and deleted', async () => {
    const { page, mock } = await openConsole('state', busy);
    const changedIn = (prefix) =>
      eventually(async () => (await mock.request(`${prefix}/__admin/csv/overview`)).json.changedRows);
    await mock.request('/rename');
    await field(page, 'Name of the copy').fill(MARKUP);
    await press(page, 'Copy sandbox');
    await textOf(page.getByRole('alert')).toContain(`"${MARKUP}" is no name for a sandbox`);
    await field(page, 'Name of the copy').fill('mine');
    await press(page, 'Copy sandbox');
    await isIn(page, 'mine');
    await card(page, 'Sandbox').toContain('1 changed row');
    await inspect(page, 'sandbox');
    await press(page, 'Reset sandbox');
    await press(page, 'Reset it all?');
    await changedIn('/__sandbox/mine').toBe(0);
    await press(page, 'Delete sandbox');
    await press(page, 'Delete it?');
    await card(page, 'Sandbox').toContain('are in default');
    expect(await namesOf(mock)).toEqual(['default']);
    await follow(page, 'Changes');
    await press(page, 'Reset data');
    await press(page, 'Undo them all?');
    await textOf(page.locator('main')).toContain('No changes');
    await changedIn('').toBe(0);
  });

  test('are entered by a cookie, and can then be left', async () => {
    const mock = await serveFolder(busy);
    const cookie = { name: 'mock-sandbox', value: 'baked', domain: new URL(mock.url).hostname, path: '/', expires: -1 };
    const page = await openPage(`${mock.url}/__admin/ui#/state`, { storageState: { cookies: [cookie] } });
    await card(page, 'Sandbox').toContain('/__sandbox/baked are in baked');
    await choice(page, 'Sandbox').selectOption('default');
    await card(page, 'Sandbox').toContain('/__sandbox/default are in default');
  });
});
