import { ExactNumber, isNumber, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import { javaText } from '../../base/formats/text/java-text.js';

export type Value = undefined | null | boolean | number | ExactNumber | string | Shaped | Value[] | Fields;

export interface Fields {
  [key: string]: Value;
}

/** A value that prints in its own way, such as a header that is a list and prints as its first item. */
export class Shaped {
  constructor(
    readonly text: () => string,
    /** What `each`, `size` and the like see. */
    readonly content?: Value[] | Fields,
    /** Members beside those of `content`. */
    readonly member?: (name: string) => Value,
  ) {}
}

export class TemplateDate extends Shaped {
  constructor(
    readonly instant: number,
    /** Of the text that it was parsed from, in milliseconds ahead of UTC. */
    readonly offset: number,
    text: () => string,
  ) {
    super(text, undefined, (name) => (name === 'time' ? instant : undefined));
  }
}

/** A block's output, which was escaped as it was written and must not be again. */
export class Rendered extends Shaped {
  constructor(readonly output: string) {
    super(() => output);
  }
}

/** The values of a header or parameter. It prints as the first, and `[-1]` is the one before the last. */
export class OneOrMore extends Shaped {
  constructor(readonly items: Value[]) {
    const member = (name: string): Value => {
      if (name === 'first' || name === 'last') return items.at(name === 'first' ? 0 : -1);
      if (name === 'single') return items.length === 1;
      if (/^-\d+$/.test(name)) return items[items.length - 1 + Number(name)];
      return items[0] instanceof Shaped ? items[0].member?.(name) : undefined;
    };
    super(() => textOf(items[0]), items, member);
  }
}

export function isFields(value: Value): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  return !Array.isArray(value) && !(value instanceof Shaped) && !(value instanceof ExactNumber);
}

export function isMissing(value: Value): value is undefined | null {
  return value === undefined || value === null;
}

export function contentOf(value: Value): Value {
  return value instanceof Rendered ? value.output : value instanceof Shaped ? (value.content ?? value) : value;
}

export function itemsOf(value: Value): Value[] | undefined {
  const content = contentOf(value);
  return Array.isArray(content) ? content : undefined;
}

/** Own fields only, so that no name reaches a prototype. */
export function memberOf(value: Value, name: string): Value {
  if (value instanceof Shaped) return value.member?.(name) ?? memberOf(value.content, name);
  if (Array.isArray(value) && /^\d+$/.test(name)) return value[Number(name)];
  if (Array.isArray(value) || typeof value === 'string') {
    if (name === 'length' || (name === 'size' && Array.isArray(value))) return value.length;
    return name === 'empty' ? value.length === 0 : undefined;
  }
  return isFields(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

export function isTruthy(value: Value): boolean {
  const content = contentOf(value);
  if (Array.isArray(content)) return content.length > 0;
  return isNumber(content) ? Number(content) !== 0 : Boolean(content);
}

/** As Java prints it: a list is `[a, b]` and an object `{a=1}`. */
export function textOf(value: Value): string {
  if (typeof value === 'string') return value;
  if (isMissing(value)) return '';
  if (value instanceof Shaped) return value.text();
  const inner = (item: Value): string => (isMissing(item) ? 'null' : textOf(item));
  if (Array.isArray(value)) return `[${value.map(inner).join(', ')}]`;
  if (!isFields(value)) return String(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${key}=${inner(item)}`)
    .join(', ')}}`;
}

export function jsonOf(value: Value): JsonValue {
  if (value instanceof OneOrMore && value.items.length === 1) return jsonOf(value.items[0]);
  const content = contentOf(value);
  if (content instanceof Shaped) return content.text();
  if (Array.isArray(content)) return content.map(jsonOf);
  if (!isFields(content)) return content ?? null;
  return Object.fromEntries(Object.entries(content).map(([key, item]) => [key, jsonOf(item)]));
}

/** A part of a JSONPath result, whose lists print as JSON. */
export function fromJsonPath(value: JsonValue): Value {
  if (Array.isArray(value)) return new Shaped(() => stringifyJson(value), value.map(fromJsonPath));
  if (!isFields(value)) return value;
  const fields = Object.entries(value).map(([key, item]) => [key, fromJsonPath(item)]);
  return new Shaped(() => javaText(value), Object.fromEntries(fields) as Fields);
}
