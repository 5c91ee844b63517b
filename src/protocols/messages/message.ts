import type { PathTemplate } from '../../stubs/matching/path-template.js';
import type { MockRequest } from '../../stubs/mock-request.js';

/** Text, or the bytes of a binary message. */
export type Body = string | Buffer;

/** A message, ready to send. Many channels may get the same object. */
export interface Message {
  readonly body: Body;
  /** The wait before it. */
  readonly delayMs: number;
  /** These two are fields of a server-sent event. A WebSocket has no place for them. */
  readonly event?: string | undefined;
  readonly id?: string | undefined;
}

/** What set a stub off. */
export interface Cause {
  /** The request that opened the channel, or that was itself the trigger. */
  readonly request: MockRequest;
  /** That of the trigger's pattern, which names the request's path variables. */
  readonly pathTemplate: PathTemplate | undefined;
  readonly received: Body | undefined;
}

export function errorMessage(error: string): Message {
  return { body: JSON.stringify({ error }), delayMs: 0 };
}
