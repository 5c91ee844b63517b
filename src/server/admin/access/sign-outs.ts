import { createHash } from 'node:crypto';
import { DEFAULT_SANDBOX } from '../../../sandbox/backend.js';
import type { Records } from '../../../sandbox/records.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Sandboxes } from '../../../sandbox/sandboxes.js';

/** One token is valid for all the services of `csvmock run`, so a sign-out must reach each of them. */
const services = new Set<Sandboxes>();

/** The expiry of each signed-out token. It is stored in the default sandbox, which all replicas share and which never ends. */
const endedIn = (sandbox: Sandbox): Records<number> => sandbox.records('sign-out', Number.POSITIVE_INFINITY);

const digestOf = (token: string): string => createHash('sha256').update(token).digest('base64url');

async function noteEnd(sandboxes: Sandboxes, token: string, expiresAt: number): Promise<void> {
  const sandbox = sandboxes.get(DEFAULT_SANDBOX);
  await sandbox.atomically(() => {
    const ended = endedIn(sandbox);
    for (const [digest, time] of [...ended.all]) if (time < Date.now()) ended.delete(digest);
    ended.set(digestOf(token), expiresAt);
  });
}

/** The tokens that were signed out before they expired. */
export class SignOuts {
  constructor(private readonly sandboxes: Sandboxes) {
    services.add(sandboxes);
  }

  async has(token: string): Promise<boolean> {
    return endedIn(await this.sandboxes.current(DEFAULT_SANDBOX)).get(digestOf(token)) !== undefined;
  }

  async add(token: string, expiresAt: number): Promise<void> {
    const others = [...services].filter((other) => other !== this.sandboxes);
    await Promise.allSettled(others.map((other) => noteEnd(other, token, expiresAt)));
    await noteEnd(this.sandboxes, token, expiresAt);
  }

  close(): void {
    services.delete(this.sandboxes);
  }
}
