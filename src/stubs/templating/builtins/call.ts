import { MockError } from '../../../base/errors/mock-error.js';
import type { Program, Scope } from '../scope.js';
import { isMissing, Rendered, textOf, type Value } from '../values.js';

export interface Block {
  readonly body: Program;
  readonly otherwise: Program;
  /** The names of `as |item index|`. */
  readonly parameters: readonly string[];
}

/** One use of a helper: `{{name value value option=value}}`, with or without a block. */
export interface Call {
  readonly values: readonly Value[];
  readonly options: ReadonlyMap<string, Value>;
  readonly block: Block | undefined;
  readonly scope: Scope;
}

export type Helper = (call: Call) => Value;
export type HelperTable = Readonly<Record<string, Helper>>;

export const NO_OPTIONS: ReadonlyMap<string, Value> = new Map();

/** A fault that WireMock writes into the response as `[ERROR: …]`, where any other is a 500. */
export class SoftError extends MockError {}

/** Runs the block's body with `self` as `this`. */
export function enter(
  { block, scope }: Call,
  self: Value,
  values: readonly Value[] = [self],
  data?: Scope['local'],
): string {
  const local = (name: string): Value => values[block?.parameters.indexOf(name) ?? -1] ?? data?.(name);
  return block?.body({ self, parent: scope, local, rendering: scope.rendering }) ?? '';
}

/** Runs the body or the `else` part, in the same scope. */
export function branch({ block, scope }: Call, condition: boolean): Rendered {
  return new Rendered((condition ? block?.body : block?.otherwise)?.(scope) ?? '');
}

/** The block's text if there is a block, else the value at `index`. */
export function subject(call: Call, index = 0): Value {
  return call.block ? call.block.body(call.scope) : call.values[index];
}

export function textOption({ options }: Call, name: string): string | undefined {
  const value = options.get(name);
  return isMissing(value) ? undefined : textOf(value);
}

export function flagOption(call: Call, name: string, otherwise = false): boolean {
  return (textOption(call, name) ?? String(otherwise)) === 'true';
}

export function wholeNumber(value: Value, what: string): number {
  const text = textOf(value).trim();
  if (!/^[-+]?\d{1,15}(?:\.0+)?$/.test(text))
    throw new MockError(`${what} must be a whole number, but is ${shown(value)}.`);
  return Number(text);
}

export function wholeOption({ options }: Call, name: string): number | undefined {
  const value = options.get(name);
  return isMissing(value) ? undefined : wholeNumber(value, name);
}

export function shown(value: Value): string {
  return isMissing(value) ? 'missing' : JSON.stringify(textOf(value).slice(0, 60));
}

/** Sets the variable if there is a name, and otherwise gives the value. */
export function assignOrGive({ scope }: Call, name: Value, value: Value): Value {
  if (isMissing(name)) return value;
  scope.rendering.variables.set(textOf(name), value);
  return undefined;
}

export function softly<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof MockError ? new SoftError(error.message) : error;
  }
}

/** Keeps what was compiled from a helper's argument, which is nearly always the same text. */
export function cached<T>(compile: (source: string) => T): (source: string) => T {
  const compiled = new Map<string, T>();
  return (source): T => {
    const result = compiled.get(source) ?? compile(source);
    if (compiled.size >= 500) compiled.clear();
    if (source.length <= 1000) compiled.set(source, result);
    return result;
  };
}
