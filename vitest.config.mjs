import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { defineConfig } from 'vitest/config';

// Large test folders must stay out of the user's own cache.
const cache = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-cache-'));
process.on('exit', () => fs.rmSync(cache, { recursive: true, force: true }));

/** Signs of a test that starts another program, tries random inputs, or needs modules of its own. */
const SLOW = /'node:child_process'|'playwright-core'|'fast-check'|\bseed(?:ed)?\b|\bvi\.mock\(/;

/** Whether the file shows such a sign, itself or in a helper that it imports. */
function isSlow(file, seen = new Set()) {
  if (!file.startsWith('test') || seen.has(file) || !fs.existsSync(file)) return false;
  seen.add(file);
  const text = fs.readFileSync(file, 'utf8');
  const helpers = [...text.matchAll(/(?:from |import[ (])'(\.[^']+)'/g)].map(([, name]) =>
    name.replace(/\.js$/, '.ts'),
  );
  return SLOW.test(text) || helpers.some((name) => isSlow(path.join(path.dirname(file), name), seen));
}

const files = fs
  .readdirSync('test', { recursive: true })
  .map((name) => ['test', ...name.split(path.sep)].join('/'))
  .filter((file) => file.endsWith('.test.ts') && !file.includes('/node_modules/'));
const common = { testTimeout: 30_000, hookTimeout: 60_000, env: { TZ: 'UTC', XDG_CACHE_HOME: cache } };

export default defineConfig({
  test: {
    globalSetup: ['test/support/build-first.mjs'],
    maxWorkers: os.availableParallelism(),
    projects: [
      // Loading src/ takes longer than most of these files, so a worker does it once for all of them.
      { test: { ...common, name: 'quick', include: files.filter((file) => !isSlow(file)), isolate: false } },
      { test: { ...common, name: 'slow', include: files.filter((file) => isSlow(file)) } },
    ],
  },
});
