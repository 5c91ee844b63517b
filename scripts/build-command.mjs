// Joins the compiled command into one script, which `src/cli/bundle.ts` loads. The library, threads and child processes
// use the separate modules.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const dist = fileURLToPath(new URL('../dist', import.meta.url));
const slashed = (name) => name.replaceAll(path.sep, '/');
const urlOf = (name) => `(distUrl + ${JSON.stringify(name)})`;

// A table's source names its reader by URL, so that a thread can import it too. Each is a file called `reader.js`.
const tableReaders = fs
  .readdirSync(dist, { recursive: true })
  .map(slashed)
  .filter((name) => name.startsWith('data/') && name.endsWith('/reader.js'));

const entry = `export { runProgram } from './cli/program.js';
export const byUrl = { ${tableReaders.map((name) => `[${urlOf(name)}]: () => require('./${name}')`).join(', ')} };`;

/** Each module keeps its own URL, and a file of ours that it requires joins the bundle. */
const ownUrls = {
  name: 'own-urls',
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path: file }) => ({
      contents: fs
        .readFileSync(file, 'utf8')
        .replaceAll("createRequire(import.meta.url)('../", "require('../")
        .replaceAll('import.meta.url', urlOf(slashed(path.relative(dist, file)))),
    }));
  },
};

fs.rmSync(`${dist}/bundle`, { recursive: true, force: true });
await build({
  stdin: { contents: entry, resolveDir: dist },
  absWorkingDir: dist,
  outfile: 'bundle/program.js',
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'cjs',
  supported: { 'dynamic-import': false },
  banner: { js: "(function (module, require, distUrl) {'use strict';" },
  footer: { js: '})' },
  plugins: [ownUrls],
  logLevel: 'warning',
});

// V8 compiles a function at its first call, so a small folder is checked before the bytecode is kept.
const query = "SELECT *, price * 2 AS two FROM items WHERE id = ${id} AND name <> '' ORDER BY day LIMIT 5";
const response = { transformers: ['csv'], transformerParameters: { query, subqueries: { more: { query } } } };
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-build-'));
try {
  for (const name of ['db', 'mappings']) fs.mkdirSync(`${folder}/${name}`);
  fs.writeFileSync(`${folder}/db/items.csv`, 'id,name,price,day\n1,"tea, green",2.50,2024-01-31\n2,jam,3,\n');
  fs.writeFileSync(`${folder}/mappings/a.json`, JSON.stringify({ request: { urlPathTemplate: '/{id}' }, response }));
  const warmUp = `const bundle = (await import(${JSON.stringify(import.meta.resolve('../dist/cli/bundle.js'))})).loadBundle();
    await bundle.runProgram();
    bundle.keepBytecode();`;
  execFileSync(process.execPath, ['--input-type=module', '-e', warmUp, 'check'], { cwd: folder, encoding: 'utf8' });
} finally {
  fs.rmSync(folder, { recursive: true });
}
