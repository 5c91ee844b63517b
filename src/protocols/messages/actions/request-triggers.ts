import { errorAt } from '../../../base/errors/mock-error.js';
import { withOffload } from '../../../base/workers/offload.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import type { Channel } from '../channels/channel.js';
import type { MessageStub } from '../stubs/message-stub.js';
import type { StubSets } from '../stubs/stub-set.js';
import type { Performer } from './performer.js';

/** An HTTP request that has been answered. */
export interface Served {
  readonly request: MockRequest;
  /** Of the stub that answered it, if one did. */
  readonly stubId: string | undefined;
}

/** Fires the `http-request` and `http-stub` stubs: all that match. */
export class RequestTriggers {
  constructor(
    private readonly stubs: StubSets,
    private readonly performer: Performer,
  ) {}

  /** Most requests set nothing off, and cost only the matching. */
  served(sandbox: Sandbox, served: Served): void {
    if (this.stubs.of(sandbox).onRequest.length === 0) return;
    let matching: MessageStub[] | Promise<MessageStub[]>;
    try {
      matching = this.matching(sandbox, served);
    } catch (error) {
      matching = Promise.reject(error);
    }
    if (matching instanceof Promise) matching.catch(() => undefined);
    else if (matching.length === 0) return;
    this.performer.inTurn(sandbox, async () => this.fire(await matching, sandbox, served, undefined));
  }

  /** For a request whose stub has opened `channel`, which is then the originating one. */
  async opened(sandbox: Sandbox, served: Served, channel: Channel): Promise<void> {
    await this.fire(await this.matching(sandbox, served), sandbox, served, channel);
  }

  private matching(sandbox: Sandbox, { request, stubId }: Served): MessageStub[] | Promise<MessageStub[]> {
    const { onRequest } = this.stubs.of(sandbox);
    const matches = ({ trigger, origin }: MessageStub): boolean => {
      try {
        return trigger.request ? trigger.request.matches(request) : trigger.stubId === stubId;
      } catch (error) {
        throw errorAt(`${origin}: trigger.requestPattern`, error);
      }
    };
    return withOffload(() => sandbox.atOwnTime(() => onRequest.filter(matches)));
  }

  private async fire(
    stubs: readonly MessageStub[],
    sandbox: Sandbox,
    { request, stubId }: Served,
    channel: Channel | undefined,
  ): Promise<void> {
    for (const stub of stubs) {
      const pattern = stub.trigger.request ?? sandbox.stubs.get(stubId ?? '')?.pattern;
      const cause = { request, pathTemplate: pattern?.url.template, received: undefined };
      await this.performer.perform(stub, { sandbox, cause, channel });
    }
  }
}
