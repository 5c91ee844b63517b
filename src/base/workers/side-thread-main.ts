import { parentPort } from 'node:worker_threads';
import { MockError, messageOf } from '../errors/mock-error.js';
import type { SideJob, SideResult } from './side-threads.js';

async function run({ module, name, input }: SideJob): Promise<SideResult> {
  try {
    const exports = (await import(`../../${module}`)) as Record<string, (input: unknown) => unknown>;
    return { value: exports[name]?.(input) };
  } catch (error) {
    return { message: messageOf(error), status: error instanceof MockError ? error.status : 500 };
  }
}

parentPort?.on('message', async (job: SideJob) => parentPort?.postMessage(await run(job)));
