import type { Limits } from '../../../base/errors/limits.js';
import { MockError } from '../../../base/errors/mock-error.js';
import type { RequestPattern } from '../../../stubs/matching/request-pattern.js';
import { type ChannelPattern, compileChannelPattern, requestPatternAt } from '../channels/channel-pattern.js';
import type { TriggerDefinition, TriggerType } from './definition.js';
import { compileMessagePattern, type MessageTest } from './message-pattern.js';

/** What sets a stub off. Each part that its type has no use for lets everything through. */
export interface Trigger {
  readonly type: TriggerType;
  readonly channel: ChannelPattern;
  readonly message: MessageTest;
  /** In lower case, as SQL does not tell `Prices` from `prices`. */
  readonly tables: readonly string[];
  readonly request: RequestPattern | undefined;
  readonly stubId: string | undefined;
}

type Key = Exclude<keyof TriggerDefinition, 'type'>;

const KEYS: Readonly<Record<TriggerType, { readonly needs?: Key; readonly takes: readonly Key[] }>> = {
  message: { takes: ['channel', 'message'] },
  open: { takes: ['channel'] },
  change: { needs: 'table', takes: ['table', 'channel'] },
  'http-request': { needs: 'requestPattern', takes: ['requestPattern'] },
  'http-stub': { needs: 'stubId', takes: ['stubId'] },
};

/** A condition that was passed over would set the stub off more often than its author meant. */
function checkKeys(definition: TriggerDefinition): void {
  const { needs, takes } = KEYS[definition.type];
  if (needs && definition[needs] === undefined)
    throw new MockError(`trigger: "${needs}" is missing, which the type "${definition.type}" needs.`);
  for (const [type, { takes: others }] of Object.entries(KEYS)) {
    const stray = others.find((key) => definition[key] !== undefined && !takes.includes(key));
    if (stray)
      throw new MockError(
        `trigger.${stray}: belongs to the type "${type}", but this trigger's is "${definition.type}".`,
      );
  }
}

/** A fault is a `MockError` that starts with its path. */
export function compileTrigger(definition: TriggerDefinition, limits: Limits): Trigger {
  checkKeys(definition);
  const { type, channel = {}, message = {}, table = [], requestPattern, stubId } = definition;
  return {
    type,
    channel: compileChannelPattern('trigger.channel.initiatingRequestPattern', channel, limits),
    message: compileMessagePattern('trigger.message.', message, limits),
    tables: [table].flat().map((name) => name.toLowerCase()),
    request: requestPattern && requestPatternAt('trigger.requestPattern', requestPattern, limits),
    stubId,
  };
}
