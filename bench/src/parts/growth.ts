import fs from 'node:fs';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { HOST } from '../load.js';
import { alternate, inSeconds, type Parts, printTable, random, type Settings, whole } from '../rounds.js';
import { csvmock, type Launch, type Server, using } from '../servers.js';
import { writeLines, writeMappings } from '../shop.js';
import { compared, timeStarts } from '../starts/time-starts.js';

const ROWS_A_TABLE = 50;
const ROWS_OF_ITEMS = 20_000;
const CHANGED_ROWS = 4_500;

const stub = (urlPath: string, query: string): object => ({
  request: { urlPath },
  response: { transformers: ['csv'], transformerParameters: { query } },
});

function launchOf(root: string, ...stubs: readonly object[]): Launch {
  writeMappings(root, 'stubs.json', [stub('/item', 'SELECT * FROM t1 WHERE id = ${id}'), ...stubs]);
  const { command, probe } = csvmock(root, '/item?id=1');
  return { probe, command: (port) => [...command(port), '--no-cache'] };
}

function dataFolder(root: string): string {
  fs.mkdirSync(path.join(root, 'db'), { recursive: true });
  return path.join(root, 'db');
}

function writeTable(root: string, table: number, rows: number, name = 'Item'): void {
  writeLines(path.join(dataFolder(root), `t${table}.csv`), 'id,name,qty\n', rows, (id) => `${id},${name} ${id},0`);
}

function manyFiles(root: string, count: number): Launch {
  for (let table = 1; table <= count; table++) writeTable(root, table, ROWS_A_TABLE);
  return launchOf(root);
}

function oneJsonFile(root: string, count: number): Launch {
  const rows = Array.from({ length: ROWS_A_TABLE }, (_, at) => ({ id: at + 1, name: `Item ${at + 1}`, qty: 0 }));
  const tables = Object.fromEntries(Array.from({ length: count }, (_, at) => [`t${at + 1}`, rows]));
  fs.writeFileSync(path.join(dataFolder(root), 'db.json'), JSON.stringify(tables, null, 2));
  return launchOf(root);
}

/** From saving one file until it is in service. */
async function timeReload(server: Server, root: string, round: number): Promise<number> {
  const started = performance.now();
  writeTable(root, 1, ROWS_A_TABLE, `Edit${round}`);
  await fetch(`http://${HOST}:${server.port}/__admin/csv/reload`, { method: 'POST' });
  const ms = performance.now() - started;
  if (!JSON.stringify(await server.get('/item?id=1')).includes(`Edit${round}`))
    throw new Error('the edit is not served');
  return ms;
}

async function files({ folder, rounds }: Settings): Promise<string[][]> {
  const roots = { few: path.join(folder, 'few-files'), many: path.join(folder, 'many-files') };
  const launches = { few: manyFiles(roots.few, 200), many: manyFiles(roots.many, 2000) };
  const starts = await timeStarts(launches, rounds);
  const reloads = { few: [] as number[], many: [] as number[] };
  await using(launches, async (servers) => {
    for (let round = 0; round < rounds; round++) {
      for (const side of ['few', 'many'] as const)
        reloads[side].push(await timeReload(servers[side], roots[side], round));
    }
  });
  return [
    ['CSV files, 200 to 2,000: start', ...compared(starts.few.ms, starts.many.ms, inSeconds), '12×'],
    ['the same: reloading one', ...compared(reloads.few, reloads.many, inSeconds), '12×'],
  ];
}

async function jsonTables({ folder, rounds }: Settings): Promise<string[]> {
  const launches = {
    few: oneJsonFile(path.join(folder, 'few-keys'), 50),
    many: oneJsonFile(path.join(folder, 'many-keys'), 500),
  };
  const { few, many } = await timeStarts(launches, rounds);
  return ['tables of a db.json, 50 to 500: start', ...compared(few.ms, many.ms, inSeconds), '12×'];
}

/** Each look-up is in a sandbox and of a row drawn at random, so some are of rows that the sandbox has changed. */
async function sandboxes(settings: Settings): Promise<string[]> {
  const root = path.join(settings.folder, 'changed-rows');
  writeTable(root, 1, ROWS_OF_ITEMS);
  const launch = launchOf(root, stub('/change', `UPDATE t1 SET qty = \${qty} WHERE id <= ${CHANGED_ROWS}`));
  const counts = { few: 6, many: 60 };
  const rates = await using({ few: launch, many: launch }, async (servers) => {
    for (const side of ['few', 'many'] as const) {
      for (let at = 1; at <= counts[side]; at++) await servers[side].get(`/__sandbox/s${at}/change?qty=${at}`);
    }
    const contender = (side: 'few' | 'many'): { server: Server; nextUrl(): string } => ({
      server: servers[side],
      nextUrl: () => `/__sandbox/s${random(counts[side]) + 1}/item?id=${random(ROWS_OF_ITEMS) + 1}`,
    });
    return alternate({ few: contender('few'), many: contender('many') }, settings);
  });
  const [few = [], many = []] = [rates.few, rates.many].map((side) => side.map((rate) => 1e6 / rate));
  return [
    'sandboxes of 4,500 changed rows, 6 to 60: a look-up',
    ...compared(few, many, (micros) => `${whole(micros)} µs`),
    '2×',
  ];
}

async function growth(settings: Settings): Promise<void> {
  printTable('Ten times the job', [
    ['ten times the', 'before', 'after', 'ratio', 'at most'],
    ...(await files(settings)),
    await jsonTables(settings),
    await sandboxes(settings),
  ]);
}

export const parts: Parts = { growth };
