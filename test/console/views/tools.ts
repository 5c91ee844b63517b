import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { serveFolder } from '../../support/server.js';
import {
  downloaded,
  eventually,
  field,
  follow,
  inspect,
  MARKUP,
  openConsole,
  openPage,
  press,
  browserTest as test,
  textOf,
} from '../browser.js';

test('settings are changed, and keep what the form does not show', async () => {
  const mock = await serveFolder();
  const others = { proxyPassThrough: false, extended: { note: MARKUP } };
  await mock.admin('PUT', '/settings', { ...others, fixedDelay: 5 });
  const page = await openPage(`${mock.url}/__admin/ui#/tools/settings`);
  await eventually(() => field(page, 'Fixed delay (ms)').inputValue()).toBe('5');
  await field(page, 'Fixed delay (ms)').fill('');
  await field(page, 'Random delay').selectOption('Uniform');
  await field(page, 'From (ms)').fill('10');
  await field(page, 'To (ms)').fill('soon');
  await press(page, 'Save');
  await textOf(page.getByRole('alert')).toContain('delayDistribution.upper');
  await inspect(page, 'settings');
  await field(page, 'To (ms)').fill('20');
  await press(page, 'Save');
  await textOf(page.locator('output')).toBe('Done');
  const delayDistribution = { type: 'uniform', lower: 10, upper: 20 };
  expect((await mock.admin('GET', '/settings')).json.settings).toEqual({ ...others, delayDistribution });
});

test('files are edited, uploaded, downloaded and deleted, byte for byte', async () => {
  const name = 'pages/<img src=x> #1%.html';
  const { page, mock } = await openConsole('tools/files', { [`__files/${name}`]: `\uFEFF${MARKUP}\r\nend\r\n` });
  const onDisk = (file) => path.join(mock.root, '__files', file);
  await follow(page, name);
  await field(page, 'Content').fill((await field(page, 'Content').inputValue()).replace('end', 'énd\nmore'));
  await press(page, 'Save');
  await textOf(page.locator('output')).toBe('Done');
  expect(fs.readFileSync(onDisk(name), 'utf8')).toBe(`\uFEFF${MARKUP}\r\nénd\r\nmore\r\n`);
  await inspect(page, 'files');

  await follow(page, 'New file');
  const buffer = Buffer.from([137, 80, 0, 255, 13, 10]);
  await field(page, 'Upload').setInputFiles({ name: 'logo.png', mimeType: 'image/png', buffer });
  await field(page, 'Name').fill('../mappings');
  await press(page, 'Save');
  await textOf(page.getByRole('alert')).toContain('a name inside __files');
  await field(page, 'Name').fill(name);
  await textOf(page.locator('[type=submit]')).toBe('Replace');
  await inspect(page, 'new-file');
  await field(page, 'Name').fill('img/logo.png');
  await press(page, 'Save');
  await textOf(page.locator('.empty')).toContain('This file cannot be shown');
  expect(await downloaded(page, 'Download')).toEqual({ name: 'logo.png', bytes: buffer });
  await press(page, 'Delete');
  await press(page, 'Delete this file?');
  await textOf(page.locator('.item')).toBe(name);
  expect(fs.existsSync(onDisk('img/logo.png'))).toBe(false);
});
