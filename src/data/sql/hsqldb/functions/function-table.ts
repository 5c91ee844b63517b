import { CHOICE_FUNCTIONS } from './choices.js';
import { CLOCK_FUNCTIONS, DATE_FUNCTIONS } from './dates.js';
import type { Computation, FunctionDefinition, FunctionTable } from './definition.js';
import { NUMBER_FUNCTIONS } from './numbers.js';
import { REGEXP_FUNCTIONS } from './regexps.js';
import { TEXT_FUNCTIONS } from './texts.js';

function byName(...tables: readonly FunctionTable[]): Map<string, FunctionDefinition> {
  const entries = tables.flatMap((table) => Object.entries(table));
  return new Map(entries.flatMap(([names, definition]) => names.split(' ').map((name) => [name, definition] as const)));
}

export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = byName(
  CHOICE_FUNCTIONS,
  CLOCK_FUNCTIONS,
  DATE_FUNCTIONS,
  NUMBER_FUNCTIONS,
  REGEXP_FUNCTIONS,
  TEXT_FUNCTIONS,
);

/** Those that may be written without brackets. */
export const NILADIC_FUNCTIONS: ReadonlySet<string> = new Set(byName(CLOCK_FUNCTIONS).keys());

export const COMPUTED_FUNCTIONS: readonly (readonly [string, Computation])[] = [...FUNCTIONS].flatMap(
  ([name, { computation }]) => (computation ? [[name, computation] as const] : []),
);
