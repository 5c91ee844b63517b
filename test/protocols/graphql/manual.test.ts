import fs from 'node:fs';
import { expect, it } from 'vitest';
import { curlExamples, runCurl } from '../../support/curl-examples.js';
import { serveFolder } from '../../support/server.js';

it("gives the answers that the manual's page on GraphQL prints", async () => {
  const page = fs.readFileSync('docs/reference/graphql.md', 'utf8');
  const files = [...page.matchAll(/^`(\S+)`\n\n```\w+\n(.*?)```/gms)].map(([, name, content]) => [name, content]);
  const { url } = await serveFolder(Object.fromEntries(files));
  const examples = curlExamples(page);
  expect(examples).not.toEqual([]);
  for (const { command, output } of examples) expect(await runCurl(command, url), command).toBe(output);
});
