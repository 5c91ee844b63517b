import type { Range } from '../../tokens.js';
import { needsNoFolding } from '../runtime/patterns.js';
import { type Typed, through, typed } from './typed.js';
import { TRUTH } from './types.js';
import type { Typing } from './typing.js';

/** Past this many characters of SQL an operand is not written out twice, so that nesting cannot multiply it. */
const MOST_REPEATED = 2000;

const isAscii = (sql: string): string => `length(${sql}) = octet_length(${sql})`;

function folded(value: Typed): Typed {
  const call = through('csvmock_fold', value);
  if (!value.isPlain || value.constant) return call;
  return typed(value, value.type, () => `iif(${isAscii(value.sql())}, ${value.sql()}, ${call.sql()})`);
}

/** It names no column, so SQLite works it out once. */
function isFixed({ from, to }: Range, { tokens }: Typing): boolean {
  const isName = (at: number): boolean =>
    tokens[at]?.kind === 'name' || (tokens[at]?.kind === 'word' && tokens[at + 1]?.key !== '(');
  return !tokens.slice(from, to).some((_, offset) => isName(from + offset));
}

/** SQLite's LIKE ignores the case of ASCII letters. For a pattern with others, both sides are folded first. */
export function typeLike(node: Range, operand: Typed, pattern: Typed, mark: Typed | undefined, typing: Typing): Typed {
  const native = typing.splice(node, [operand, pattern, mark]);
  const literal = pattern.constant?.text;
  const pieces = pattern.constant ? [pattern.constant] : pattern.pieces;
  if (pieces?.every(({ text }) => (text === undefined ? typing.hasAsciiValues : needsNoFolding(text))))
    return typed(node, TRUTH, native);
  const checked = literal === undefined ? through('csvmock_pattern', pattern) : pattern;
  const caseless = typing.splice(node, [folded(operand), folded(checked), mark && folded(mark)]);
  return typed(node, TRUTH, () => {
    const [sql, plain] = [pattern.sql(), native()];
    if (literal !== undefined || plain.length > MOST_REPEATED) return caseless();
    const test = isFixed(pattern, typing) ? `csvmock_is_plain(${sql})` : isAscii(sql);
    return `CASE WHEN ${test} THEN ${plain} ELSE ${caseless()} END`;
  });
}

export function typeGlob(node: Range, operand: Typed, pattern: Typed, typing: Typing): Typed {
  const checked = typing.valuesIn(pattern).length + (pattern.carried?.length ?? 0) > 0;
  return typed(node, TRUTH, typing.splice(node, [operand, checked ? through('csvmock_pattern', pattern) : pattern]));
}
