import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { unfinishedPath } from '../../../src/data/store/temporary-copies.js';
import { openFolder } from '../../support/data.js';
import { makeFolder, writeFiles } from '../../support/folder.js';

it('a start removes the copies of processes that have ended, and nothing else', async () => {
  const temporary = makeFolder();
  const ended = spawnSync(process.execPath, ['--version']).pid;
  const nameOf = (pid) => path.basename(unfinishedPath(temporary)).replace(`-${process.pid}-`, `-${pid}-`);
  const ofAnotherHost = nameOf(ended).replace(/-\w{8}-/, '-00000000-');
  const staying = [nameOf(process.pid), nameOf(process.ppid), ofAnotherHost, 'csvmock-notes.tmp'];
  const ofEarlierContainer = nameOf(process.pid);
  const going = [nameOf(ended), `${nameOf(ended)}/tables`, ofEarlierContainer];
  writeFiles(temporary, Object.fromEntries([...staying, ...going].map((name) => [name, 'rows'])));
  const beforeStart = new Date(performance.timeOrigin - 1000);
  fs.utimesSync(path.join(temporary, ofEarlierContainer), beforeStart, beforeStart);
  const root = makeFolder({ 'db/t.csv': 'id\n1' });
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, temporary);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { root: own } = await openFolder({}, {}, { rootDir: root });
  expect(fs.readdirSync(temporary).sort()).toEqual([...staying, path.basename(own)].sort());
});
