import fs from 'node:fs';

/** The same place from src/ and from dist/. */
const MANIFEST = new URL('../../../package.json', import.meta.url);

export const VERSION: string = (JSON.parse(fs.readFileSync(MANIFEST, 'utf8')) as { version: string }).version;
