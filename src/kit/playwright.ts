import { test as base } from '@playwright/test';
import { MockError } from '../base/errors/mock-error.js';
import { parseServerUrl } from '../server/library/http-transport.js';
import type { MockSandbox } from '../server/library/types.js';
import { ADDRESS_VARIABLE } from './playwright-setup.js';
import { addressInEnvironment, type ServerAddress } from './shared-server.js';
import { endFailed, sandboxFor } from './test-sandbox.js';

export { expect } from '@playwright/test';
export type { KitOptions } from './options.js';
export { csvmock } from './playwright-setup.js';

const NO_SERVER = `There is no mock server. Set CSVMOCK_URL, or add this to Playwright's configuration:
  import { csvmock } from 'csvmock/playwright';
  export default { globalSetup: csvmock({ rootDir: 'mocks' }) };`;

const NO_URL = /^$/;

function serverAddress(): ServerAddress {
  const told = process.env[ADDRESS_VARIABLE];
  const address = told ? (JSON.parse(told) as ServerAddress) : addressInEnvironment();
  if (!address) throw new MockError(NO_SERVER);
  return address;
}

/** Playwright's `test`, with `mock`: a sandbox of the test's own, which `page` and `request` are in. */
export const test: ReturnType<typeof base.extend<{ mock: MockSandbox }>> = base.extend<{ mock: MockSandbox }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  mock: async ({}, use, testInfo): Promise<void> => {
    const address = serverAddress();
    const mock = sandboxFor(address, testInfo.title);
    await use(mock);
    if (testInfo.status === testInfo.expectedStatus || testInfo.status === 'skipped') await mock.close();
    else await endFailed(mock, address, (title, body) => testInfo.attach(title, { body }));
  },
  baseURL: ({ baseURL }, use) => use(baseURL ?? parseServerUrl(serverAddress().url).url),
  extraHTTPHeaders: ({ extraHTTPHeaders, mock }, use) => use({ ...extraHTTPHeaders, ...mock.headers }),
  // `test.use({ extraHTTPHeaders })` replaces the fixture above, so these two do not rely on it.
  context: async ({ context, extraHTTPHeaders, mock }, use): Promise<void> => {
    await context.setExtraHTTPHeaders({ ...extraHTTPHeaders, ...mock.headers });
    // The header makes the browser ask leave of every other origin, which a font's host refuses. With any route set,
    // Playwright answers those preflights itself.
    await context.route(NO_URL, (route) => route.fallback());
    await use(context);
  },
  request: async ({ playwright, extraHTTPHeaders, mock }, use): Promise<void> => {
    const request = await playwright.request.newContext({ extraHTTPHeaders: { ...extraHTTPHeaders, ...mock.headers } });
    await use(request);
    await request.dispose();
  },
});
