import { parse, type StringNode, type ValueNode } from '@humanwhocodes/momoa';
import { DEFAULT_LIMITS } from '../problems/limits.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import { type JsonObject, type JsonValue, jsonNumber, setOwn } from './json.js';

/** Text that cannot hold a number whose spelling `JSON.parse` would change does not match. */
const MAY_NEED_EXACT_NUMBER = /(?:^|[[:,])\s*(?:-0|-?\d{16}|-?\d+[eE]|0\.0{6}|-?\d+\.\d*(?:0\b|[eE])|-?[\d.]{17})/;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

type Mode = 'json' | 'json5';

/** Strict JSON, such as a request body. Bad input is a 400 that gives the line and column. */
export function parseJson(text: string, maxDepth: number = DEFAULT_LIMITS.maxDepth): JsonValue {
  checkDepth(text, maxDepth);
  if (!MAY_NEED_EXACT_NUMBER.test(text)) {
    try {
      return JSON.parse(text) as JsonValue;
    } catch {
      // The slower parser says where the fault is.
    }
  }
  return parseTree(text, 'json');
}

/** JSON as people write it: also comments, trailing commas and single quotes. */
export function parseLenientJson(text: string, maxDepth: number = DEFAULT_LIMITS.maxDepth): JsonValue {
  checkDepth(text, maxDepth);
  return parseTree(text, 'json5');
}

/** Runs before parsing, because the parser and all that walks its result recurse. */
function checkDepth(text: string, maxDepth: number): void {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"' || char === "'") {
      for (at++; at < text.length && text[at] !== char && text[at] !== '\n'; at++) if (text[at] === '\\') at++;
    } else if (char === ']' || char === '}') depth = Math.max(0, depth - 1);
    else if ((char === '[' || char === '{') && ++depth > maxDepth) {
      throw new MockError(`JSON is nested more than ${maxDepth} levels deep. Raise --max-depth to allow it.`, 400);
    }
  }
}

function parseTree(text: string, mode: Mode): JsonValue {
  try {
    return valueOfNode(parse(text, { mode }).body, text, mode);
  } catch (error) {
    if (error instanceof MockError) throw error;
    const offset = offsetOf(error);
    if (offset === undefined) throw new MockError(`not valid JSON. ${messageOf(error)}`, 400);
    if (endsTooSoon(text, mode)) {
      throw syntaxError(text, text.trimEnd().length, 'It ends too soon: a value, a quote or a bracket is missing.');
    }
    const found = /^(?:"[^"\r\n]{0,30}"?|[\w.-]{1,30}|.)/su.exec(text.slice(offset))?.[0] ?? '';
    const mayLackComma = /^["{[]/.test(found) && /[\]}"\w]$/.test(text.slice(0, offset).trimEnd());
    const hint = mayLackComma ? ' Is a comma or a colon missing before it?' : '';
    throw syntaxError(text, offset, `Unexpected ${found.startsWith('"') ? found : JSON.stringify(found)}.${hint}`);
  }
}

function offsetOf(error: unknown): number | undefined {
  return error instanceof Error && 'offset' in error ? Number(error.offset) : undefined;
}

/** The parser blames the last token, or the first, for an early end. If it reaches a stray sign there, none is at fault. */
function endsTooSoon(text: string, mode: Mode): boolean {
  try {
    parse(`${text}@`, { mode });
    return false;
  } catch (error) {
    return (offsetOf(error) ?? 0) >= text.length || messageOf(error).startsWith('Unexpected end');
  }
}

function syntaxError(text: string, offset: number, cause: string): MockError {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return new MockError(`line ${lines.length} column ${(lines.at(-1)?.length ?? 0) + 1}: not valid JSON. ${cause}`, 400);
}

/** The parser lets a line break into a strict string, and reads a lenient `"\d+"` as `d+`. */
function checkedString({ loc, value }: StringNode, text: string, mode: Mode): string {
  const written = text.slice(loc.start.offset, loc.end.offset);
  for (const { 0: found, index } of written.matchAll(/\\.|[^ -\uffff]/gs)) {
    const at = loc.start.offset + index;
    if (found.length === 1 && mode === 'json') {
      throw syntaxError(text, at, `A control character in a string must be escaped: ${JSON.stringify(found)}.`);
    }
    if (found.length === 2 && !/["'\\/bfnrtu\r\n]$/.test(found)) {
      throw syntaxError(text, at, `${found} is not an escape. Write a backslash as two: \\${found}.`);
    }
  }
  return value;
}

function valueOfNode(node: ValueNode, text: string, mode: Mode): JsonValue {
  switch (node.type) {
    case 'Object': {
      const object: JsonObject = {};
      for (const { name, value } of node.members) {
        const key = name.type === 'String' ? checkedString(name, text, mode) : name.name;
        setOwn(object, key, valueOfNode(value, text, mode));
      }
      return object;
    }
    case 'Array':
      return node.elements.map((element) => valueOfNode(element.value, text, mode));
    case 'Number': {
      const written = text.slice(node.loc.start.offset, node.loc.end.offset);
      return JSON_NUMBER.test(written) ? jsonNumber(written) : node.value;
    }
    case 'String':
      return checkedString(node, text, mode);
    case 'Boolean':
      return node.value;
    case 'Null':
      return null;
    default:
      throw syntaxError(text, node.loc.start.offset, `${node.type} is not a number in JSON.`);
  }
}
