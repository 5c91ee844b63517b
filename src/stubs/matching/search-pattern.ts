import type { Limits } from '../../base/errors/limits.js';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { type Definition, validate } from '../../base/schema/validate.js';
import type { RequestDefinition, StubMapping } from '../mapping.js';
import type { MockRequest } from '../mock-request.js';
import { isRefused, loosen } from '../read-mapping.js';
import { compileRequestPattern, type RequestPattern } from './request-pattern.js';
import { compileValueMatcher } from './value-matchers/value-matcher.js';

/** Any fault of `work` is the caller's: a 422. */
export function orRefuse<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new MockError(messageOf(error), 422);
  }
}

/** As in WireMock, an unknown key is refused like a wrong shape. */
export function checked<Shape>(definition: Definition, json: JsonObject): Shape {
  const value = loosen(json);
  const faults = validate(definition, value).filter(isRefused);
  if (faults.length > 0) throw new MockError(faults.map(({ message }) => message).join('\n'), 422);
  return value as Shape;
}

/** A pattern for logged requests. One that is over a limit does not match, so that it cannot spoil the search. */
export function searchPattern(json: JsonObject, limits: Limits): RequestPattern {
  const definition = checked<RequestDefinition>('request', json);
  const pattern = orRefuse(() => compileRequestPattern(definition, limits));
  const matches = (request: MockRequest): boolean => {
    try {
      return pattern.matches(request);
    } catch {
      return false;
    }
  };
  return { ...pattern, matches };
}

export function metadataTest(
  pattern: JsonObject,
  limits: Limits,
): (mapping: Pick<StubMapping, 'metadata'> | undefined) => boolean {
  const matcher = orRefuse(() => compileValueMatcher(pattern, limits));
  return (mapping) => mapping?.metadata !== undefined && matcher.matches(stringifyJson(mapping.metadata));
}
