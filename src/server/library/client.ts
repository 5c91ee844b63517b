import { randomUUID } from 'node:crypto';
import { MockError } from '../../base/errors/mock-error.js';
import { DEFAULT_SANDBOX } from '../../sandbox/backend.js';
import { checkedName, SANDBOX_PATH } from '../../sandbox/naming.js';
import { adminClient, type Transport } from './admin-client.js';
import { controlsOf } from './controls.js';
import type { MockClient, MockSandbox } from './types.js';

export function clientOf(transport: Transport, url: string, sandboxHeader: string): MockClient {
  const admin = adminClient(transport, DEFAULT_SANDBOX);
  const sandbox = (name: string = randomUUID()): MockSandbox => {
    checkedName(name);
    const close = async (): Promise<void> => {
      await admin('DELETE', `/csv/sandboxes/${name}`).catch((error: unknown) => {
        // It was never used, or has ended already.
        if (!(error instanceof MockError && error.status === 404)) throw error;
      });
    };
    return {
      name,
      url: url + SANDBOX_PATH + name,
      headers: { [sandboxHeader]: name },
      ...controlsOf(adminClient(transport, name)),
      close,
      [Symbol.asyncDispose]: close,
    };
  };
  return { url, sandbox, ...controlsOf(admin), reload: async () => void (await admin('POST', '/csv/reload')) };
}
