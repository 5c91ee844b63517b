import type { Capabilities } from '../../answering/capabilities.js';
import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { MESSAGES } from './capability.js';

/** Which channels get a message: the path that opened them, or a request pattern as in a mapping. */
export type Channels = string | Readonly<Record<string, unknown>>;

/** For server-sent events. A WebSocket has no place for them. */
export interface EventFields {
  readonly event?: string;
  readonly id?: string;
}

/** Text and bytes are sent as they are, and any other value as JSON. Resolves to the number of channels that got it. */
export type Send = (channels: Channels, message: unknown, fields?: EventFields) => Promise<number>;

function bodyOf(message: unknown): JsonObject {
  if (typeof message === 'string') return { data: message };
  if (message instanceof ArrayBuffer) return bodyOf(new Uint8Array(message));
  if (ArrayBuffer.isView(message))
    return {
      encoding: 'binary',
      data: Buffer.from(message.buffer, message.byteOffset, message.byteLength).toString('base64'),
    };
  const json: string | undefined = JSON.stringify(message);
  if (json === undefined)
    throw new MockError('send needs the channels and then the message: send("/chat", "hello").', 422);
  return { data: json };
}

/** The library's `send`. */
export function sender(capabilities: Capabilities, sandbox: () => Promise<Sandbox>): Send {
  return async (channels, message, fields = {}) => {
    const pattern =
      typeof channels === 'string' ? { [channels.includes('?') ? 'url' : 'urlPath']: channels } : channels;
    const json = JSON.parse(
      JSON.stringify({ initiatingRequest: pattern, message: { body: bodyOf(message), headers: fields } }),
    );
    return (await (await capabilities.use(MESSAGES)).channels.send(await sandbox(), json as JsonObject)).length;
  };
}
