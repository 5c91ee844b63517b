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
  return root;
}
