import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { launch } from '../cli/launch.js';
import { curlExamples, runCurl } from '../support/curl-examples.js';
import { writeFiles } from '../support/folder.js';
import { userEnvironment } from '../support/project.js';

const BLOCK = /(?:^`(\S+)`\n\n)?^```(\w+)\n(.*?)^```/gms;
/** `makeProject` links the packages in place of these. */
const INSTALLING = /^(?:mkdir|npm (?:ci|link|pack|install))\b/;
/** With no command, but flags or data files. */
const SERVING = /^(?:npx )?csvmock((?: --.*| \S+\.\w+)*)$/;

/**
 * Does in `root` what a page tells its reader: saves each named block, runs each `sh` block, and holds each `console`
 * block to its output, in which `…` stands for any text. Gives what the commands printed.
 */
export async function follow(markdown, root) {
  const env = userEnvironment();
  env.PATH = path.join(root, 'node_modules/.bin') + path.delimiter + env.PATH;
  const shell = async (line) => (await promisify(execFile)('sh', ['-c', line], { cwd: root, env })).stdout;
  const printed = [];
  let url = '';
  let hasEdits = false;

  async function run(line) {
    const flags = SERVING.exec(line)?.[1].split(' ').slice(1);
    if (flags) [url] = await launch([...flags, '--port', '0'], { cwd: root }).urls();
    else if (!INSTALLING.test(line)) printed.push(await shell(line));
  }

  async function compare({ command, output }) {
    const answer = async () => (command.startsWith('curl ') ? runCurl(command, url) : (await shell(command)).trim());
    const parts = output.split('…').map((part) => part.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'));
    const wanted = new RegExp(`^${parts.join('.*')}$`, 's');
    // A running server takes a moment to see an edit.
    if (hasEdits) await expect.poll(answer, { timeout: 20_000, message: command }).toMatch(wanted);
    else expect(await answer(), command).toMatch(wanted);
    hasEdits = false;
    printed.push(output);
  }

  for (const [block, file, language, text] of markdown.matchAll(BLOCK)) {
    if (file) {
      writeFiles(root, { [file]: text });
      hasEdits = url !== '';
    } else if (language === 'console') for (const example of curlExamples(block)) await compare(example);
    else if (language === 'sh') for (const line of text.trim().split('\n')) await run(line.replace(/ +#.*/, ''));
  }
  return printed;
}
