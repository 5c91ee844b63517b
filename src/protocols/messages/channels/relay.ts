import { randomUUID } from 'node:crypto';
import type { JsonValue } from '../../../base/formats/json/json.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Sandboxes } from '../../../sandbox/sandboxes.js';
import { compilePathTemplate } from '../../../stubs/matching/path-template.js';
import { type Action, compileAction, type MessageContext } from '../actions/action.js';
import type { Cause, Message } from '../message.js';
import { type PackedBody, type PackedRequest, packBody, packRequest, unpackBody, unpackRequest } from '../packing.js';
import type { ActionDefinition, ChannelDefinition } from '../stubs/definition.js';
import { type ChannelPattern, compileChannelPattern } from './channel-pattern.js';

/** What a stub sends to the channels that match a pattern, wherever they are open. */
export type Dispatch =
  | { readonly kind: 'messages'; readonly target: ChannelPattern; readonly messages: readonly Message[] }
  /** The action's query reads each receiving channel, so it runs where the channel is. */
  | { readonly kind: 'query'; readonly target: ChannelPattern; readonly action: Action; readonly cause: Cause };

export type PackedMessage = Omit<Message, 'body'> & { readonly body: PackedBody };

type Packed = { readonly from: string; readonly orderingKey: string; readonly target: ChannelDefinition } & (
  | { readonly kind: 'messages'; readonly messages: readonly PackedMessage[] }
  | {
      readonly kind: 'query';
      readonly action: Pick<Action, 'key' | 'origin' | 'place'> & { readonly definition: ActionDefinition };
      readonly request: PackedRequest;
      readonly pathTemplate: string | undefined;
      readonly received: PackedBody | undefined;
    }
);

const TOPIC = 'message-dispatch';
const MOST_ACTIONS = 200;

export const packMessage = (message: Message): PackedMessage => ({ ...message, body: packBody(message.body) });
export const unpackMessage = (packed: PackedMessage): Message => ({
  ...packed,
  delayMs: Number(packed.delayMs),
  body: unpackBody(packed.body),
});

/** Takes stubs' messages to the other replicas, and hears theirs. */
export class Relay {
  private readonly id = randomUUID();
  private readonly actions = new Map<string, Action>();

  constructor(
    private readonly context: MessageContext,
    private readonly sandboxes: Sandboxes,
    hear: (sandbox: Sandbox, unpack: () => Dispatch, orderingKey: string) => void,
  ) {
    sandboxes.hear(TOPIC, (sandbox, json) => {
      const packed = json as unknown as Packed;
      if (packed.from !== this.id) hear(sandbox, () => this.unpack(packed), `${packed.from} ${packed.orderingKey}`);
      return undefined;
    });
  }

  async tell(sandbox: Sandbox, dispatch: Dispatch, orderingKey: string): Promise<void> {
    if (this.context.settings.state === undefined) return;
    await this.sandboxes.broadcast(sandbox, TOPIC, this.pack(dispatch, orderingKey) as unknown as JsonValue);
  }

  private pack(dispatch: Dispatch, orderingKey: string): Packed {
    const head = { from: this.id, orderingKey, target: dispatch.target.definition };
    if (dispatch.kind === 'messages')
      return { ...head, kind: 'messages', messages: dispatch.messages.map(packMessage) };
    const { key, origin, place, definition } = dispatch.action;
    const { request, pathTemplate, received } = dispatch.cause;
    return {
      ...head,
      kind: 'query',
      action: { key, origin, place, definition },
      request: packRequest(request),
      pathTemplate: pathTemplate?.source,
      received: received === undefined ? undefined : packBody(received),
    };
  }

  private unpack(packed: Packed): Dispatch {
    const target = compileChannelPattern('channelTarget', packed.target, this.context.settings.limits);
    if (packed.kind === 'messages') return { kind: 'messages', target, messages: packed.messages.map(unpackMessage) };
    const { key, origin, place, definition } = packed.action;
    const action = this.actions.get(key) ?? compileAction(definition, origin, place, this.context);
    if (this.actions.size >= MOST_ACTIONS) this.actions.clear();
    this.actions.set(key, action);
    const cause = {
      request: unpackRequest(packed.request),
      pathTemplate: packed.pathTemplate === undefined ? undefined : compilePathTemplate(packed.pathTemplate),
      received: packed.received === undefined ? undefined : unpackBody(packed.received),
    };
    return { kind: 'query', target, action, cause };
  }
}
