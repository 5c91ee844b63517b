import { Readable } from 'node:stream';
import { eventText } from '../../../answering/responses/stream-formats.js';
import type { Channel, Transport } from './channel.js';

/** A comment keeps proxies from closing a quiet stream, and finds a client that has vanished. */
const HEARTBEAT_MS = 30_000;
/** How long a client has to take what is left of a stream that we have ended. */
const CLOSE_TIMEOUT_MS = 5000;

/**
 * The body of a channel of server-sent events. The channel begins when the body is first read, and sends after `first`,
 * which is what the stub that opened it answers.
 */
export function channelStream(
  first: string | Buffer | Readable,
  begin: (transport: Transport, stream: Readable) => Channel,
): Readable {
  let channel: Channel | undefined;
  let timer: NodeJS.Timeout | undefined;
  const transport: Transport = {
    type: 'sse',
    backlog: () => stream.readableLength,
    write: (message) => stream.push(eventText(message)),
    close(): void {
      stopFirst();
      stream.push(null);
      timer = setTimeout(() => stream.destroy(), CLOSE_TIMEOUT_MS).unref();
    },
    destroy: () => stream.destroy(),
  };
  const stopFirst = (): void => {
    clearInterval(timer);
    if (first instanceof Readable) first.removeAllListeners('data').destroy();
  };
  const start = (): Channel => {
    // Each chunk of a stream of rows is whole events, so messages can come between them.
    if (first instanceof Readable) first.on('data', (chunk: Buffer) => stream.push(chunk) || first.pause());
    else if (first.length > 0) stream.push(first);
    timer = setInterval(() => stream.push(':\n\n'), HEARTBEAT_MS).unref();
    return begin(transport, stream);
  };
  const stream: Readable = new Readable({
    read(): void {
      channel ??= start();
      channel.resume();
      if (first instanceof Readable) first.resume();
    },
    destroy(error, done): void {
      stopFirst();
      channel?.ended();
      done(error);
    },
  });
  return stream;
}
