import type { Readable } from 'node:stream';
import type { HeaderList } from './header-list.js';
import type { Upgrade } from './upgrade.js';

/** A response, ready to send. */
export interface Reply {
  readonly status: number;
  readonly statusMessage: string | undefined;
  /** Safe to send, and with the Content-Length unless there is a `stream`. */
  readonly headers: HeaderList;
  readonly body: string | Buffer;
  /** Many requests get this very object, so keeping it costs nothing and work on it is worth caching. */
  readonly shared?: boolean;
  /** The body as it comes, in place of `body`. It is destroyed when the client goes, and by whoever drops the reply. */
  readonly stream?: Readable | undefined;
  /** Another server chose how to pack it, so it is not gzipped. */
  readonly isForeign?: boolean | undefined;
  /** What the client may see in it, and the journal must not keep. */
  readonly secrets?: readonly string[] | undefined;
  /** In the journal: the body is not all there, so no stub can be made of it. */
  readonly isPartial?: boolean | undefined;
  /** Asked for when the body has ended. */
  readonly trailers?: (() => HeaderList) | undefined;
  /** Gets the connection of a WebSocket request, and writes the 101 itself. */
  readonly takeOver?: ((upgrade: Upgrade) => void) | undefined;
}

export function bodyBytes(body: string | Buffer): Buffer {
  return typeof body === 'string' ? Buffer.from(body) : body;
}

const isBeyondAscii = (text: string): boolean => /[\x80-\xff]/.test(text);

/** `headers` must be safe to send, and hold no Content-Length. */
export function makeReply(status: number, headers: HeaderList, body: string | Buffer, statusMessage?: string): Reply {
  return replyMaker(status, headers, statusMessage)(body);
}

/** `makeReply` for many bodies under one head. */
export function replyMaker(
  status: number,
  given: HeaderList,
  statusMessage?: string,
): (body: string | Buffer) => Reply {
  if (status === 204 || status === 304) return () => ({ status, statusMessage, headers: given, body: '' });
  // Node writes the head in the encoding of a body that is text, and headers are Latin-1.
  const needsBytes = given.some(isBeyondAscii) || isBeyondAscii(statusMessage ?? '');
  const pattern = [...given, 'Content-Length', ''];
  return (text): Reply => {
    const body = needsBytes ? bodyBytes(text) : text;
    const headers = pattern.slice();
    headers[given.length + 1] = `${Buffer.byteLength(body)}`;
    return { status, statusMessage, headers, body };
  };
}

export function jsonReply(status: number, json: unknown): Reply {
  return makeReply(status, ['Content-Type', 'application/json'], JSON.stringify(json));
}

export function streamReply(status: number, headers: HeaderList, stream: Readable, statusMessage?: string): Reply {
  return { status, statusMessage, headers, body: '', stream };
}

/** Accepts a WebSocket. `headers` are for the journal. */
export function upgradeReply(takeOver: (upgrade: Upgrade) => void, headers: HeaderList = []): Reply {
  return { status: 101, statusMessage: undefined, headers, body: '', takeOver };
}
