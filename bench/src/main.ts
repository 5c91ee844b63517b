import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { type Parts, whole } from './rounds.js';
import { writeShop } from './shop.js';

const partFiles = fs.readdirSync(new URL('parts', import.meta.url)).filter((name) => name.endsWith('.js'));
const modules: { parts: Parts }[] = await Promise.all(partFiles.map((name) => import(`./parts/${name}`)));
const PARTS: Parts = Object.fromEntries(modules.flatMap(({ parts }) => Object.entries(parts)));

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rows: { type: 'string', default: '1000000' },
    rounds: { type: 'string', default: '7' },
    seconds: { type: 'string', default: '1.5' },
  },
});
const [rows = 0, rounds = 0, seconds = 0] = [values.rows, values.rounds, values.seconds].map(Number);
const names = positionals.length > 0 ? positionals : Object.keys(PARTS);
if (!(rows >= 100 && rounds >= 1 && seconds > 0) || names.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`usage: npm run bench -- [${Object.keys(PARTS).join('] [')}] [--rows N] [--rounds N] [--seconds N]`);
  process.exit(2);
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-bench-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true })).on('SIGINT', () => process.exit(130));
process.env.XDG_CACHE_HOME = path.join(folder, 'cache');
console.log(`${whole(rows)} rows, ${rounds} rounds of ${seconds} s, Node.js ${process.versions.node}`);
console.log(
  `${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${whole(os.totalmem() / 2 ** 30)} GiB, ${os.type()}`,
);
const shop = writeShop(path.join(folder, 'shop'), rows, 'plain');
for (const name of names) await PARTS[name]?.({ folder, rows, rounds, seconds }, shop);
