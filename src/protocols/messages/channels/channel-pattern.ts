import type { Limits } from '../../../base/errors/limits.js';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import type { RequestDefinition } from '../../../stubs/mapping.js';
import type { PathTemplate } from '../../../stubs/matching/path-template.js';
import { compileRequestPattern, type RequestPattern } from '../../../stubs/matching/request-pattern.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import type { ChannelDefinition, ChannelType } from '../stubs/definition.js';

/** A channel, or a request that asks for one. */
export interface Opening {
  readonly type: ChannelType;
  readonly request: MockRequest;
}

export interface ChannelPattern {
  readonly definition: ChannelDefinition;
  readonly pathTemplate: PathTemplate | undefined;
  matches(channel: Opening): boolean;
}

/** A fault is a `MockError` that starts with `place`. */
export function requestPatternAt(place: string, definition: RequestDefinition, limits: Limits): RequestPattern {
  try {
    return compileRequestPattern(definition, limits);
  } catch (error) {
    throw new MockError(`${place}.${messageOf(error)}`, 422);
  }
}

/** `place` is that of the request's pattern. */
export function compileChannelPattern(place: string, definition: ChannelDefinition, limits: Limits): ChannelPattern {
  const { type, initiatingRequestPattern } = definition;
  const pattern = initiatingRequestPattern && requestPatternAt(place, initiatingRequestPattern, limits);
  // A channel's request never changes, and is asked about for every message.
  const known = new WeakMap<MockRequest, boolean>();
  const matches = (channel: Opening): boolean => {
    if (type !== undefined && type !== channel.type) return false;
    if (!pattern) return true;
    let verdict = known.get(channel.request);
    if (verdict === undefined) {
      verdict = pattern.matches(channel.request);
      known.set(channel.request, verdict);
    }
    return verdict;
  };
  return { definition, pathTemplate: pattern?.url.template, matches };
}
