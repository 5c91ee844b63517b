import { meet } from './constants.js';
import { type Typed, through, typed } from './typed.js';
import { JSON_TYPE } from './types.js';
import type { Typing } from './typing.js';

function valuesOf(value: Typed, typing: Typing): number[] {
  return [...typing.valuesIn(value), ...(value.carried ?? []).flatMap(({ index }) => index ?? [])];
}

export function readAsDocument(value: Typed, typing: Typing): void {
  meet(value, JSON_TYPE);
  // In `json(json_object('a', ?))` the value is no document.
  if (value.type.kind !== 'json' || value.type.isMixed) typing.jsonValues.documents.push(...valuesOf(value, typing));
}

export function readAsPath(value: Typed, typing: Typing): void {
  typing.jsonValues.paths.push(...valuesOf(value, typing));
}

/**
 * A value that goes into JSON, as it would show in an answer. SQLite knows that text is JSON only straight from the
 * function that made it, and has no booleans.
 */
export function asMember(value: Typed, typing: Typing): Typed {
  const { kind, isMixed, isComputed } = value.type;
  if (kind === 'json' && !isMixed) return isMadeHere(value, typing) ? value : through('json', value);
  const isWritten =
    value.isPlain && value.to === value.from + 1 && /^(?:TRUE|FALSE|)$/.test(typing.tokens[value.from]?.key ?? '');
  if (kind !== 'boolean' || (isComputed && !typing.computedBooleans && !isWritten)) return value;
  return typed(value, JSON_TYPE, () => `json(CASE ${value.sql()} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END)`);
}

function isMadeHere({ from, to }: Typed, { tokens }: Typing): boolean {
  return tokens[from]?.key.startsWith('JSON') === true && tokens[from + 1]?.close === to - 1;
}
