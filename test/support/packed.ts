import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeFolder } from './folder.js';
import { userEnvironment } from './project.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const { scripts: _, ...manifest } = JSON.parse(fs.readFileSync(path.join(CHECKOUT, 'package.json'), 'utf8'));

/** Packs a copy without its scripts, since `npm pack` would build dist/ anew under the other tests. */
export function pack() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-pack-'));
  for (const name of manifest.files) fs.cpSync(path.join(CHECKOUT, name), path.join(folder, name), { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  const name = execFileSync('npm', ['pack', '--silent'], { cwd: folder, env: userEnvironment(), encoding: 'utf8' });
  return { tarball: path.join(folder, name.trim()), remove: () => fs.rmSync(folder, { recursive: true }) };
}

/**
 * A user's project with the tarball unpacked in it. Its dependencies and `tools` are links to ours, so that SQLite is
 * not compiled again. Nothing else of ours can be reached from it, such as the types of better-sqlite3.
 */
export function installPacked(tarball, files, tools) {
  const root = makeFolder(files);
  const installed = path.join(root, 'node_modules/csvmock');
  fs.mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1']);
  for (const name of [...Object.keys(manifest.dependencies), ...tools]) {
    const link = path.join(root, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(path.join(CHECKOUT, 'node_modules', name), link, 'junction');
  }
  return root;
}
