import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeFolder } from './folder.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const COMMANDS = { csvmock: 'dist/cli/main.js', vitest: 'vitest.mjs' };

/** The files that a page gives, each as its name in backticks and then a block of code. */
export function filesIn(markdown) {
  return Object.fromEntries(
    [...markdown.matchAll(/^`(\S+)`\n\n```\w+\n(.*?)```/gms)].map(([, name, content]) => [name, content]),
  );
}

/** A user's project, with csvmock and the test runners installed. */
export function makeProject(files) {
  const root = makeFolder({ 'package.json': { private: true, type: 'module' }, ...files });
  const modules = path.join(root, 'node_modules');
  fs.mkdirSync(modules);
  fs.symlinkSync(CHECKOUT, path.join(modules, 'csvmock'), 'junction');
  for (const name of ['vitest', '@playwright'])
    fs.symlinkSync(path.join(CHECKOUT, 'node_modules', name), path.join(modules, name), 'junction');
  fs.mkdirSync(path.join(modules, '.bin'));
  for (const [name, script] of Object.entries(COMMANDS)) {
    const file = JSON.stringify(path.join(modules, name, script));
    fs.writeFileSync(path.join(modules, '.bin', name), `#!/bin/sh\nexec node ${file} "$@"\n`, { mode: 0o755 });
  }
  return root;
}

/** Without what this test run and its npm have set. */
export function userEnvironment() {
  const outer = Object.entries(process.env).filter(
    ([name]) => !/^(?:VITEST|FORCE_COLOR|npm_(?!config_cache))/.test(name),
  );
  return { ...Object.fromEntries(outer), NO_COLOR: '1' };
}

/** Runs a script of one of its packages, and gives the output. It rejects with the output if the script fails. */
export function runIn(root, script, ...args) {
  const options = { cwd: root, env: userEnvironment(), timeout: 170_000 };
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [path.join('node_modules', script), ...args], options, (error, stdout, stderr) =>
      error ? reject(new Error(stdout + stderr)) : resolve(stdout),
    );
  });
}
