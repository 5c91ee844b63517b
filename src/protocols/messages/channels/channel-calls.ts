import { StubTemplates } from '../../../answering/responses/stub-templates.js';
import { MockError } from '../../../base/errors/mock-error.js';
import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Sandboxes } from '../../../sandbox/sandboxes.js';
import { requestJson } from '../../../stubs/event-json.js';
import { orRefuse } from '../../../stubs/matching/search-pattern.js';
import type { MessageContext } from '../actions/action.js';
import type { ChannelDefinition, SendDefinition } from '../stubs/definition.js';
import { readChecked } from '../stubs/definition.js';
import { compileMessage } from '../stubs/message-template.js';
import type { Channel } from './channel.js';
import { compileChannelPattern } from './channel-pattern.js';
import { type PackedMessage, packMessage, unpackMessage } from './relay.js';
import type { Rooms } from './rooms.js';

/** Each replica answers a call with the channels that it applied to. */
type Call =
  | { readonly kind: 'list'; readonly id?: string | undefined }
  | { readonly kind: 'close'; readonly id: string }
  | { readonly kind: 'send'; readonly target: ChannelDefinition; readonly message: PackedMessage };

const TOPIC = 'message-call';
const NORMAL_CLOSURE = 1000;

function channelJson({ id, type, isOpen, request }: Channel): object {
  return { id, type, open: isOpen, initiatingRequest: requestJson(request.received) };
}

/** What the admin API and the library do with a sandbox's channels, on every replica. */
export class ChannelCalls {
  constructor(
    private readonly context: MessageContext,
    private readonly sandboxes: Sandboxes,
    private readonly rooms: Rooms,
  ) {
    sandboxes.hear(
      TOPIC,
      (sandbox, call) => this.hear(sandbox, call as unknown as Call).map(channelJson) as JsonValue[],
    );
  }

  list(sandbox: Sandbox, id?: string): Promise<JsonValue[]> {
    return this.call(sandbox, { kind: 'list', id });
  }

  close(sandbox: Sandbox, id: string): Promise<JsonValue[]> {
    return this.call(sandbox, { kind: 'close', id });
  }

  /** `json` is `{type, initiatingRequest, message}`, and a fault of it is a 422. The message is no template. */
  send(sandbox: Sandbox, json: JsonObject): Promise<JsonValue[]> {
    const { files, settings } = this.context;
    const { type, initiatingRequest, message } = readChecked<SendDefinition>('channelSend', json);
    const target = { type, initiatingRequestPattern: initiatingRequest };
    const packed = orRefuse(() => {
      compileChannelPattern('initiatingRequest', target, settings.limits);
      const { body, event, id } = compileMessage('message', message, {
        templates: new StubTemplates(false),
        files,
        overData: false,
      });
      if (!body) throw new MockError('message.body: there is nothing to send. Give it "data" or "filePath".');
      return packMessage({ body: body({}, undefined), delayMs: 0, event: event?.({}), id: id?.({}) });
    });
    return this.call(sandbox, { kind: 'send', target, message: packed });
  }

  private async call(sandbox: Sandbox, call: Call): Promise<JsonValue[]> {
    const answers = await this.sandboxes.broadcast(sandbox, TOPIC, call as unknown as JsonValue);
    return answers.filter((answer) => Array.isArray(answer)).flat();
  }

  private hear(sandbox: Sandbox, call: Call): readonly Channel[] {
    if (call.kind === 'send') {
      const channels = this.rooms.channels(
        sandbox,
        compileChannelPattern('', call.target, this.context.settings.limits),
      );
      const messages = [unpackMessage(call.message)];
      for (const channel of channels) channel.send(messages, '');
      // One that was too far behind has been closed instead.
      return channels.filter(({ isOpen }) => isOpen);
    }
    const channels = this.rooms.channels(sandbox).filter(({ id }) => call.id === undefined || id === call.id);
    if (call.kind === 'close')
      for (const channel of channels) channel.close(NORMAL_CLOSURE, 'Closed through the admin API.');
    return channels;
  }
}
