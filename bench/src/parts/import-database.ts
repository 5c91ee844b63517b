import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inSeconds, type Parts, printTable, type Settings, whole } from '../rounds.js';
import { compared, megabytes } from '../starts/time-starts.js';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const DATABASES = new URL('../../../test/support/databases.mjs', import.meta.url).href;
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

interface Databases {
  readonly hasPostgres: boolean;
  startPostgres(): Promise<{
    url(database: string): string;
    run(sql: string): Promise<unknown>;
    stop(): Promise<void>;
  }>;
}

interface Run {
  readonly ms: number;
  readonly peak: number;
}

const ordersSql = (table: string, rows: number): string => `CREATE TABLE ${table} AS
  SELECT n::bigint AS id, 'Customer ' || n % 9973 || ', Oslo' AS customer, (n % 99991 / 100.0)::numeric(8, 2) AS total,
    timestamptz '2024-01-01Z' + n * interval '1 second' AS placed, n % 3 = 0 AS paid, nullif(md5(n::text), md5('7')) AS code,
    jsonb_build_object('items', n % 7) AS extra
  FROM generate_series(1, ${rows}) n;
  ALTER TABLE ${table} ADD PRIMARY KEY (id); ANALYZE ${table}`;

function timeImport(url: string, root: string, table: string, rows: number): Run {
  const words = ['--import', REPORT_PEAK, MAIN, 'import', url, '--tables', table, '--root-dir', root];
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  const ms = performance.now() - started;
  if (status !== 0 || !stdout.includes(`.csv (${whole(rows)} rows)`)) throw new Error(stdout + stderr);
  fs.rmSync(root, { recursive: true });
  return { ms, peak: Number(stderr) / 1024 };
}

async function postgres({ folder, rows, rounds }: Settings): Promise<void> {
  const { hasPostgres, startPostgres } = (await import(DATABASES)) as Databases;
  if (!hasPostgres) return console.log('\nSkipped: PostgreSQL is not installed.');
  const server = await startPostgres();
  const tenth = Math.round(rows / 10);
  const [few, many]: [Run[], Run[]] = [[], []];
  try {
    await server.run(`${ordersSql('few', tenth)}; ${ordersSql('many', rows)}`);
    const [url, root] = [server.url('postgres'), path.join(folder, 'postgres')];
    for (let round = 0; round < Math.min(3, rounds); round++) {
      few.push(timeImport(url, root, 'few', tenth));
      many.push(timeImport(url, root, 'many', rows));
    }
  } finally {
    await server.stop();
  }
  const both = (figure: keyof Run): [number[], number[]] => [
    few.map((run) => run[figure]),
    many.map((run) => run[figure]),
  ];
  printTable('Importing a table of seven columns from PostgreSQL', [
    ['', `${whole(tenth)} rows`, `${whole(rows)} rows`, 'ratio', 'target'],
    ['time', ...compared(...both('ms'), inSeconds), '12×'],
    ['peak memory', ...compared(...both('peak'), megabytes), '1.5×'],
  ]);
}

export const parts: Parts = { postgres };
