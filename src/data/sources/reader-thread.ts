import { on } from 'node:events';
import { type MessagePort, parentPort } from 'node:worker_threads';
import { codeOf, messageOf } from '../../base/errors/mock-error.js';
import { packRows } from './packed-rows.js';
import { type ReaderJob, type ReaderMessage, runReader } from './read-events.js';

/** How far the reader may run ahead of the inserts. It bounds the memory that a load takes. */
const BATCHES_AHEAD = 32;

/** The other thread sends a job, then one message for each event that it has taken, then perhaps another job. */
async function serve(port: MessagePort): Promise<void> {
  const messages = on(port, 'message');
  try {
    for await (const [job] of messages) {
      let untaken = 0;
      for await (const event of await runReader(job as ReaderJob)) {
        port.postMessage(event.kind === 'rows' ? packRows(event) : event);
        for (untaken++; untaken > (event.kind === 'end' ? 0 : BATCHES_AHEAD); untaken--) await messages.next();
      }
    }
  } catch (error) {
    port.postMessage({ kind: 'failed', message: messageOf(error), code: codeOf(error) } satisfies ReaderMessage);
  }
}

if (parentPort) void serve(parentPort);
