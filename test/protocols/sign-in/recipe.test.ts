import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { curlExamples } from '../../support/curl-examples.js';
import { makeFolder, writeFiles } from '../../support/folder.js';
import { serveFolder } from '../../support/server.js';

const run = promisify(execFile);
const PAGE = fs.readFileSync(new URL('../../../docs/reference/sign-in.md', import.meta.url), 'utf8');
const FILES = Object.fromEntries(
  [...PAGE.matchAll(/^`(\S+)`\n\n```\w+\n(.*?)```/gms)].map(([, name, text]) => [name, text]),
);

test.skipIf(process.platform === 'win32')("the recipe's commands print what the page shows", async () => {
  const { url } = await serveFolder(FILES);
  const examples = curlExamples(PAGE);
  const script = examples.map(({ command }) => `${command.replace('localhost:8080', url)}; echo`).join('\n');
  const { stdout } = await run('sh', ['-c', script], { env: { ...process.env, no_proxy: '*' } });
  expect(examples).toHaveLength(3);
  expect(stdout.split('\n').slice(0, -1)).toEqual(examples.map(({ output }) => output));
});

test("the recipe's folder passes check, and fails it with two users of one name", async () => {
  const cwd = makeFolder(FILES);
  const check = () =>
    run(process.execPath, [fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url)), 'check'], { cwd });
  expect((await check()).stdout).toContain('0 errors, 0 warnings');
  writeFiles(cwd, { 'db/people.csv': `${FILES['db/people.csv']}3,ann,,\n` });
  const { code, stdout, stderr } = await check().catch((error) => error);
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('two users of people have the name "ann"')]);
});
