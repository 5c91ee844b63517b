import { isIsoCell } from '../../../base/formats/dates/spellings.js';
import { compareNumbers } from '../../../base/formats/decimal/decimal.js';
import {
  ExactNumber,
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  ownValue,
  stringifyJson,
} from '../../../base/formats/json/json.js';
import { exactInteger, type Value } from '../values/value.js';

/** An object with more keys than this is a map from data to data, and not a record. */
const MOST_NESTED_KEYS = 200;
const MOST_KEYS = 2000;
const MOST_DEPTH = 16;

export interface JsonColumn {
  readonly name: string;
  readonly path: readonly string[];
  readonly hasNulls?: boolean;
}

/** The keys that the objects at one place of a file have, between them. */
export class Shape {
  private readonly fields = new Map<string, Shape>();
  /** It is one JSON column, since a column for each key would not give the same values back. */
  private isWhole = false;
  private hasNulls = false;

  constructor(private readonly depth = 0) {}

  /** False if the rows have more keys than any table can have columns. */
  learn(object: JsonObject): boolean {
    for (const key of Object.keys(object)) {
      let field = this.fields.get(key);
      if (!field) {
        if (this.depth > 0 && !this.admits(key)) {
          this.isWhole = true;
          return true;
        }
        field = new Shape(this.depth + 1);
        this.fields.set(key, field);
      }
      const value = object[key];
      field.hasNulls ||= value === null;
      if (field.isWhole || value === null) continue;
      if (isJsonObject(value)) field.learn(value);
      else field.isWhole = true;
    }
    return this.fields.size <= MOST_KEYS;
  }

  /** An object becomes a column for each of its keys, unless `isKept` says that its name is to be one column. */
  columns(isKept: (name: string) => boolean, above: readonly string[] = []): JsonColumn[] {
    return [...this.fields].flatMap(([key, field]) => {
      const path = [...above, key];
      const name = path.join('__');
      const isOne = field.isWhole || field.fields.size === 0 || /^$|_$|\s$/.test(key) || isKept(name);
      return isOne ? { name, path, hasNulls: field.hasNulls } : field.columns(isKept, path);
    });
  }

  private admits(key: string): boolean {
    if (this.fields.size >= MOST_NESTED_KEYS || this.depth > MOST_DEPTH || /^$|__|\s$/.test(key)) return false;
    return (
      key === key.normalize('NFC') &&
      ![...this.fields.keys()].some((other) => other.toLowerCase() === key.toLowerCase())
    );
  }
}

export function valueAt(object: JsonObject, { path }: JsonColumn): Value {
  let value: JsonValue | undefined = object;
  for (const key of path) value = isJsonObject(value) ? ownValue(value, key) : undefined;
  if (value === undefined || value === null) return null;
  if (typeof value === 'string') return stringValue(value);
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return value as boolean | number;
  if (typeof value === 'number' && !Number.isInteger(value)) return value;
  if (isNumber(value)) return numberValue(String(value));
  return { kind: 'json', text: stringifyJson(value) };
}

function stringValue(text: string): Value {
  if (text[4] !== '-' || text[7] !== '-') return text;
  if (isIsoCell(text, false)) return { kind: 'date', text };
  return isIsoCell(text, true) ? { kind: 'timestamp', text } : text;
}

function numberValue(text: string): Value {
  if (/^-?\d+$/.test(text)) return exactInteger(text) ?? { kind: 'long', text };
  const value = Number(text);
  const isExact = Number.isFinite(value) && compareNumbers(value, new ExactNumber(text)) === 0;
  return isExact ? value + 0 : { kind: 'long', text };
}
