import { on } from 'node:events';
import os from 'node:os';
import { Worker } from 'node:worker_threads';
import { MockError } from '../problems/mock-error.js';
import type { ReadEvent, TableReader, TableSource } from './table.js';

/** Below this, starting a thread costs more than it saves. */
const THREAD_FROM_BYTES = 512 * 1024;
const MOST_THREADS = Math.min(4, Math.max(2, os.availableParallelism() - 1));
/** Named from the package's root, so that tests which run the TypeScript source find the compiled file too. */
const WORKER_URL = new URL('../../dist/tables/reader-thread.js', import.meta.url);

export interface ReaderJob {
  readonly reader: string;
  readonly options: unknown;
}

export type ReaderMessage = ReadEvent | { readonly kind: 'failed'; readonly message: string; readonly code?: string };

let threads = 0;
const waiting: (() => void)[] = [];

export async function runReader({ reader, options }: ReaderJob): Promise<AsyncIterable<ReadEvent>> {
  const { readTable } = (await import(reader)) as { readTable: TableReader<unknown> };
  return readTable(options);
}

/** Reads a table. A large file is parsed in another thread while this one inserts. */
export async function* readEvents(source: TableSource, size: number): AsyncIterable<ReadEvent> {
  if (size < THREAD_FROM_BYTES) {
    yield* await runReader(source);
    return;
  }
  if (threads < MOST_THREADS) threads++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    yield* readInThread(source);
  } finally {
    const next = waiting.shift();
    if (next) next();
    else threads--;
  }
}

async function* readInThread({ reader, options }: TableSource): AsyncIterable<ReadEvent> {
  const compiledReader = reader.replace(new URL('../', import.meta.url).href, new URL('../', WORKER_URL).href);
  const worker = new Worker(WORKER_URL, {
    workerData: { reader: compiledReader.replace(/\.ts$/, '.js'), options } satisfies ReaderJob,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 12 },
  });
  try {
    for await (const [message] of on(worker, 'message') as AsyncIterable<[ReaderMessage]>) {
      if (message.kind === 'failed') {
        throw message.code
          ? Object.assign(new Error(message.message), { code: message.code })
          : new MockError(message.message);
      }
      worker.postMessage('taken');
      yield message;
      if (message.kind === 'end') return;
    }
  } finally {
    await worker.terminate();
  }
}
