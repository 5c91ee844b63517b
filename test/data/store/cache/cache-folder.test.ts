import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { entryPath, MOST_CACHE_BYTES, makeRoom } from '../../../../src/data/store/cache/cache-folder.js';
import { unfinishedPath } from '../../../../src/data/store/temporary-copies.js';
import { makeFolder } from '../../../support/folder.js';

function put(file, size, minutesAgo) {
  fs.writeFileSync(file, Buffer.alloc(size));
  const used = new Date(Date.now() - minutesAgo * 60_000);
  fs.utimesSync(file, used, used);
  return path.basename(file);
}

const putEntries = (folder, count) =>
  Array.from({ length: count }, (_, at) => put(entryPath(folder, String(at).padStart(32, '0')), 100, at));

test.each([
  ['1 GB', 5, MOST_CACHE_BYTES - 250, 2],
  ['20 entries', 25, 100, 19],
])('the entries that were used longest ago go, to stay within %s', async (_, count, coming, staying) => {
  const folder = makeFolder();
  const names = putEntries(folder, count);
  await makeRoom(folder, coming);
  expect(fs.readdirSync(folder).sort()).toEqual(names.slice(0, staying));
});

test("what a killed process left goes, but neither a file being written nor another program's", async () => {
  const folder = makeFolder();
  const staying = [put(unfinishedPath(folder), 1, 0), put(path.join(folder, 'old.tmp'), 1, 600)];
  put(unfinishedPath(folder), 1, 60);
  await makeRoom(folder, MOST_CACHE_BYTES);
  expect(fs.readdirSync(folder).sort()).toEqual(staying);
});
