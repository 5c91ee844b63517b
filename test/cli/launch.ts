import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Runs the built command until the test ends. */
export function launch(args, { cwd = undefined, env = {}, input = '' } = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.on('error', () => {}).end(input);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  const urls = async (count = 1) => {
    await expect.poll(() => output.stdout.match(/Console at/g)?.length, { timeout: 20_000 }).toBe(count);
    return [...output.stdout.matchAll(/Listening on (\S+)/g)].map(([, url]) => url);
  };
  return { child, output, urls, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}
