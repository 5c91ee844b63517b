import type { FastifyRequest } from 'fastify';
import { isJsonObject, type JsonObject, stringifyJson } from '../formats/json/json.js';
import { parseJson, parseLenientJson } from '../formats/json/parse-json.js';
import { decodeText } from '../formats/text/decode.js';
import type { Limits } from '../problems/limits.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import { type Definition, validate } from '../schema/validate.js';
import type { RequestDefinition, StubMapping } from '../stubs/mapping.js';
import { type MockRequest, NO_BYTES } from '../stubs/mock-request.js';
import { isRefused, loosen, UUID } from '../stubs/read-mapping.js';
import { compileRequestPattern, type RequestPattern } from '../stubs/request-pattern.js';
import { compileValueMatcher } from '../stubs/value-matchers/value-matcher.js';

function orRefuse<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new MockError(messageOf(error), 422);
  }
}

export function bytesOf(request: FastifyRequest): Buffer {
  return Buffer.isBuffer(request.body) ? request.body : NO_BYTES;
}

/** The body as a JSON object, whatever its Content-Type. `whenEmpty` makes the body optional. */
export function jsonOf(request: FastifyRequest, { maxDepth }: Limits, whenEmpty?: JsonObject): JsonObject {
  const text = decodeText(bytesOf(request));
  const json = text.trim() === '' ? whenEmpty : orRefuse(() => strictOrLenient(text, maxDepth));
  if (!isJsonObject(json)) throw new MockError('The request body must be a JSON object.', 422);
  return json;
}

function strictOrLenient(text: string, maxDepth: number): unknown {
  try {
    return parseJson(text, maxDepth);
  } catch {
    return parseLenientJson(text, maxDepth);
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
export function patternOf(json: JsonObject, limits: Limits): RequestPattern {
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

export function metadataTest(pattern: JsonObject, limits: Limits): (mapping: StubMapping | undefined) => boolean {
  const matcher = orRefuse(() => compileValueMatcher(pattern, limits));
  return (mapping) => mapping?.metadata !== undefined && matcher.matches(stringifyJson(mapping.metadata));
}

export function pathValue(request: FastifyRequest, name: string): string {
  return (request.params as Record<string, string | undefined>)[name] ?? '';
}

export function queryValue(request: FastifyRequest, name: string): string | undefined {
  return [(request.query as Record<string, string | string[] | undefined>)[name]].flat()[0];
}

export function uuidOf(text: string): string {
  if (!UUID.test(text)) throw new MockError(`"${text}" is not a valid UUID.`, 400);
  return text.toLowerCase();
}

/** The items that `offset` and `limit` in the query ask for. */
export function pageOf<Item>(request: FastifyRequest, items: readonly Item[]): Item[] {
  const [offset = 0, limit = items.length] = ['offset', 'limit'].map((name) => {
    const text = queryValue(request, name);
    if (text !== undefined && !/^\d+$/.test(text))
      throw new MockError(`${name}: must be a whole number, but is "${text}".`, 400);
    return text === undefined ? undefined : Number(text);
  });
  return items.slice(offset, offset + limit);
}
