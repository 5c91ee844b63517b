import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { MockError } from '../errors/mock-error.js';

/** A call of an exported function, which must end by itself. Input and result are copied. */
export interface SideJob {
  /** From the top of the source, as `stubs/templating/template.js`. */
  readonly module: string;
  readonly name: string;
  readonly input: unknown;
}

export type SideResult = { readonly value: unknown } | { readonly message: string; readonly status: number };

/** A thread runs compiled code, also when the tests run the source. */
const MAIN_URL = new URL('../../../dist/base/workers/side-thread-main.js', import.meta.url);
const MAX_THREADS = 4;
const MAX_WAITING = 200;
const IDLE_MS = 30_000;

const idle = new Map<Worker, NodeJS.Timeout>();
const waiting: (() => void)[] = [];
let busy = 0;

function takeThread(): Worker {
  for (const [thread, timer] of idle) {
    clearTimeout(timer);
    idle.delete(thread);
    thread.ref();
    return thread;
  }
  return new Worker(MAIN_URL, { execArgv: [] });
}

function putBack(thread: Worker): void {
  const end = (): void => {
    idle.delete(thread);
    thread.terminate();
  };
  idle.set(thread, setTimeout(end, IDLE_MS).unref());
  thread.unref();
}

/** The threads are the process's, and start when they are first needed. */
export async function onSideThread(job: SideJob): Promise<unknown> {
  if (waiting.length >= MAX_WAITING)
    throw new MockError(`${MAX_WAITING} slow regular expressions or templates are already waiting their turn.`, 503);
  if (busy < MAX_THREADS) busy++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    const thread = takeThread();
    thread.postMessage(job);
    const [result] = (await once(thread, 'message')) as [SideResult];
    putBack(thread);
    if ('value' in result) return result.value;
    throw new MockError(result.message, result.status);
  } finally {
    const next = waiting.shift();
    if (next) next();
    else busy--;
  }
}
