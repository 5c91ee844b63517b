import type { Limits } from '../../base/errors/limits.js';
import type { RequestDefinition } from '../mapping.js';
import type { MockRequest } from '../mock-request.js';
import { addressConditions, type Condition, contentConditions } from './conditions.js';
import { compileUrlPattern, type UrlPattern } from './url-pattern.js';

export interface RequestPattern {
  readonly url: UrlPattern;
  /** Those of `conditions` that are about the method and the URL. */
  readonly address: readonly Condition[];
  readonly conditions: readonly Condition[];
  /** Throws a `MockError` for a request over a limit. */
  matches(request: MockRequest): boolean;
}

/** A fault is a `MockError` that starts with its key. */
export function compileRequestPattern(definition: RequestDefinition, limits: Limits): RequestPattern {
  const url = compileUrlPattern(definition);
  const address = addressConditions(definition, url);
  const conditions = [...address, ...contentConditions(definition, url, limits)];
  return { url, address, conditions, matches: (request) => conditions.every((one) => one.matches(request)) };
}
