import { isJsonObject, type JsonValue, stringifyJson } from './json.js';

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

/** A part of a JSONPath result as Java prints it: text bare, a list as JSON, an object as `{a=1, b=2}`. */
export function javaText(value: JsonValue): string {
  if (Array.isArray(value)) return stringifyJson(value);
  if (!isJsonObject(value)) return String(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${key}=${javaText(item)}`)
    .join(', ')}}`;
}
