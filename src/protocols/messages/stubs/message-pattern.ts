import type { Limits } from '../../../base/errors/limits.js';
import { at } from '../../../stubs/matching/value-matchers/operator.js';
import { compileValueMatcher } from '../../../stubs/matching/value-matchers/value-matcher.js';
import { compileChannelPattern, type Opening } from '../channels/channel-pattern.js';
import type { Body } from '../message.js';
import type { MessagePatternDefinition } from './definition.js';

/** Throws a `MockError` for a message over a limit. */
export type MessageTest = (channel: Opening, body: Body) => boolean;

/** A fault is a `MockError` that starts with `place`, which is empty or ends in a dot. */
export function compileMessagePattern(
  place: string,
  definition: MessagePatternDefinition,
  limits: Limits,
): MessageTest {
  const { body, channel, channelPattern } = definition;
  const key = channel ? 'channel' : 'channelPattern';
  const channels = compileChannelPattern(place + key, { initiatingRequestPattern: channel ?? channelPattern }, limits);
  const matcher = body && at(`${place}body`, () => compileValueMatcher(body, limits));
  return (opening, received) => channels.matches(opening) && (matcher?.matches(received) ?? true);
}
