import { parseDecimal } from '../decimal/decimal.js';
import { ExactNumber, isJsonObject, isNumber, type JsonValue } from '../json/json.js';

type Container = Readonly<Record<string | number, JsonValue>>;

/** For each copy that has lost a number's spelling, the list or object that it was made from. */
const originals = new WeakMap<object, Container>();

/** A value that Ajv can read. It has ordinary numbers, and `exactAt` still finds all their digits. */
export function forValidation(value: JsonValue): JsonValue {
  if (value instanceof ExactNumber) return value.valueOf();
  if (typeof value !== 'object' || value === null) return value;
  const copy = Array.isArray(value)
    ? value.map(forValidation)
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, forValidation(item)]));
  if (Object.values(value).some((item) => item instanceof ExactNumber)) originals.set(copy, value as Container);
  return copy;
}

/** `value`, which stands at `key` of `container`, as it was written. */
export function exactAt(container: object | undefined, key: string | number, value: unknown): JsonValue {
  const written = container && originals.get(container)?.[key];
  return written instanceof ExactNumber && written.valueOf() === value ? written : (value as JsonValue);
}

function numberKey(text: string): string {
  const decimal = /^-?\d+$/.test(text) ? undefined : parseDecimal(text);
  if (!decimal) return text === '-0' ? '0' : text;
  let { units, scale } = decimal;
  for (; scale > 0 && units % 10n === 0n; scale--) units /= 10n;
  return scale === 0 ? String(units) : `${units}e-${scale}`;
}

/** The same text for values that JSON Schema calls equal. It reads only own keys, so `valueOf` is a key like any other. */
export function identityKey(value: JsonValue): string {
  if (isNumber(value)) return numberKey(String(value));
  if (Array.isArray(value)) return `[${value.map((item, at) => identityKey(exactAt(value, at, item))).join(',')}]`;
  if (!isJsonObject(value)) return JSON.stringify(value);
  const fields = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${identityKey(exactAt(value, key, value[key]))}`);
  return `{${fields.join(',')}}`;
}
