import net from 'node:net';

export const HOST = '127.0.0.1';
const CONNECTIONS = 16;
const ANSWER_LIMIT_MS = 60_000;

export interface Load {
  readonly port: number;
  nextUrl(): string;
  /** More header lines for a request, each with its line end. */
  readonly nextHeaders?: (() => string) | undefined;
  /** The load ends after this long, or once `until` settles. */
  readonly seconds: number;
  readonly until?: Promise<unknown>;
  /** Whether a body is right. */
  check?(body: string): boolean;
}

export interface LoadResult {
  readonly rate: number;
  readonly answers: number;
  /** Answers other than 200, or with a body that `check` refused. */
  readonly failures: number;
  readonly longestMs: number;
}

/**
 * Keeps one request in flight on each of 16 connections. It speaks just enough HTTP on bare sockets, because a
 * general client with a new URL for each request is slower than the servers, and would make them all look alike.
 */
export async function runLoad({ port, nextUrl, nextHeaders, seconds, until, check }: Load): Promise<LoadResult> {
  const started = performance.now();
  let ends = started + seconds * 1000;
  void until?.finally(() => {
    ends = 0;
  });
  let [answers, failures, longestMs] = [0, 0, 0];
  const connection = (): Promise<void> =>
    new Promise((resolve, reject) => {
      let received = '';
      let sentAt = 0;
      const send = (): void => {
        sentAt = performance.now();
        if (sentAt < ends)
          socket.write(`GET ${nextUrl()} HTTP/1.1\r\nHost: ${HOST}:${port}\r\n${nextHeaders?.() ?? ''}\r\n`, 'latin1');
        else {
          socket.destroy();
          resolve();
        }
      };
      const callback = (length: number, buffer: Uint8Array): boolean => {
        received += (buffer as Buffer).toString('latin1', 0, length);
        const body = completeBody(received);
        if (body === undefined) return true;
        answers++;
        if (!received.startsWith('HTTP/1.1 200') || check?.(body) === false) failures++;
        longestMs = Math.max(longestMs, performance.now() - sentAt);
        received = '';
        send();
        return true;
      };
      const onread = { buffer: Buffer.allocUnsafe(65536), callback };
      const socket: net.Socket = net.connect({ host: HOST, port, noDelay: true, onread }, send);
      socket.setTimeout(ANSWER_LIMIT_MS, () => socket.destroy(new Error('no answer within a minute')));
      socket.on('error', reject).on('end', () => reject(new Error('the server closed a connection')));
    });
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  return { rate: answers / ((performance.now() - started) / 1000), answers, failures, longestMs };
}

function completeBody(response: string): string | undefined {
  const headEnd = response.indexOf('\r\n\r\n');
  if (headEnd < 0) return undefined;
  const length = /\r\ncontent-length: *(\d+)/i.exec(response.slice(0, headEnd))?.[1];
  const isComplete = length ? response.length >= headEnd + 4 + Number(length) : response.endsWith('\r\n0\r\n\r\n');
  return isComplete ? response.slice(headEnd + 4) : undefined;
}
