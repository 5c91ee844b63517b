import { createHash } from 'node:crypto';
import { DEFAULT_SANDBOX } from '../../../sandbox/backend.js';
import type { Records } from '../../../sandbox/records.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Sandboxes } from '../../../sandbox/sandboxes.js';

/** A token opens all the services of `csvmock run`, so each must hear that it has ended. */
const services = new Set<Sandboxes>();

/** When each ended token would have expired. The default sandbox has them, because all replicas share it and it never ends. */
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
