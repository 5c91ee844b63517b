import { DEFAULT_LIMITS } from '../../errors/limits.js';
import type { JsonValue } from './json.js';
import { type JsonGrammar, JsonReader } from './json-reader.js';

/** Strict JSON, such as a request body. Bad input is a 400 that gives the line and column. */
export function parseJson(text: string, maxDepth: number = DEFAULT_LIMITS.maxDepth): JsonValue {
  return parseJsonAs('strict', text, maxDepth);
}

/** JSON as people write it: also comments, single quotes, trailing commas and bare keys. */
export function parseLenientJson(text: string, maxDepth: number = DEFAULT_LIMITS.maxDepth): JsonValue {
  return parseJsonAs('lenient', text, maxDepth);
}

export function parseJsonAs(grammar: JsonGrammar, text: string, maxDepth: number): JsonValue {
  return new JsonReader(text, grammar, maxDepth).document();
}
