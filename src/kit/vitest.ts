import { test as base, inject, type TestAPI } from 'vitest';
import { MockError } from '../base/errors/mock-error.js';
import type { MockSandbox } from '../server/library/types.js';
import { addressInEnvironment, type ServerAddress } from './shared-server.js';
import { endFailed, sandboxFor } from './test-sandbox.js';

export { describe, expect } from 'vitest';

const NO_SERVER = `There is no mock server. Set CSVMOCK_URL, or add this to Vitest's configuration:
  import { csvmock } from 'csvmock/vitest/config';
  export default { plugins: [csvmock({ rootDir: 'mocks' })] };`;

/** Vitest's `test`, with `mock`: a sandbox of the test's own, which ends with it. */
export const test: TestAPI<{ mock: MockSandbox }> = base.extend<{ mock: MockSandbox }>({
  mock: async ({ task }, use): Promise<void> => {
    const address = (inject as (key: string) => ServerAddress | undefined)('csvmock') ?? addressInEnvironment();
    if (!address) throw new MockError(NO_SERVER);
    const mock = sandboxFor(address, task.name);
    await use(mock);
    const hasFailed = task.result?.state === 'fail' && !task.fails;
    await (hasFailed ? endFailed(mock, address, (title, text) => console.log(`${title}:\n${text}`)) : mock.close());
  },
});

export const it: typeof test = test;
