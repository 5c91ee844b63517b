import { on } from 'node:events';
import os from 'node:os';
import { Worker } from 'node:worker_threads';
import { MockError } from '../../base/errors/mock-error.js';
import type { ReadEvent, TableReader, TableSource } from '../model/table.js';
import { type PackedRows, unpackRows } from './packed-rows.js';

/** Below this, starting a thread costs more than it saves. */
const THREAD_FROM_BYTES = 1024 * 1024;
/** One core is left for inserting. A second reader on two cores gains nothing on plain files, and takes 70 MB. */
const MOST_THREADS = Math.min(3, Math.max(1, os.availableParallelism() - 1));
/** With less, a batch of rows outlives the young generation and loading takes a quarter longer. */
const YOUNG_MB = 24;
/** Named from the package's root, so that tests which run the TypeScript source find the compiled file too. */
const WORKER_URL = new URL('../../../dist/data/sources/reader-thread.js', import.meta.url);

export interface ReaderJob {
  readonly reader: string;
  readonly options: unknown;
}

export type ReaderMessage =
  ReadEvent | PackedRows | { readonly kind: 'failed'; readonly message: string; readonly code?: string };

let threads = 0;
/** Files that wait for a thread. Each gets one that has finished its file, or undefined if it must start a new one. */
const waiting: ((worker: Worker | undefined) => void)[] = [];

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
  const worker = await takeThread();
  let isFinished = false;
  try {
    for await (const event of readInThread(worker, source)) {
      isFinished = event.kind === 'end';
      yield event;
    }
  } finally {
    const next = waiting.shift();
    if (next) next(isFinished ? worker : undefined);
    else threads--;
    if (!next || !isFinished) await worker.terminate();
  }
}

async function takeThread(): Promise<Worker> {
  const isFree = threads < MOST_THREADS;
  if (isFree) threads++;
  const warm = isFree ? undefined : await new Promise<Worker | undefined>((resolve) => waiting.push(resolve));
  return warm ?? new Worker(WORKER_URL, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MB } });
}

async function* readInThread(worker: Worker, { reader, options }: TableSource): AsyncIterable<ReadEvent> {
  const compiledReader = reader.replace(new URL('../../', import.meta.url).href, new URL('../../', WORKER_URL).href);
  worker.postMessage({ reader: compiledReader.replace(/\.ts$/, '.js'), options } satisfies ReaderJob);
  for await (const [message] of on(worker, 'message') as AsyncIterable<[ReaderMessage]>) {
    if (message.kind === 'failed') {
      const { code } = message;
      throw code ? Object.assign(new Error(message.message), { code }) : new MockError(message.message);
    }
    worker.postMessage('taken');
    yield message.kind === 'packed' ? unpackRows(message) : message;
    if (message.kind === 'end') return;
  }
}
