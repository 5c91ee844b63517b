import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { launch } from '../cli/launch.js';
import { curlExamples, runCurl } from '../support/curl-examples.js';
import { writeFiles } from '../support/folder.js';
import { makeProject, userEnvironment } from '../support/project.js';

const TUTORIAL = fs.readFileSync('docs/guides/tutorial.md', 'utf8');
const BLOCKS = [...TUTORIAL.matchAll(/(?:^`(\S+)`\n\n)?^```(\w+)\n(.*?)^```/gms)];
/** `makeProject` links the packages in place of these. */
const INSTALLING = /^(?:mkdir|npm pack|npm install) /;

test('the tutorial works from top to bottom', { timeout: 180_000 }, async () => {
  const root = makeProject({});
  fs.rmSync(path.join(root, 'package.json'));
  const shell = (line) => promisify(execFile)('sh', ['-c', line], { cwd: root, env: userEnvironment() });
  const done = [];
  let url = '';
  for (const [block, file, language, text] of BLOCKS) {
    if (file) writeFiles(root, { [file]: text });
    else if (language === 'console') {
      for (const { command, output } of curlExamples(block)) {
        await expect.poll(() => runCurl(command, url), { timeout: 20_000, message: command }).toBe(output);
        done.push('curl');
      }
    } else {
      for (const line of text.trim().split('\n')) {
        if (line === 'npx csvmock') [url] = await launch(['--port', '0'], { cwd: root }).urls();
        else if (!INSTALLING.test(line)) done.push((await shell(line)).stdout);
      }
    }
  }
  expect(done.filter((step) => step === 'curl')).toHaveLength(6);
  expect(done.at(-1)).toMatch(/0 errors, 0 warnings.*Tests +3 passed \(3\)/s);
  const { steps } = parse(fs.readFileSync(path.join(root, '.github/workflows/test.yml'), 'utf8')).jobs.test;
  expect(steps.flatMap(({ run }) => run ?? [])).toEqual(['npm ci', 'npm test']);
});
