import { execFileSync } from 'node:child_process';
import { isBuilt, ROOT } from '../../scripts/build-stamp.mjs';

function buildIfStale() {
  // A type error elsewhere should not stop a test from running.
  if (!isBuilt()) execFileSync(process.execPath, ['scripts/build.mjs', '--noCheck'], { cwd: ROOT, stdio: 'inherit' });
}

/** Tests import src/, but threads, child processes and the command run dist/, so that must be of the same source. */
export default function setup(project) {
  buildIfStale();
  project.onTestsRerun(buildIfStale);
}
