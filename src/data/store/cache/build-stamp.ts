import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The code that decides what a table and its indexes hold. */
const FOLDERS = ['data/sources', 'data/store', 'data/sql', 'base/formats'];
const LIBRARIES = ['better-sqlite3', 'iconv-lite', 'jschardet', 'csv-parse', 'saxen'];

let stamp: string | undefined;

/** Our version, by content: two builds from git may bear one number. Node's counts too, for its Unicode tables. */
export function buildStamp(): string {
  if (stamp !== undefined) return stamp;
  const require = createRequire(import.meta.url);
  const hash = createHash('sha256').update(`${process.versions.node} ${process.arch}`);
  for (const library of LIBRARIES) {
    // Not every package exports its manifest.
    const manifests = (require.resolve.paths(library) ?? []).map((folder) =>
      path.join(folder, library, 'package.json'),
    );
    hash.update(fs.readFileSync(manifests.find((file) => fs.existsSync(file)) ?? require.resolve(library)));
  }
  for (const name of FOLDERS) {
    const folder = fileURLToPath(new URL(`../../../${name}`, import.meta.url));
    for (const file of fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
      if (/(?<!\.d)\.[jt]s$/.test(file)) hash.update(fs.readFileSync(path.join(folder, file)));
    }
  }
  stamp = hash.digest('hex');
  return stamp;
}
