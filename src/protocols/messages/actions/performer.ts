import { rowsAfterLastEvent } from '../../../answering/responses/stream-reply.js';
import { andThen, type Eventually } from '../../../base/errors/eventually.js';
import { messageOf } from '../../../base/errors/mock-error.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Sandboxes } from '../../../sandbox/sandboxes.js';
import type { Channel } from '../channels/channel.js';
import { type Dispatch, Relay } from '../channels/relay.js';
import type { Reports } from '../channels/reports.js';
import type { Rooms } from '../channels/rooms.js';
import type { Cause } from '../message.js';
import { type MessageStub, orderingKeyOf } from '../stubs/message-stub.js';
import type { Action, MessageContext } from './action.js';
import { deliver, deliverToEach, type Firing, nextFiring, resultOf } from './delivery.js';
import { ActionValues, failedOutput, type Output, queryOutput, renderOutput } from './output.js';
import { Turns } from './turns.js';

export interface Occasion {
  readonly sandbox: Sandbox;
  readonly cause: Cause;
  /** The originating channel. An HTTP request has none, unless it opened one. */
  readonly channel: Channel | undefined;
  /** Called before the stub sends anything, unless it falls through. */
  readonly onTaken?: (stub: MessageStub) => void;
}

const MOST_WAITING = 10_000;

/** Takes the actions of the stubs that a message, a request or a new channel sets off. */
export class Performer {
  private readonly relay: Relay;
  private readonly turns = new WeakMap<Sandbox, Turns>();

  constructor(
    context: MessageContext,
    sandboxes: Sandboxes,
    private readonly rooms: Rooms,
    private readonly reports: Reports,
  ) {
    this.relay = new Relay(context, sandboxes, (sandbox, unpack, orderingKey) => {
      if (!rooms.has(sandbox)) return;
      this.inTurn(sandbox, () =>
        this.dispatchHere(unpack(), { sandbox, number: nextFiring(), orderingKey, onlyNews: false }),
      );
    });
  }

  /** For work that no client waits for, and that must keep its order. */
  inTurn(sandbox: Sandbox, work: () => Promise<unknown>): void {
    const turns = this.turns.get(sandbox) ?? new Turns((error) => this.reports.failure(messageOf(error)));
    this.turns.set(sandbox, turns);
    if (turns.length < MOST_WAITING) turns.add(work);
    else
      this.reports.failure(
        `Messages are being dropped: ${MOST_WAITING} requests wait for their message stubs already.`,
      );
  }

  /** Takes its actions in order, up to the first that fails. False if it leaves the message to the next stub. */
  perform(stub: MessageStub, occasion: Occasion, number: number = nextFiring()): Eventually<boolean> {
    const { sandbox, channel } = occasion;
    const orderingKey = stub.trigger.type === 'open' ? orderingKeyOf(stub) : number;
    if (stub.failure === undefined && stub.actions.length > 0)
      return this.performFrom(0, stub, occasion, { sandbox, number, orderingKey, onlyNews: false });
    occasion.onTaken?.(stub);
    if (stub.failure !== undefined) channel?.send(failedOutput(stub.failure).messages, orderingKey);
    return true;
  }

  /** It makes a promise only for what has to wait, since promises would be much of the cost of a plain answer. */
  private performFrom(at: number, stub: MessageStub, occasion: Occasion, firing: Firing): Eventually<boolean> {
    const action = stub.actions[at];
    if (!action) return true;
    const { sandbox, cause, channel } = occasion;
    const { target, query } = action;
    const goOn = (): Eventually<boolean> => this.performFrom(at + 1, stub, occasion, firing);
    if (target && query && !query.writes) {
      if (at === 0) occasion.onTaken?.(stub);
      return this.dispatch({ kind: 'query', target, action, cause }, firing).then(goOn);
    }
    // A write happens once, however many channels get its result.
    const made = query
      ? queryOutput(action, query, {
          sandbox,
          cause,
          values: new ActionValues(cause.request, cause.pathTemplate, cause),
        })
      : renderOutput(sandbox, action, cause);
    return andThen(made, (output) => {
      if (at === 0 && output.fallsThrough) return false;
      if (at === 0) occasion.onTaken?.(stub);
      const resumes = stub.trigger.type === 'open' && !target && channel?.type === 'sse' && output.answer?.stream;
      const unsent = resumes ? { ...output, messages: rowsAfterLastEvent(output.messages, cause.request) } : output;
      return andThen(this.send(action, unsent, channel, firing), output.failure ? (): boolean => true : goOn);
    });
  }

  private send(
    action: Action,
    output: Output,
    channel: Channel | undefined,
    firing: Firing,
  ): Promise<void> | undefined {
    const { target } = action;
    const { messages, failure } = output;
    if (failure) this.reports.failure(failure.message, failure.status);
    // An error goes only to the channel that set the stub off.
    if (target && !(failure && channel))
      return messages.length > 0 ? this.dispatch({ kind: 'messages', target, messages }, firing) : undefined;
    if (channel) deliver(channel, output, resultOf(action, output, firing), firing);
    return undefined;
  }

  private async dispatch(dispatch: Dispatch, firing: Firing): Promise<void> {
    await Promise.all([
      this.dispatchHere(dispatch, firing),
      this.relay.tell(firing.sandbox, dispatch, `${firing.orderingKey}`),
    ]);
  }

  private async dispatchHere(dispatch: Dispatch, firing: Firing): Promise<void> {
    const channels = this.rooms.channels(firing.sandbox, dispatch.target);
    if (dispatch.kind === 'query')
      await deliverToEach(dispatch.action, channels, () => dispatch.cause, firing, this.reports);
    else for (const channel of channels) channel.send(dispatch.messages, firing.orderingKey);
  }
}
