import type { Reply } from '../base/http/reply.js';
import type { Later } from '../base/workers/later.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { MockRequest } from '../stubs/mock-request.js';
import type { Outcome } from '../stubs/outcome.js';
import type { ServeEvent } from '../stubs/serve-event.js';
import type { Stub } from '../stubs/stub.js';

/**
 * Where a capability takes part in answering, in the order of a request. Those from `screen` to `review`
 * run inside `Sandbox.atomically`, and so may run again.
 */
export interface AnswerHooks {
  /** For what must be waited for before matching, such as checking a signature. Undefined when there is no wait. */
  prepare?(request: MockRequest, sandbox: Sandbox): Promise<void> | undefined;
  /** An outcome refuses the request before any stub sees it. */
  screen?(request: MockRequest, sandbox: Sandbox): Outcome | undefined;
  /** False passes over a stub that matches. */
  allows?(request: MockRequest, stub: Stub): boolean;
  /** Another URL to match by, when no stub takes the request's own. The journal and the hooks keep the original. */
  respell?(request: MockRequest): string | undefined;
  /** An outcome is sent in place of the matching stub's own, and its scenario stays. */
  admit?(request: MockRequest, sandbox: Sandbox, stub: Stub): Outcome | Later<Outcome> | undefined;
  /** For a request that no stub took. The outcome may name a `mapping`, so that the journal has it as matched. */
  answerUnmatched?(request: MockRequest, sandbox: Sandbox): Outcome | Later<Outcome> | undefined;
  /** An outcome replaces the stub's answer, and undoes its writes. */
  review?(request: MockRequest, sandbox: Sandbox, stub: Stub, reply: Reply): Outcome | undefined;
  /** Once for each request, when its changes are kept and before its answer is sent. It must not throw. */
  served?(request: MockRequest, sandbox: Sandbox, event: ServeEvent): void;
  /** Why the admin API must refuse this stub with a 422, a line for each reason. */
  vetStub?(stub: Stub): readonly string[];
}
