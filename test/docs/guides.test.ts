import fs from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { entry, harOf } from '../scaffold/import/traffic/recordings.js';
import { curlExamples } from '../support/curl-examples.js';
import { makeProject } from '../support/project.js';
import { follow } from './follow.js';

const guide = (name) => fs.readFileSync(`docs/guides/${name}.md`, 'utf8');

describe('followed from top to bottom', { timeout: 180_000 }, () => {
  it("the README's first screen gives a nested answer", async () => {
    const [firstScreen] = fs.readFileSync('README.md', 'utf8').split(/^## /m);
    expect(await follow(firstScreen, makeProject({}))).toEqual([expect.stringContaining('"orders":[{')]);
  });

  it('the tutorial ends with tests that pass', async () => {
    const root = makeProject({});
    fs.rmSync(path.join(root, 'package.json'));
    const printed = await follow(guide('tutorial'), root);
    expect(printed.at(-1)).toMatch(/0 errors, 0 warnings.*Tests +3 passed \(3\)/s);
    const { steps } = parse(fs.readFileSync(path.join(root, '.github/workflows/test.yml'), 'utf8')).jobs.test;
    expect(steps.flatMap(({ run }) => run ?? [])).toEqual(['npm ci', 'npm test']);
  });

  it.each(['team-api', 'million-rows', 'thirty-days-later'])('%s gives the answers that it prints', async (name) => {
    const printed = await follow(guide(name), makeProject({}));
    expect(printed.at(-1)).toBe(curlExamples(guide(name)).at(-1).output);
  });

  const [, recording, database] = guide('recording-or-database').split(/^## /m);

  it('a recording answers requests that it does not hold', async () => {
    const rows = [...recording.matchAll(/^\| `(.*?)` \| `(.*?)` \|/gm)];
    const root = makeProject({ 'shop.har': harOf(rows.map(([, request, answer]) => entry(request, answer))) });
    expect(await follow(recording, root)).toHaveLength(3);
  });

  it('a part of a database keeps its references', async () => {
    const root = makeProject({});
    new Database(path.join(root, 'shop.db')).exec(/```sql\n(.*?)```/s.exec(database)[1]).close();
    expect(await follow(database, root)).toHaveLength(3);
  });
});
