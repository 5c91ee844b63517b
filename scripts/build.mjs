// Builds dist/. Its arguments go to tsc.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { digestOfInputs, ROOT, STAMP } from './build-stamp.mjs';

const dist = path.join(ROOT, 'dist');
const digest = digestOfInputs();
fs.mkdirSync(dist, { recursive: true });
fs.writeFileSync(STAMP, 'unfinished');
const started = fs.statSync(STAMP).mtimeMs;

const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc, ...process.argv.slice(2)], { cwd: ROOT, stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// tsc leaves the output of a source file that has gone.
for (const name of fs.readdirSync(dist, { recursive: true })) {
  const stats = fs.statSync(path.join(dist, name));
  if (stats.isFile() && stats.mtimeMs < started) fs.rmSync(path.join(dist, name));
}

await import('./build-validators.mjs');
await import('./build-types.mjs');
await import('./build-console.mjs');
await import('./build-command.mjs');
fs.writeFileSync(STAMP, digest);
