// `npm run test:quick`: the test files that start no other program, and search no generated inputs.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { mergeConfig } from 'vitest/config';
import all from './vitest.config.mjs';

const SLOW = /'node:child_process'|'playwright-core'|'fast-check'|\bseed(?:ed)?\b/;

/** Whether the file shows one of those signs, itself or in a helper that it imports. */
function isSlow(file, seen = new Set()) {
  if (!file.startsWith('test') || seen.has(file) || !fs.existsSync(file)) return false;
  seen.add(file);
  const text = fs.readFileSync(file, 'utf8');
  const helpers = [...text.matchAll(/(?:from |import[ (])'(\.[^']+)'/g)].map(([, name]) =>
    name.replace(/\.js$/, '.ts'),
  );
  return SLOW.test(text) || helpers.some((name) => isSlow(path.join(path.dirname(file), name), seen));
}

const slow = fs
  .readdirSync('test', { recursive: true })
  .map((name) => path.posix.join('test', ...name.split(path.sep)))
  .filter((file) => file.endsWith('.test.ts') && isSlow(file));

export default mergeConfig(all, {
  // A worker loads src/ once for all its files, and tests wait so often that more workers than cores pay.
  test: { exclude: ['**/node_modules/**', ...slow], isolate: false, maxWorkers: os.availableParallelism() + 2 },
});
