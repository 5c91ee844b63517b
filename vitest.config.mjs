import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { defineConfig } from 'vitest/config';

// Large test folders must stay out of the user's own cache.
const cache = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-cache-'));
process.on('exit', () => fs.rmSync(cache, { recursive: true, force: true }));

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/build-first.mjs'],
    testTimeout: 30_000,
    hookTimeout: 60_000,
    env: { TZ: 'UTC', XDG_CACHE_HOME: cache },
  },
});
