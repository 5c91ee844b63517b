import { jsonReply, type Reply } from '../base/http/reply.js';
import type { PlannedWrite, Trace } from '../data/transformer/exchange.js';
import type { StubMapping } from './mapping.js';

/** What a stub made of a request. With no reply, it leaves the request to the next stub. */
export interface Outcome {
  readonly reply: Reply | undefined;
  readonly trace?: Trace | undefined;
  /** Replaces the stub's own delay. */
  readonly delayMs?: number | undefined;
  /** Why the reply is an error of ours and not the stub's answer. */
  readonly failure?: string | undefined;
  /** The stub matched, but the request may not have its answer. Its delay, fault and webhooks do not happen. */
  readonly isRefusal?: boolean | undefined;
  /** For an answer that is a capability's and no stub's: what the journal shows as its stub. */
  readonly mapping?: StubMapping | undefined;
  /** The reply is sent, but the request's writes are undone. */
  readonly rollsBack?: boolean;
  /** What `later` asks for. It is planned if the reply is sent. */
  readonly planned?: readonly PlannedWrite[] | undefined;
  /** The reply is another server's. */
  readonly proxied?: boolean | undefined;
}

export function failedOutcome(status: number, message: string, trace?: Trace): Outcome {
  return { reply: jsonReply(status, { error: message }), trace, failure: message };
}
