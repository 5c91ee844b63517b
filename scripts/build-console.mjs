import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const licence = fs.readFileSync(new URL('LICENSE', import.meta.resolve('preact/package.json')), 'utf8');

await build({
  absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
  entryPoints: { app: 'src/console/main.tsx', index: 'src/console/index.html' },
  loader: { '.html': 'copy' },
  outdir: 'dist/console',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  footer: { js: `/*! This file includes Preact.\n\n${licence}*/` },
  logLevel: 'warning',
});
