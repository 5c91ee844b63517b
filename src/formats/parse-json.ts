import { parse, type ValueNode } from '@humanwhocodes/momoa';
import { DEFAULT_LIMITS } from '../problems/limits.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import { type JsonObject, type JsonValue, jsonNumber, setOwn } from './json.js';

/** Text that cannot hold a number whose spelling `JSON.parse` would change does not match. */
const MAY_NEED_EXACT_NUMBER = /(?:^|[[:,])\s*(?:-0|-?\d{16}|-?\d+[eE]|0\.0{6}|-?\d+\.\d*(?:0\b|[eE])|-?[\d.]{17})/;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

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

function parseTree(text: string, mode: 'json' | 'json5'): JsonValue {
  try {
    return valueOfNode(parse(text, { mode }).body, text);
  } catch (error) {
    const [, cause, line, column] = /^(.*?)(?: found)?\.? \((\d+):(\d+)\)$/s.exec(messageOf(error)) ?? [];
    if (cause === undefined) throw new MockError(`not valid JSON. ${messageOf(error)}`, 400);
    throw new MockError(`line ${line} column ${column}: not valid JSON. ${cause}.`, 400);
  }
}

function valueOfNode(node: ValueNode, text: string): JsonValue {
  switch (node.type) {
    case 'Object': {
      const object: JsonObject = {};
      for (const { name, value } of node.members) {
        setOwn(object, name.type === 'String' ? name.value : name.name, valueOfNode(value, text));
      }
      return object;
    }
    case 'Array':
      return node.elements.map((element) => valueOfNode(element.value, text));
    case 'Number': {
      const written = text.slice(node.loc.start.offset, node.loc.end.offset);
      return JSON_NUMBER.test(written) ? jsonNumber(written) : node.value;
    }
    case 'String':
    case 'Boolean':
      return node.value;
    case 'Null':
      return null;
    default:
      throw new Error(`${node.type} is not a JSON number (${node.loc.start.line}:${node.loc.start.column})`);
  }
}
