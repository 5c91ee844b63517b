/** A JSON number that a JavaScript number would change: `9007199254740993`, `1.50`, `1e3`. */
export class ExactNumber {
  constructor(readonly text: string) {}

  valueOf(): number {
    return Number(this.text);
  }

  toString(): string {
    return this.text;
  }

  /** For `JSON.stringify`, which cannot keep the spelling. `stringifyJson` does. */
  toJSON(): number {
    return Number(this.text);
  }
}

export type JsonValue = null | boolean | number | ExactNumber | string | JsonValue[] | JsonObject;

/** Keys come from users: read them with `ownValue`, and write them with `setOwn`. */
export interface JsonObject {
  [key: string]: JsonValue;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

export function isNumber(value: unknown): value is number | ExactNumber {
  return typeof value === 'number' || value instanceof ExactNumber;
}

export function ownValue(object: JsonObject, key: string): JsonValue | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Assignment, except that `__proto__` is a key like any other. */
export function setOwn<T>(object: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

export function jsonNumber(text: string): number | ExactNumber {
  const value = Number(text);
  return String(value) === text ? value : new ExactNumber(text);
}

/** A copy with ordinary numbers, for libraries and settings that cannot take an `ExactNumber`. */
export function plainJson(value: JsonValue): JsonValue {
  if (value instanceof ExactNumber) return value.valueOf();
  if (Array.isArray(value)) return value.map(plainJson);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plainJson(item)]));
}

/** Like `JSON.stringify`, and writes an `ExactNumber` or a `bigint` digit for digit. */
export function stringifyJson(value: unknown, indent = '', margin = ''): string {
  if (value instanceof ExactNumber || typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  const inner = margin + indent;
  const isArray = Array.isArray(value);
  const items = isArray
    ? value.map((item: unknown) => stringifyJson(item, indent, inner))
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => `${JSON.stringify(key)}:${indent ? ' ' : ''}${stringifyJson(item, indent, inner)}`);
  const body = indent && items.length > 0 ? `\n${inner}${items.join(`,\n${inner}`)}\n${margin}` : items.join(',');
  return isArray ? `[${body}]` : `{${body}}`;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;

/** `JSON.stringify` for a string, and much quicker for the usual one that needs no escape. */
export function jsonString(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

/** Text as it is, and any other value as JSON. */
export function textOrJson(value: unknown): string {
  return typeof value === 'string' ? value : stringifyJson(value);
}
