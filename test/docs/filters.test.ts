import fs from 'node:fs';
import { expect, test } from 'vitest';
import { curlExamples, runCurl } from '../support/curl-examples.js';
import { filesIn } from '../support/project.js';
import { serveFolder } from '../support/server.js';

test.each(['filters', 'resources'])('the page on %s prints the answers that its example gives', async (name) => {
  const page = fs.readFileSync(`docs/reference/${name}.md`, 'utf8');
  const { url } = await serveFolder(filesIn(page));
  const examples = curlExamples(page);
  expect(examples).not.toEqual([]);
  for (const { command, output } of examples) expect(await runCurl(command, url), command).toBe(output);
});
