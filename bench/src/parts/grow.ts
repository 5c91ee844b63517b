import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inSeconds, type Parts, printTable, type Settings, whole } from '../rounds.js';
import { csvmock, type Launch, using } from '../servers.js';
import { customerCount, writeShop } from '../shop.js';
import { compared, megabytes } from '../starts/time-starts.js';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const SAMPLE_ROWS = 200;

/** Grows the shop's customers, and so its orders and their lines, to `rows` rows in all. */
function timeGrow(root: string, rows: number): { ms: number; peak: number } {
  fs.rmSync(path.join(root, 'profiles'), { recursive: true, force: true });
  const words = ['--import', REPORT_PEAK, MAIN, 'grow', `customers=${customerCount(rows)}`, '--root-dir', root];
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return { ms: performance.now() - started, peak: Number(stderr) / 1024 };
}

async function grow({ folder, rows, rounds }: Settings): Promise<void> {
  const root = writeShop(path.join(folder, 'grow'), Math.min(SAMPLE_ROWS, rows), 'plain');
  const { command, probe } = csvmock(root, `/nested?id=${customerCount(rows)}`);
  const launch: Launch = { probe, command: (port) => [...command(port), '--profile', 'large', '--no-cache'] };
  const [grown, startMs]: [ReturnType<typeof timeGrow>[], number[]] = [[], []];
  for (let round = 0; round < Math.min(3, rounds); round++) {
    grown.push(timeGrow(root, rows));
    startMs.push(await using({ server: launch }, async ({ server }) => server.startMs));
  }
  const tenfold = timeGrow(root, rows * 10);
  fs.rmSync(root, { recursive: true });
  const [ms, peaks] = [grown.map((one) => one.ms), grown.map((one) => one.peak)];
  const tenfoldPeaks = peaks.map(() => tenfold.peak);
  printTable(`Growing the shop from ${SAMPLE_ROWS} rows to ${whole(rows)}`, [
    ['', 'the first', 'the second', 'ratio', 'target'],
    ["time of the server's first start on them, and of growing them", ...compared(startMs, ms, inSeconds), '5×'],
    ['peak memory of growing them, and ten times as many', ...compared(peaks, tenfoldPeaks, megabytes), '2×'],
  ]);
}

export const parts: Parts = { grow };
