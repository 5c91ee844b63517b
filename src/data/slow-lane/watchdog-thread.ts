import fs from 'node:fs';
import { workerData } from 'node:worker_threads';
import { OVERRUN } from './messages.js';

const CHECK_MS = 25;
const server = process.ppid;

setInterval(() => {
  const deadline = Atomics.load(workerData as BigInt64Array, 0);
  const hasOverrun = deadline !== 0n && process.hrtime.bigint() > deadline;
  // A server that is killed cannot end its runners.
  if (!hasOverrun && process.ppid === server) return;
  try {
    if (hasOverrun) fs.writeSync(1, OVERRUN);
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}, CHECK_MS);
