import fs from 'node:fs';
import path from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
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

vi.setConfig({ testTimeout: 90_000 });

export const browserTest = test.skipIf(skipped);

let launching: ReturnType<typeof chromium.launch> | undefined;
afterAll(async () => (await launching)?.close());

/** Opens a page, and fails the test if the page throws, breaks its own policy or asks another origin for anything. */
export async function openPage(url, contextOptions = {}, otherOrigins = []) {
  if (!executablePath) throw new Error(`REQUIRE_BROWSER is 1, but there is ${NO_BROWSER}.`);
  launching ??= chromium.launch({ executablePath, args: FLAGS });
  const context = await (await launching).newContext(contextOptions);
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(15_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  const origins = [new URL(url).origin, ...otherOrigins];
  page.on('request', (request) => origins.includes(new URL(request.url()).origin) || faults.push(request.url()));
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

/** Another server on the same folder and port. */
export async function restart(mock, options = {}) {
  await mock.close();
  const next = await serveFolder({}, { rootDir: mock.root, port: Number(new URL(mock.url).port), ...options });
  return { ...next, root: mock.root, write: mock.write };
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
export const follow = (page, name) => page.getByRole('link', { name, exact: true }).click();
export const field = (page, name) => page.getByLabel(name, { exact: true });
export const typedIn = (page, name) => eventually(() => field(page, name).inputValue());
export const choice = (page, name) => page.getByRole('combobox', { name, exact: true });
export const tabsOf = (page) => eventually(() => page.locator('.top .tabs a').allInnerTexts());

export const MARKUP = '<img src=x><b>bold</b>';

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, button)]);
  return { name: download.suggestedFilename(), bytes: fs.readFileSync(await download.path()) };
}

const WIDE = { width: 1280, height: 720 };
const NARROW = { width: 390, height: 760 };

async function seriousFaults(options) {
  const { violations } = await globalThis.axe.run({ ...options, resultTypes: ['violations'] });
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}

/**
 * Checks the page as it stands: no markup of a user's has become an element, axe finds nothing serious in either
 * theme, and nothing sticks out of a phone. With `SCREENSHOTS=FOLDER` it also leaves four pictures there.
 */
export async function inspect(page, name) {
  expect(await page.locator('img[src=x], b').count()).toBe(0);
  if (await page.evaluate(() => !globalThis.axe)) await page.evaluate(axe.source);
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme });
    // Only colours differ between the themes.
    const options = colorScheme === 'dark' ? { runOnly: ['color-contrast', 'link-in-text-block'] } : {};
    // Rows are faint while newer ones are on their way.
    await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
    expect(await page.evaluate(seriousFaults, options), `${name}, ${colorScheme}`).toEqual([]);
    for (const size of process.env.SCREENSHOTS ? [NARROW, WIDE] : []) {
      await page.setViewportSize(size);
      await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}-${colorScheme}-${size.width}.png`) });
    }
  }
  await page.setViewportSize(NARROW);
  expect(await page.evaluate(() => document.documentElement.scrollWidth), `${name}, narrow`).toBe(NARROW.width);
  await page.setViewportSize(WIDE);
}
