import { javaDouble } from '../decimal/decimal.js';
import { ExactNumber, isJsonObject, type JsonValue, stringifyJson } from '../json/json.js';

/** JSON laid out as WireMock writes it: a field on each line, and lists on one. */
export function prettyJson(value: JsonValue, margin = ''): string {
  if (Array.isArray(value)) {
    return value.length === 0 ? '[ ]' : `[ ${value.map((item) => prettyJson(item, margin)).join(', ')} ]`;
  }
  if (!isJsonObject(value)) return stringifyJson(value);
  const inner = `${margin}  `;
  const fields = Object.entries(value).map(
    ([key, item]) => `${inner}${JSON.stringify(key)} : ${prettyJson(item, inner)}`,
  );
  return fields.length === 0 ? '{ }' : `{\n${fields.join(',\n')}\n${margin}}`;
}

/** WireMock's JSONPath reads a short decimal as a double, so that `19.90` comes back as `19.9`. */
export function withDoubles(value: JsonValue): JsonValue {
  if (typeof value === 'number' && !Number.isInteger(value)) return javaDouble(value);
  if (value instanceof ExactNumber) {
    return /[.eE]/.test(value.text) && value.text.length <= 18 && Number.isFinite(Number(value))
      ? javaDouble(Number(value))
      : value;
  }
  if (Array.isArray(value)) return value.map(withDoubles);
  return isJsonObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withDoubles(item)]))
    : value;
}

/** WireMock leaves out null fields when it writes an object that it has parsed. */
export function withoutNulls(value: JsonValue): JsonValue {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => (item === null ? [] : [[key, withoutNulls(item)]])),
  );
}

/** A part of a JSONPath result as Java prints it: text bare, a list as JSON, an object as `{a=1, b=2}`. */
export function javaText(value: JsonValue): string {
  if (Array.isArray(value)) return stringifyJson(value);
  if (!isJsonObject(value)) return String(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${key}=${javaText(item)}`)
    .join(', ')}}`;
}
