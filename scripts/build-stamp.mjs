import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** Holds the digest of what dist/ was built from. */
export const STAMP = path.join(ROOT, 'dist/.inputs');

export function digestOfInputs() {
  const filesIn = (folder) =>
    fs
      .readdirSync(path.join(ROOT, folder), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => path.relative(ROOT, path.join(entry.parentPath, entry.name)));
  const hash = createHash('sha256');
  for (const file of ['package.json', 'tsconfig.json', ...['src', 'schema', 'scripts'].flatMap(filesIn)].sort())
    hash.update(`${file}\0`).update(fs.readFileSync(path.join(ROOT, file)));
  return hash.digest('hex');
}

export const isBuilt = () => fs.existsSync(STAMP) && fs.readFileSync(STAMP, 'utf8') === digestOfInputs();
