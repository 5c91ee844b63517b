import { andThen, type Eventually } from '../../../base/errors/eventually.js';
import { errorAt, messageOf } from '../../../base/errors/mock-error.js';
import type { Settings } from '../../../base/settings/options.js';
import { withOffload } from '../../../base/workers/offload.js';
import { journalEntries } from '../../../sandbox/limits.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import { nextFiring } from '../actions/delivery.js';
import type { Performer } from '../actions/performer.js';
import { Turns } from '../actions/turns.js';
import { noteTaker } from '../journal.js';
import { type Body, errorMessage } from '../message.js';
import type { MessageStub } from '../stubs/message-stub.js';
import type { StubSets } from '../stubs/stub-set.js';
import { BACKLOG_BYTES, Channel, type Transport } from './channel.js';
import type { Reports } from './reports.js';
import { fits, type Rooms } from './rooms.js';

/** An open channel, for its connection to report to. */
export interface Conversation {
  readonly channel: Channel;
  /** False when too many messages wait. Read no more until the transport's `readOn` is called. */
  receive(body: Body): boolean;
  /** The client broke a limit or the protocol, and the connection is closing. */
  refuse(why: string): void;
}

const NONE: readonly MessageStub[] = [];
const MOST_WAITING = 1000;
const MOST_WAITING_BYTES = 1024 * 1024;
const BEHIND = `its client does not keep up: over ${BACKLOG_BYTES / 1024 / 1024} MB wait for it, or a stream has stalled.`;

/** Begins channels, and answers the messages of each in the order in which they came. */
export class Conversations {
  constructor(
    private readonly settings: Settings,
    private readonly stubs: StubSets,
    private readonly rooms: Rooms,
    private readonly performer: Performer,
    private readonly reports: Reports,
  ) {}

  /** `first` is done before the `open` stubs, and before any message is answered. */
  begin(
    sandbox: Sandbox,
    request: MockRequest,
    transport: Transport,
    first?: (channel: Channel) => Promise<void>,
  ): Conversation {
    const { rooms, reports } = this;
    const channel = new Channel(request, transport, {
      overflow: (): void => reports.dropped(channel, BEHIND),
      closed: (): void => rooms.delete(sandbox, channel),
    });
    rooms.add(sandbox, channel);
    const note = journalEntries(this.settings) > 0 ? noteTaker(sandbox, channel) : undefined;
    const fail = (error: unknown): void => {
      reports.failure(messageOf(error), errorAt('', error).status);
      channel.send([errorMessage(messageOf(error))], '');
    };
    const turns = new Turns(fail, transport.readOn);
    let waitingBytes = 0;
    turns.add(async () => {
      await first?.(channel);
      await this.greet(sandbox, channel);
    });
    return {
      channel,
      receive: (body): boolean => {
        waitingBytes += body.length;
        turns.add(() => {
          waitingBytes -= body.length;
          return this.answer(sandbox, channel, body, (stub) => {
            note?.(body, stub);
            reports.received(channel, body, stub);
          });
        });
        return turns.length < MOST_WAITING && waitingBytes < MOST_WAITING_BYTES;
      },
      refuse: (why): void => reports.dropped(channel, why),
    };
  }

  private async greet(sandbox: Sandbox, channel: Channel): Promise<void> {
    const { onOpen } = await sandbox.atomically(() => this.stubs.of(sandbox));
    const number = nextFiring();
    for (const stub of onOpen.filter(({ trigger }) => fits(trigger.channel, channel))) {
      const cause = { request: channel.request, pathTemplate: stub.trigger.channel.pathTemplate, received: undefined };
      await this.performer.perform(stub, { sandbox, cause, channel }, number);
    }
  }

  /** `passed` are the stubs that have fallen through. */
  private answer(
    sandbox: Sandbox,
    channel: Channel,
    body: Body,
    onTaken: (stub: MessageStub | undefined) => void,
    passed: readonly MessageStub[] = NONE,
  ): Eventually<unknown> {
    const match = (): MessageStub | undefined =>
      this.stubs.of(sandbox).onMessage.find((stub) => !passed.includes(stub) && takes(stub, channel, body));
    const act = (stub: MessageStub | undefined): Eventually<unknown> => {
      if (!stub) return onTaken(undefined);
      const cause = { request: channel.request, pathTemplate: stub.trigger.channel.pathTemplate, received: body };
      return andThen(
        this.performer.perform(stub, { sandbox, cause, channel, onTaken }),
        (isTaken) => isTaken || this.answer(sandbox, channel, body, onTaken, [...passed, stub]),
      );
    };
    const fail = (error: unknown): never => {
      onTaken(undefined);
      throw error;
    };
    let found: Eventually<MessageStub | undefined>;
    try {
      found = withOffload(match, (work) => sandbox.atomically(work));
    } catch (error) {
      return fail(error);
    }
    return found instanceof Promise ? found.then(act, fail) : act(found);
  }
}

function takes({ trigger, origin }: MessageStub, channel: Channel, body: Body): boolean {
  try {
    return trigger.channel.matches(channel) && trigger.message(channel, body);
  } catch (error) {
    throw errorAt(`${origin}: trigger`, error);
  }
}
