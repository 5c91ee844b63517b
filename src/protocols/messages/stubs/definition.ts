import { MockError } from '../../../base/errors/mock-error.js';
import type { Problem } from '../../../base/errors/problem.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { type Definition, validate } from '../../../base/schema/validate.js';
import type { HeaderDefinitions, RequestDefinition } from '../../../stubs/mapping.js';
import { loosen } from '../../../stubs/read-mapping.js';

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

const REQUEST_PATTERNS = new Set(['initiatingRequestPattern', 'initiatingRequest', 'requestPattern', 'channelPattern']);
/** Their content is the user's own, nulls included. */
const VERBATIM = new Set(['data', 'headers', 'metadata', 'transformerParameters']);
/** Java's enums come in either letter case. */
const LOWER_CASE = new Set(['type', 'channelType', 'encoding', 'compression', 'id', 'stubId']);
const IN_VALUE_PATTERN =
  /(?:^|\.)(?:host|clientIp|headers|cookies|(?:path|query|form)Parameters|\w+Patterns)[.:]|^(?:trigger\.message\.|pattern\.)?body[.:]/;

/** Reads as leniently as WireMock does. `inPattern` is true where `body` is a matcher and `channel` a request's. */
function loosenMessage(value: JsonValue, key: string, inPattern: boolean): JsonValue {
  if (VERBATIM.has(key) || (inPattern && key === 'body')) return value;
  if (REQUEST_PATTERNS.has(key) || (inPattern && key === 'channel') || key === 'priority') return loosen(value, key);
  if (Array.isArray(value)) return value.map((item) => loosenMessage(item, '', false));
  if (!isJsonObject(value)) return LOWER_CASE.has(key) && typeof value === 'string' ? value.toLowerCase() : value;
  const entries = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(
    entries.map(([name, item]) => [
      name,
      loosenMessage(item, name, inPattern || (key === 'trigger' && name === 'message')),
    ]),
  );
}

/** The admin API refuses an unknown key, except beside the operator of a value pattern. */
export function isRefusal({ severity, message }: Problem): boolean {
  return severity === 'error' || !IN_VALUE_PATTERN.test(message);
}

/** The body of an admin request in its shape, or a 422 with a line for each fault. */
export function readChecked<Shape>(
  definition: Extract<Definition, 'messagePattern' | 'channelSend'>,
  json: JsonObject,
): Shape {
  const value = loosenMessage(json, '', definition === 'messagePattern');
  const faults = validate(definition, value).filter(isRefusal);
  if (faults.length > 0) throw new MockError(faults.map(({ message }) => message).join('\n'), 422);
  return value as Shape;
}

export interface ReadMessageMapping {
  /** Of the right shape only when no fault is an error. */
  readonly mapping: MessageMapping;
  /** Wrong shapes are errors, and unknown keys warnings. Each starts with its path. */
  readonly faults: readonly Problem[];
}

/** The csv transformer checks its own parameters. */
function withoutParameters(action: JsonValue): JsonValue {
  return isJsonObject(action) && isJsonObject(action.transformerParameters)
    ? { ...action, transformerParameters: {} }
    : action;
}

/** Fills in what WireMock does. `fallbackId` is for a stub that has no id. */
export function readMessageMapping(json: JsonObject, fallbackId: string): ReadMessageMapping {
  const written = loosenMessage(json, '', false) as JsonObject;
  const { trigger = {}, actions = [] } = written;
  const mapping = {
    id: fallbackId,
    ...written,
    trigger: isJsonObject(trigger) ? { type: 'message', ...trigger } : trigger,
  };
  const faults = validate('messageMapping', {
    ...mapping,
    actions: Array.isArray(actions) ? actions.map(withoutParameters) : actions,
  });
  return { mapping: mapping as unknown as MessageMapping, faults };
}
