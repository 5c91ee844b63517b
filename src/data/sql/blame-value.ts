import { MockError } from '../../base/errors/mock-error.js';
import type { Datum, JsonValues } from './dialect.js';
import { quoted } from './fill.js';
import { RefusedValue } from './refused-value.js';

const NUL_IN_PATTERN = 'holds a NUL character, which a LIKE or GLOB pattern cannot.';

const MOST_PATTERN_BYTES = 50_000;
/** SQLite reads no JSON that is nested deeper. */
const MOST_JSON_DEPTH = 1000;

/** SQLite would take it for the pattern's end, so that `%\0x%` matched every row. */
export function refuseNul(pattern: string): void {
  if (pattern.includes('\0')) throw new MockError(`a value ${NUL_IN_PATTERN}`);
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function isTooDeep(json: string): boolean {
  let depth = 0;
  for (const [token] of json.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]/g)) {
    if (token === '[' || token === '{') depth++;
    else if (token.length === 1) depth--;
    if (depth > MOST_JSON_DEPTH) return true;
  }
  return false;
}

function blameDocument(index: number, datum: Datum | undefined): RefusedValue[] {
  const text = datum?.json ?? datum?.text ?? '';
  if (!isJson(text)) return [new RefusedValue(index, `must be JSON, but is ${quoted(text)}.`)];
  return isTooDeep(text) ? [new RefusedValue(index, 'is JSON that is nested over 1,000 levels deep.')] : [];
}

function blameLongest(values: readonly Datum[]): RefusedValue | undefined {
  const sizes = values.map(({ text }) => Buffer.byteLength(text));
  const longest = sizes.reduce((most, size) => Math.max(most, size), 0);
  // A translation can make a pattern a few times as long as its values.
  if (longest * 10 < MOST_PATTERN_BYTES) return undefined;
  return new RefusedValue(sizes.indexOf(longest), 'is too long for a LIKE or GLOB pattern, which takes 50,000 bytes.');
}

/**
 * The request's value that made a running statement fail with `message`, if one did. Looking only now costs a good
 * request nothing, and spares SQL that tests a value before it uses it.
 */
export function blameValue(
  message: string,
  values: readonly Datum[],
  json: JsonValues | undefined,
): RefusedValue | undefined {
  if (message === 'LIKE or GLOB pattern too complex') return blameLongest(values);
  if (message.endsWith(NUL_IN_PATTERN)) {
    const index = values.findIndex(({ text }) => text.includes('\0'));
    return index < 0 ? undefined : new RefusedValue(index, NUL_IN_PATTERN);
  }
  if (/^(?:malformed JSON|JSON nested too deep)/.test(message)) {
    return json?.documents.flatMap((index) => blameDocument(index, values[index]))[0];
  }
  const index = /^(?:bad JSON path|JSON path too deep)/.test(message) ? json?.paths[0] : undefined;
  return index === undefined
    ? undefined
    : new RefusedValue(index, `does not make a JSON path (${message.slice(0, 80)}).`);
}
