import { distance } from 'fastest-levenshtein';
import type { Limits } from '../../../base/errors/limits.js';
import { errorAt, MockError } from '../../../base/errors/mock-error.js';
import {
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  ownValue,
  stringifyJson,
} from '../../../base/formats/json/json.js';

/** `undefined` is an absent value, and so is a body of no bytes. */
export type MatchedValue = string | Buffer | undefined;

/** The first place inside a value that differs. `actual` is undefined where the value has nothing. */
export interface Mismatch {
  /** `$.lines[2].price`, `/order/total` or `character 1200` */
  readonly place: string;
  readonly expected: string;
  readonly actual: string | undefined;
}

export interface Check<Value = MatchedValue> {
  /** Throws a `MockError` only for a value over a limit. */
  matches(value: Value): boolean;
  /** From 0 to 1: how far off a value is that does not match. */
  miss?(value: Value): number;
  /** For a value that does not match. It may throw as `matches` does. */
  locate?(value: Value): Mismatch | undefined;
}

export interface ValueMatcher<Value = MatchedValue> {
  /** Throws a `MockError` only for a value over a limit. */
  matches(value: Value): boolean;
  /** 0 for a match, and up to 1 for nothing alike. It never throws. */
  distance(value: Value): number;
  /** For a value that does not match. It never throws. */
  locate?(value: Value): Mismatch | undefined;
  /** The operator and its operand: `contains "gull"`. */
  readonly description: string;
}

/** What an operator is compiled from. */
export interface Operation {
  readonly operand: JsonValue;
  /** The whole pattern, for the keys beside the operator. */
  readonly pattern: JsonObject;
  readonly limits: Limits;
  compile(pattern: JsonValue): ValueMatcher;
}

export type Operator = (operation: Operation) => Check;

/** Edit distance costs the product of the lengths, so only this much of each text is compared. */
const COMPARED_LENGTH = 1000;

const decoded = new WeakMap<Buffer, string>();

export function isAbsent(value: MatchedValue): boolean {
  return value === undefined || (Buffer.isBuffer(value) && value.length === 0);
}

export function textOfValue(value: MatchedValue): string | undefined {
  if (!Buffer.isBuffer(value)) return value;
  const text = decoded.get(value) ?? value.toString('utf8');
  decoded.set(value, text);
  return text;
}

/** A check of text, which an absent value fails. */
export function ofText({ matches, miss, locate }: Check<string>): Check {
  return {
    matches: (value): boolean => !isAbsent(value) && matches(textOfValue(value) ?? ''),
    miss: (value): number => (isAbsent(value) || !miss ? 1 : miss(textOfValue(value) ?? '')),
    locate: (value) => (isAbsent(value) ? undefined : locate?.(textOfValue(value) ?? '')),
  };
}

export function textDistance(expected: string, actual: string): number {
  const [left, right] = [expected.slice(0, COMPARED_LENGTH), actual.slice(0, COMPARED_LENGTH)];
  const uncompared = Math.abs(expected.length - left.length - (actual.length - right.length));
  return (distance(left, right) + uncompared) / Math.max(expected.length, actual.length, 1);
}

export function wrongShape(wanted: string, found: JsonValue): MockError {
  return new MockError(`must be ${wanted}, but is ${stringifyJson(found).slice(0, 60)}.`);
}

export function at<T>(key: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw errorAt(key, error);
  }
}

export function asText(value: JsonValue): string {
  if (typeof value === 'string' || typeof value === 'boolean' || isNumber(value)) return String(value);
  throw wrongShape('text', value);
}

export function asList(value: JsonValue): JsonValue[] {
  if (!Array.isArray(value)) throw wrongShape('a list', value);
  return value;
}

export function asObject(value: JsonValue): JsonObject {
  if (!isJsonObject(value)) throw wrongShape('an object', value);
  return value;
}

/** Reads a key beside the operator. Null is the same as leaving it out. */
export function option<T>(pattern: JsonObject, key: string, read: (value: JsonValue) => T): T | undefined {
  const value = ownValue(pattern, key) ?? null;
  return value === null ? undefined : at(key, () => read(value));
}

export function flag(pattern: JsonObject, key: string): boolean {
  const read = (value: JsonValue): boolean => {
    if (value !== true && value !== false && value !== 'true' && value !== 'false')
      throw wrongShape('true or false', value);
    return String(value) === 'true';
  };
  return option(pattern, key, read) ?? false;
}
