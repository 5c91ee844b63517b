import { onTestFinished, test, vi } from 'vitest';
import { hasRedis, startRedis } from '../../support/redis.mjs';

const skipped = !hasRedis && process.env.REQUIRE_REDIS !== '1';

// Vitest does not show what a skipped file logs through `console`.
if (skipped) process.stderr.write('Skipped the tests of replicas: no redis-server on PATH.\n');

// Each request waits for another process, which on a busy machine takes long.
vi.setConfig({ testTimeout: 180_000 });

export const redisTest = test.skipIf(skipped);

export async function ownRedis(start = startRedis) {
  if (!hasRedis) throw new Error('REQUIRE_REDIS is 1, but there is no redis-server on PATH.');
  const redis = await start();
  onTestFinished(() => redis.stop());
  return redis;
}
