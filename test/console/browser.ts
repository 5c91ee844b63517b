import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { serveFolder } from '../support/server.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chromium.exe', 'chrome.exe'];
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const NO_BROWSER = 'no chromium on PATH, and CHROMIUM_PATH is not set';

export const executablePath =
  process.env.CHROMIUM_PATH ||
  (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => NAMES.map((name) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));
const skipped = !executablePath && process.env.REQUIRE_BROWSER !== '1';

// Vitest does not show what a skipped file logs through `console`.
if (skipped) process.stderr.write(`Skipped the console's browser tests: ${NO_BROWSER}.\n`);

export const browserTest = test.skipIf(skipped);

let launching: ReturnType<typeof chromium.launch> | undefined;
afterAll(async () => (await launching)?.close());

/** Opens a page, and fails the test if the page throws, breaks its own policy or asks another origin for anything. */
export async function openPage(url, contextOptions = {}) {
  if (!executablePath) throw new Error(`REQUIRE_BROWSER is 1, but there is ${NO_BROWSER}.`);
  launching ??= chromium.launch({ executablePath, args: FLAGS });
  const context = await (await launching).newContext(contextOptions);
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(15_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export async function openConsole(view, files = {}, options = {}) {
  const mock = await serveFolder(files, options);
  return { mock, page: await openPage(`${mock.url}/__admin/ui#/${view}`) };
}

export const eventually = (read) => expect.poll(read, { timeout: 15_000 });

/** The grid's cells, row by row. */
export const rowsOf = (page) =>
  eventually(() =>
    page.$$eval('tbody tr', (rows) =>
      rows.map((row) => [...row.querySelectorAll('td:not(.filler)')].map((cell) => cell.textContent)),
    ),
  );

export const textOf = (locator) => eventually(async () => (await locator.allInnerTexts()).join('\n'));
export const card = (page, name) => textOf(page.getByRole('region', { name, exact: true }));
export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
