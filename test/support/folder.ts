import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

/** A string or buffer is written as it is, `null` deletes the file, and anything else is written as JSON. */
export function writeFiles(root, files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(root, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (content === null) fs.rmSync(file, { force: true, recursive: true });
    else if (typeof content === 'string' || Buffer.isBuffer(content)) fs.writeFileSync(file, content);
    else fs.writeFileSync(file, JSON.stringify(content, null, 2));
  }
}

/** A temporary folder that is removed when the test ends. */
export function makeFolder(files = {}) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-'));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  writeFiles(root, files);
  // The server waits for a file that was written a moment ago, in case more is coming.
  const earlier = new Date(Date.now() - 60_000);
  for (const name of Object.keys(files))
    if (files[name] !== null) fs.utimesSync(path.join(root, name), earlier, earlier);
  return root;
}
