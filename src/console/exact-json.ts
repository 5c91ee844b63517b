import { ExactNumber, isJsonObject, type JsonValue, stringifyJson } from '../base/formats/json/json.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?/g;
const MARK = '\u0000number';

/** Like `JSON.parse`, but a number that JavaScript would round or respell keeps its digits. */
export function parseExactJson(text: string): JsonValue {
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || String(Number(token)) === token ? token : JSON.stringify({ [MARK]: token }),
  );
  if (marked === text) return JSON.parse(text) as JsonValue;
  return JSON.parse(marked, (_key, value: unknown) =>
    isJsonObject(value) && MARK in value ? new ExactNumber(String(value[MARK])) : value,
  ) as JsonValue;
}

export function indentedJson(value: unknown): string {
  return stringifyJson(value, '  ');
}

/** Undefined if the text is not JSON. */
export function tryJson(text: string): JsonValue | undefined {
  try {
    return parseExactJson(text);
  } catch {
    return undefined;
  }
}
