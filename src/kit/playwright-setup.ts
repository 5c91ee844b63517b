import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { KitOptions } from './options.js';
import { shareServer } from './shared-server.js';

/** Workers inherit the environment, and nothing else, from the setup. */
export const ADDRESS_VARIABLE = 'PLAYWRIGHT_CSVMOCK';

let chosen: KitOptions = {};

/** Serves a mock folder to all workers: `globalSetup: csvmock({ rootDir: 'mocks' })`. */
export function csvmock(options: KitOptions = {}): string {
  // Playwright takes only a file's name here, and runs that file in the process that read the configuration.
  chosen = options;
  return fileURLToPath(import.meta.url);
}

export default async function setUp({ configFile }: { readonly configFile?: string }): Promise<() => Promise<void>> {
  // The app under test is seldom on the mock's own origin.
  const { address, close } = await shareServer({ enableStubCors: true, ...chosen }, path.dirname(configFile ?? '.'));
  process.env[ADDRESS_VARIABLE] = JSON.stringify(address);
  return close;
}
