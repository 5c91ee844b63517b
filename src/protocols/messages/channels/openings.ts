import type { Readable } from 'node:stream';
import { streamHeaders } from '../../../answering/responses/stream-reply.js';
import { reserveSlot, type Slot } from '../../../answering/responses/stream-slots.js';
import { errorAt, MockError } from '../../../base/errors/mock-error.js';
import { type HeaderList, withoutHeaders } from '../../../base/http/header-list.js';
import { type Reply, streamReply, upgradeReply } from '../../../base/http/reply.js';
import type { Settings } from '../../../base/settings/options.js';
import { isLater, type Later } from '../../../base/workers/later.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { StubMapping } from '../../../stubs/mapping.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import { failedOutcome, type Outcome } from '../../../stubs/outcome.js';
import { stableId } from '../../../stubs/stable-id.js';
import type { Stub } from '../../../stubs/stub.js';
import type { RequestTriggers } from '../actions/request-triggers.js';
import type { ChannelType } from '../stubs/definition.js';
import { DEFAULT_PRIORITY } from '../stubs/message-stub.js';
import type { StubSets } from '../stubs/stub-set.js';
import { acceptsWebSocket, isHandshake, requireOwnOrigin, stubNaming } from './admission.js';
import type { Channel, Transport } from './channel.js';
import type { Conversation, Conversations } from './conversations.js';
import { channelStream } from './event-stream.js';
import { WebSockets } from './websocket.js';

type Begin = (transport: Transport) => Conversation;

const standIn = (name: string, status: number): StubMapping => {
  const id = stableId(name);
  return { id, uuid: id, name, request: { method: 'GET' }, response: { status } };
};

/** So that the journal does not count a channel's request as unmatched. */
const STAND_INS: Readonly<Record<ChannelType, StubMapping>> = {
  websocket: standIn('WebSocket channel', 101),
  sse: standIn('Event stream channel', 200),
};
const PASS: Outcome = { reply: undefined };

/** Turns a refusal into the request's answer, so that the journal has it. */
function orRefusal<Result>(work: () => Result): Result | Outcome {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof MockError)) throw error;
    return failedOutcome(error.status, error.message);
  }
}

/** Decides which requests become channels, and makes their replies. */
export class Openings {
  /** Requests that open a channel. Their `http-request` triggers fire only once the channel is open. */
  readonly requests: WeakSet<MockRequest> = new WeakSet();
  private readonly webSockets: WebSockets;

  constructor(
    private readonly settings: Settings,
    private readonly stubs: StubSets,
    private readonly conversations: Conversations,
    private readonly requestTriggers: RequestTriggers,
  ) {
    this.webSockets = new WebSockets(settings.maxBodySize);
  }

  /** A WebSocket opens on any path, and an event stream where a message stub names it. */
  unmatched(request: MockRequest, sandbox: Sandbox): Outcome | undefined {
    const type = isHandshake(request) ? 'websocket' : 'sse';
    if (request.received.method !== 'GET') return undefined;
    if (type === 'sse' && !stubNaming({ type, request }, this.stubs.of(sandbox).all)) return undefined;
    const begin: Begin = (transport) => this.conversations.begin(sandbox, request, transport);
    const outcome = orRefusal(() => ({
      reply: this.reply(type, request, this.slotFor(type, request), begin),
      delayMs: 0,
    }));
    return { ...outcome, mapping: STAND_INS[type] };
  }

  /** For an HTTP stub that opens a channel, or that is a proxy. */
  admit(request: MockRequest, sandbox: Sandbox, stub: Stub): Outcome | Later<Outcome> | undefined {
    const { response, priority = DEFAULT_PRIORITY } = stub.mapping;
    const isProxy = response.proxyBaseUrl !== undefined;
    if (!isProxy && !response.openSseChannel && !acceptsWebSocket(stub)) return undefined;
    const type = isHandshake(request) ? 'websocket' : 'sse';
    if (isProxy) {
      const rival =
        request.received.method === 'GET' ? stubNaming({ type, request }, this.stubs.of(sandbox).all) : undefined;
      if (rival && rival.priority <= priority) return PASS;
    }
    if (type === 'websocket' ? !isProxy && !acceptsWebSocket(stub) : isProxy || !response.openSseChannel)
      return undefined;
    return orRefusal(() => {
      const slot = this.slotFor(type, request);
      const finish = (result: Outcome | Later<Outcome>): Outcome | Later<Outcome> => {
        if (isLater(result))
          return {
            resume: () =>
              result
                .resume()
                .catch((error: unknown) => fail(error))
                .then((goOn) => () => finish(goOn())),
          };
        if (result.reply && result.failure === undefined) sandbox.scenarios.advance(stub.mapping);
        const reply = result.reply && this.replyOfStub(type, request, sandbox, stub, result.reply, slot);
        if (!reply) slot.release();
        else if (result.planned) sandbox.schedule.add(result.planned);
        return reply ? { ...result, reply } : result;
      };
      const fail = (error: unknown): (() => Outcome) => {
        const { status, message } = errorAt(stub.origin, error);
        return () => failedOutcome(status, message);
      };
      try {
        return finish(stub.respond(sandbox.contextOf(request)));
      } catch (error) {
        return finish(fail(error)());
      }
    });
  }

  private slotFor(type: ChannelType, request: MockRequest): Slot {
    if (type === 'websocket') requireOwnOrigin(request, this.settings);
    return reserveSlot(this.settings);
  }

  /** Undefined if the stub's own answer is a refusal. */
  private replyOfStub(
    type: ChannelType,
    request: MockRequest,
    sandbox: Sandbox,
    stub: Stub,
    own: Reply,
    slot: Slot,
  ): Reply | undefined {
    const { takeOver } = own;
    if (stub.mapping.response.proxyBaseUrl !== undefined) {
      return (
        takeOver && {
          ...own,
          takeOver: (upgrade): void => {
            slot.keepFor(upgrade.socket);
            takeOver(upgrade);
          },
        }
      );
    }
    if (own.status !== 200 && own.status !== 101) return undefined;
    const first = (channel: Channel): Promise<void> =>
      this.requestTriggers.opened(sandbox, { request, stubId: stub.id }, channel);
    return this.reply(
      type,
      request,
      slot,
      (transport) => this.conversations.begin(sandbox, request, transport, first),
      own,
    );
  }

  private reply(type: ChannelType, request: MockRequest, slot: Slot, begin: Begin, own?: Reply): Reply {
    this.requests.add(request);
    const headers: HeaderList = withoutHeaders(own?.headers ?? [], ['content-length']);
    if (type === 'websocket') {
      own?.stream?.destroy();
      return upgradeReply((upgrade) => {
        slot.keepFor(upgrade.socket);
        this.webSockets.accept(upgrade, headers, begin);
      }, headers);
    }
    const stream = channelStream(own?.stream ?? own?.body ?? '', (transport: Transport, body: Readable) => {
      slot.keepFor(body);
      return begin(transport).channel;
    });
    return streamReply(200, streamHeaders(withoutHeaders(headers, ['content-type']), 'sse'), stream);
  }
}
