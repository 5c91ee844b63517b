import type { Reply } from '../base/http/reply.js';
import type { Trace } from '../data/transformer/exchange.js';
import type { StubMapping } from './mapping.js';
import type { ReceivedRequest } from './mock-request.js';

/** One request and what became of it. Its JSON is made when someone asks. */
export interface ServeEvent {
  readonly request: ReceivedRequest;
  /** Undefined when no stub matched. */
  readonly mapping: StubMapping | undefined;
  readonly reply: Reply;
  readonly trace: Trace | undefined;
  readonly proxied: boolean;
  readonly delayMs: number;
  readonly processMs: number;
}
