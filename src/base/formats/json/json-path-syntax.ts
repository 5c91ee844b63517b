import { MockError, messageOf } from '../../errors/mock-error.js';
import { suggestion } from '../../errors/nearest.js';
import { compileJavaRegex } from '../regex/java-regex.js';
import { Scanner } from '../text/scanner.js';
import { type JsonValue, jsonNumber } from './json.js';
import { FUNCTIONS, OPERATORS, type Operator, type PathFunction } from './json-path-operators.js';
import { parseLenientJson } from './parse-json.js';

export type Step =
  | { readonly kind: 'names'; readonly names: readonly string[] }
  | { readonly kind: 'indexes'; readonly indexes: readonly number[] }
  | { readonly kind: 'slice'; readonly from: number | undefined; readonly to: number | undefined }
  | { readonly kind: 'wildcard' }
  | { readonly kind: 'scan' }
  | { readonly kind: 'filter'; readonly condition: Condition }
  | { readonly kind: 'call'; readonly name: string; readonly run: PathFunction; readonly inputs: readonly Operand[] };

export interface Path {
  readonly kind: 'path';
  readonly fromRoot: boolean;
  readonly steps: readonly Step[];
}

export type Operand = Path | { readonly kind: 'constant'; readonly value: JsonValue | RegExp };

export type Condition =
  | { readonly kind: 'and' | 'or'; readonly left: Condition; readonly right: Condition }
  | { readonly kind: 'not'; readonly condition: Condition }
  | { readonly kind: 'exists'; readonly path: Path }
  | { readonly kind: 'compare'; readonly left: Operand; readonly test: Operator; readonly right: Operand };

const SPACE = /\s*/y;
const QUOTED = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/sy;
const NAME = /[^.[(]+/y;
const NAME_IN_FILTER = /[^.[\]()\s<>=!~&|,]+/y;
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

export function parseJsonPath(text: string): Path {
  const trimmed = text.trim();
  const input = new Scanner(/^[$@]/.test(trimmed) ? trimmed : `$${trimmed.startsWith('[') ? '' : '.'}${trimmed}`);
  try {
    const parsed = path(input, NAME);
    if (!input.done) throw expected(input, '"." or "["');
    return parsed;
  } catch (error) {
    throw new MockError(`${JSON.stringify(text)} is not a valid JSONPath: ${messageOf(error)}`);
  }
}

function expected(input: Scanner, what: string): Error {
  const place = input.done ? 'at the end' : `at ${JSON.stringify(input.text.slice(input.at, input.at + 20))}`;
  return new Error(`expected ${what} ${place}.`);
}

function accept(input: Scanner, word: string): boolean {
  input.match(SPACE);
  return input.skip(word);
}

function demand(input: Scanner, word: string): void {
  if (!accept(input, word)) throw expected(input, `"${word}"`);
}

function commaSeparated<T>(input: Scanner, item: (input: Scanner) => T): T[] {
  const items = [item(input)];
  while (accept(input, ',')) items.push(item(input));
  return items;
}

function path(input: Scanner, namePattern: RegExp): Path {
  const fromRoot = input.next() === '$';
  const steps: Step[] = [];
  while (input.sees('.') || input.sees('[')) {
    if (input.skip('..')) steps.push({ kind: 'scan' });
    else input.skip('.');
    steps.push(input.skip('[') ? bracket(input) : dotted(input, namePattern));
  }
  return { kind: 'path', fromRoot, steps };
}

function dotted(input: Scanner, namePattern: RegExp): Step {
  if (input.skip('*')) return { kind: 'wildcard' };
  const name = input.match(namePattern)?.[0];
  if (name === undefined) throw expected(input, 'a name');
  if (!input.skip('(')) return { kind: 'names', names: [name] };
  const run = FUNCTIONS.get(name);
  if (!run) throw new Error(`there is no function "${name}".${suggestion(name, FUNCTIONS.keys())}`);
  const inputs = input.match(/\s*(?=\))/y) ? [] : commaSeparated(input, operand);
  demand(input, ')');
  return { kind: 'call', name, run, inputs };
}

function bracket(input: Scanner): Step {
  const step = selector(input);
  demand(input, ']');
  return step;
}

function selector(input: Scanner): Step {
  if (accept(input, '*')) return { kind: 'wildcard' };
  if (input.skip('?')) return { kind: 'filter', condition: disjunction(input) };
  if (input.sees("'") || input.sees('"')) return { kind: 'names', names: commaSeparated(input, quoted) };
  const slice = input.match(/(-?\d+)?\s*:\s*(-?\d+)?/y);
  if (slice) {
    const [from, to] = slice.slice(1).map((bound) => (bound === undefined ? undefined : Number(bound)));
    return { kind: 'slice', from, to };
  }
  const indexes = input.match(/-?\d+(?:\s*,\s*-?\d+)*/y)?.[0];
  if (indexes === undefined) throw expected(input, 'a quoted name, an index, "*" or a filter');
  return { kind: 'indexes', indexes: indexes.split(',').map(Number) };
}

function quoted(input: Scanner): string {
  input.match(SPACE);
  const text = input.match(QUOTED)?.[0];
  if (text === undefined) throw expected(input, 'text in quotes');
  return text
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_, hex: string | undefined, char: string) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[char] ?? char),
    );
}

function disjunction(input: Scanner): Condition {
  const left = conjunction(input);
  return accept(input, '||') ? { kind: 'or', left, right: disjunction(input) } : left;
}

function conjunction(input: Scanner): Condition {
  const left = comparison(input);
  return accept(input, '&&') ? { kind: 'and', left, right: conjunction(input) } : left;
}

function comparison(input: Scanner): Condition {
  if (accept(input, '!')) return { kind: 'not', condition: comparison(input) };
  if (input.skip('(')) {
    const inside = disjunction(input);
    demand(input, ')');
    return inside;
  }
  const left = operand(input);
  const name = input.match(/\s*([<>=!~]+|[a-zA-Z]+)/y)?.[1];
  if (name === undefined) {
    if (left.kind === 'path') return { kind: 'exists', path: left };
    throw expected(input, 'an operator');
  }
  const test = OPERATORS.get(name.toLowerCase());
  if (!test) throw new Error(`there is no operator "${name}".${suggestion(name, OPERATORS.keys())}`);
  return { kind: 'compare', left, test, right: operand(input) };
}

function operand(input: Scanner): Operand {
  input.match(SPACE);
  if (input.sees('@') || input.sees('$')) return path(input, NAME_IN_FILTER);
  return { kind: 'constant', value: constant(input) };
}

function constant(input: Scanner): JsonValue | RegExp {
  if (input.sees("'") || input.sees('"')) return quoted(input);
  const [, pattern, flags = ''] = input.match(/\/((?:[^/\\]|\\.)*)\/([a-zA-Z]*)/sy) ?? [];
  if (pattern !== undefined)
    return compileJavaRegex(`(?${flags.replace(/[^idmsuxU]/g, '')})${pattern}`, { whole: true });
  const number = input.match(/-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?/y)?.[0];
  if (number !== undefined) return jsonNumber(number);
  const start = input.at;
  if (!input.match(/true|false|null/y)) skipBrackets(input);
  return parseLenientJson(input.text.slice(start, input.at));
}

function skipBrackets(input: Scanner): void {
  if (!input.match(/[[{]/y)) throw expected(input, 'a path or a value');
  for (let depth = 1; depth > 0; ) {
    if (input.done) throw expected(input, 'a closing bracket');
    const token = input.match(QUOTED)?.[0] ?? input.next();
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
  }
}
