import { jsonReply, type Reply } from '../http/reply.js';
import type { Trace } from '../transformer/exchange.js';

/** What a stub made of a request. With no reply, it leaves the request to the next stub. */
export interface Outcome {
  readonly reply: Reply | undefined;
  readonly trace?: Trace | undefined;
  /** Replaces the stub's own delay. */
  readonly delayMs?: number | undefined;
  /** Why the reply is an error of ours and not the stub's answer. */
  readonly failure?: string | undefined;
  /** The reply is another server's. */
  readonly proxied?: boolean | undefined;
}

export function failedOutcome(status: number, message: string, trace?: Trace): Outcome {
  return { reply: jsonReply(status, { error: message }), trace, failure: message };
}
