// `npm run test:quick`: the test files that start no other program, and search no generated inputs.
import fs from 'node:fs';
import path from 'node:path';
import { mergeConfig } from 'vitest/config';
import all from './vitest.config.mjs';

const SLOW_IMPORTS = ['node:child_process', 'playwright-core', 'fast-check'];

/** Whether the file imports one of them, itself or through the tests' own helpers. */
function isSlow(file, seen = new Set()) {
  if (!file.startsWith('test') || seen.has(file) || !fs.existsSync(file)) return false;
  seen.add(file);
  return [...fs.readFileSync(file, 'utf8').matchAll(/(?:from |import[ (])'([^']+)'/g)].some(([, name]) =>
    name.startsWith('.')
      ? isSlow(path.join(path.dirname(file), name.replace(/\.js$/, '.ts')), seen)
      : SLOW_IMPORTS.includes(name),
  );
}

const slow = fs
  .readdirSync('test', { recursive: true })
  .map((name) => path.posix.join('test', ...name.split(path.sep)))
  .filter((file) => file.endsWith('.test.ts') && isSlow(file));

export default mergeConfig(all, {
  // A worker loads src/ once for all its files, and tests wait so often that more workers than cores pay.
  test: { exclude: ['**/node_modules/**', ...slow], isolate: false, maxWorkers: '200%' },
});
