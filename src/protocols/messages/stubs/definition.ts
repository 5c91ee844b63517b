import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import type { HeaderDefinitions, RequestDefinition } from '../../../stubs/mapping.js';

export type ChannelType = 'websocket' | 'sse';

export interface ChannelDefinition {
  readonly type?: ChannelType | undefined;
  readonly initiatingRequestPattern?: RequestDefinition | undefined;
}

export interface MessagePatternDefinition {
  readonly body?: JsonObject;
  /** WireMock's manual and its source name this differently. */
  readonly channel?: RequestDefinition;
  readonly channelPattern?: RequestDefinition;
}

export type TriggerType = 'message' | 'open' | 'change' | 'http-request' | 'http-stub';

export interface TriggerDefinition {
  readonly type: TriggerType;
  readonly channel?: ChannelDefinition;
  readonly message?: MessagePatternDefinition;
  readonly table?: string | readonly string[];
  readonly requestPattern?: RequestDefinition;
  readonly stubId?: string;
}

export interface BodyDefinition {
  readonly data?: JsonValue;
  readonly filePath?: string;
  readonly encoding?: 'text' | 'binary';
  readonly isBinary?: boolean;
}

export interface MessageDefinition {
  readonly body?: string | BodyDefinition;
  readonly headers?: HeaderDefinitions;
}

export interface ActionDefinition {
  readonly channelTarget?: {
    readonly type?: 'originating' | 'request-initiated';
    readonly channelType?: ChannelType;
    readonly requestPattern?: RequestDefinition;
  };
  readonly message?: MessageDefinition;
  readonly transformers?: readonly string[];
  readonly transformerParameters?: JsonObject;
}

/** A message stub as written, once the schema has passed it. */
export interface MessageMapping {
  readonly id: string;
  readonly name?: string;
  readonly priority?: number;
  readonly trigger: TriggerDefinition;
  readonly actions?: readonly ActionDefinition[];
  readonly metadata?: JsonObject;
}

/** The body of `POST /__admin/channels/send`. */
export interface SendDefinition {
  readonly type?: ChannelType;
  readonly initiatingRequest?: RequestDefinition;
  readonly message: MessageDefinition;
}
