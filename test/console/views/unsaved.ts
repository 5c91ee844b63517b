import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { stub } from '../../support/server.js';
import {
  eventually,
  field,
  follow,
  inspect,
  openConsole,
  press,
  restart,
  browserTest as test,
  textOf,
  typedIn,
} from '../browser.js';
import { shop } from '../shop.js';

const onDisk = (mock, name) => fs.readFileSync(path.join(mock.root, name), 'utf8');

test('a stub is not saved over a newer version on disk until its user says so', async () => {
  const { page, mock } = await openConsole('stubs', { 'mappings/a.json': stub('/a', 'first') });
  await follow(page, 'Edit');
  await field(page, 'Body').fill('mine');
  mock.write({ 'mappings/a.json': stub('/a', 'theirs') });
  await press(page, 'Save');
  await textOf(page.getByRole('alert')).toContain('This stub has changed since you began');
  expect(onDisk(mock, 'mappings/a.json')).toContain('theirs');
  await inspect(page, 'stub-conflict');
  await press(page, 'Let mine replace it');
  await press(page, 'Save');
  await eventually(() => onDisk(mock, 'mappings/a.json')).toContain('mine');

  await follow(page, 'Edit');
  await field(page, 'Body').fill('orphan');
  fs.rmSync(path.join(mock.root, 'mappings/a.json'));
  await press(page, 'Save');
  await textOf(page.locator('.notice')).toContain('Saving makes a new one');
  await press(page, 'Save');
  await eventually(() => mock.text('/a')).toBe('orphan');
});

test('nor is a file', async () => {
  const { page, mock } = await openConsole('tools/files/show/a.txt', { '__files/a.txt': 'first' });
  await field(page, 'Content').fill('mine');
  mock.write({ '__files/a.txt': 'theirs' });
  await press(page, 'Save');
  await textOf(page.getByRole('alert')).toContain('This file has changed since you began');
  expect(onDisk(mock, '__files/a.txt')).toBe('theirs');
  await press(page, 'Load the newer version');
  await typedIn(page, 'Content').toBe('theirs');
  for (const text of ['both', 'again']) {
    await field(page, 'Content').fill(text);
    await press(page, 'Save');
    await textOf(page.locator('output')).toBe('Done');
    expect(onDisk(mock, '__files/a.txt')).toBe(text);
  }
});

test('what is typed outlasts other views and a reload', async () => {
  const { page, mock } = await openConsole('stubs', { ...shop, 'mappings/a.json': stub('/a'), '__files/a.txt': 'a' });
  const [{ id }] = (await mock.admin('GET', '/mappings')).json.mappings;
  const fields = {
    [`stubs/${id}/edit`]: 'Body',
    [`stubs/${id}/try`]: 'Path',
    'stubs/new': 'Name',
    'tools/files/show/a.txt': 'Content',
    'tools/files/new': 'Name',
    'tools/settings': 'Extended',
    'tools/recorder': 'Target',
    sql: 'SQL',
  };
  const open = (view) => page.goto(`${mock.url}/__admin/ui#/${view}`);
  for (const [view, label] of Object.entries(fields)) {
    await open(view);
    await field(page, label).fill(view);
  }
  await page.reload();
  for (const [view, label] of Object.entries(fields)) {
    await open(view);
    await typedIn(page, label).toBe(view);
  }
  await follow(page, 'Stubs');
  await textOf(page.locator('.item')).toContain('unsaved');
});

test("a double click does not answer Delete's question", async () => {
  const { page, mock } = await openConsole('stubs', { 'mappings/a.json': stub('/a') });
  await page.getByRole('button', { name: 'Delete' }).dblclick();
  await textOf(page.locator('.danger')).toBe('Delete it until a reset?');
  expect(await mock.status('/a')).toBe(200);
});

test('each stub shows whether it will outlast a restart, and can be made to', async () => {
  const { page, mock } = await openConsole('stubs', { 'mappings/a.json': stub('/a'), 'mappings/b.json': stub('/b') });
  const { id } = (await mock.admin('GET', '/mappings')).json.mappings.find(({ request }) => request.urlPath === '/b');
  await mock.admin('PUT', `/mappings/${id}`, stub('/b', 'edited'));
  for (const url of ['/c', '/d']) await mock.admin('POST', '/mappings', stub(url));
  const lines = () => eventually(async () => (await page.locator('.item').allTextContents()).join(' '));
  await lines().toBe('ANY/a ANY/bedited ANY/ctemporary ANY/dtemporary');
  await textOf(page.locator('.lifetime')).toBe('Kept in mappings/a.json');
  await page.getByRole('link', { name: '/c' }).click();
  await inspect(page, 'stub-temporary');
  await press(page, 'Keep');
  await lines().toBe('ANY/a ANY/bedited ANY/c ANY/dtemporary');
  await restart(mock);
  await lines().toBe('ANY/a ANY/b ANY/c');
});
