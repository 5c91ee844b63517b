import { on } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { codeOf, messageOf } from '../problems/mock-error.js';
import { type ReaderJob, type ReaderMessage, runReader } from './read-events.js';

/** How far the reader may run ahead of the inserts. It bounds the memory that a load takes. */
const BATCHES_AHEAD = 4;

async function sendEvents(port: MessagePort, job: ReaderJob): Promise<void> {
  const taken = on(port, 'message');
  let sent = 0;
  try {
    for await (const event of await runReader(job)) {
      port.postMessage(event);
      if (++sent > BATCHES_AHEAD) await taken.next();
    }
  } catch (error) {
    port.postMessage({ kind: 'failed', message: messageOf(error), code: codeOf(error) } satisfies ReaderMessage);
  }
}

if (parentPort) void sendEvents(parentPort, workerData as ReaderJob);
