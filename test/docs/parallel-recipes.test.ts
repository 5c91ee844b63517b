import fs from 'node:fs';
import { expect, test } from 'vitest';
import { browserTest, executablePath } from '../console/browser.js';
import { filesIn, makeProject, runIn } from '../support/project.js';

const FILES = filesIn(fs.readFileSync('docs/reference/sandboxes.md', 'utf8'));

/** Holds each worker until the other is running too, so the run ends only if they are side by side. */
const MEETING = `
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
export async function meet() {
  fs.writeFileSync('worker-' + process.pid, '');
  while (fs.readdirSync('.').filter((name) => name.startsWith('worker-')).length < 2) await sleep(20);
}`;

test("Vitest's recipe passes on two workers at once", { timeout: 120_000 }, async () => {
  const tests = `import { meet } from './meeting.js';\nawait meet();\n${FILES['books.test.js']}`;
  const root = makeProject({ ...FILES, 'meeting.js': MEETING, 'books.test.js': tests, 'more.test.js': tests });
  expect(await runIn(root, 'vitest/vitest.mjs', 'run', '--maxWorkers=2', '--testTimeout=60000')).toMatch(
    /Tests +6 passed \(6\)/,
  );
});

browserTest("Playwright's recipe passes on two workers at once", { timeout: 180_000 }, async () => {
  const launchOptions = { executablePath, args: ['--disable-background-networking', '--disable-component-update'] };
  const root = makeProject({
    ...FILES,
    'meeting.js': MEETING,
    'books.spec.js': `import { meet } from './meeting.js';\n${FILES['books.spec.js']}\ntest.beforeEach(meet);`,
    'here.config.js': `import config from './playwright.config.js';\nexport default { ...config, use: ${JSON.stringify({ launchOptions })} };`,
  });
  const flags = ['--config=here.config.js', '--workers=2', '--timeout=90000', '--reporter=line'];
  expect(await runIn(root, '@playwright/test/cli.js', 'test', ...flags)).toContain('4 passed');
});
