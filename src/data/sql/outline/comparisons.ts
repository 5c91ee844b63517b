import { type Range, splitAt, type Token, topLevel, unbracket } from '../tokens.js';

export interface Comparison {
  readonly kind: 'equal' | 'in' | 'range';
  readonly left: Range;
  readonly right: Range;
}

const KINDS: ReadonlyMap<string, Comparison['kind']> = new Map([
  ['=', 'equal'],
  ['==', 'equal'],
  ['IS', 'equal'],
  ['IN', 'in'],
  ['<', 'range'],
  ['<=', 'range'],
  ['>', 'range'],
  ['>=', 'range'],
  ['BETWEEN', 'range'],
]);

/** The comparisons of a condition that an index could serve, through its `AND`s and `OR`s. */
export function comparisonsIn(tokens: readonly Token[], condition: Range): Comparison[] {
  const range = unbracket(tokens, condition);
  for (const operator of ['OR', 'AND']) {
    const parts = splitAt(tokens, range, operator);
    if (parts.length > 1) return parts.flatMap((part) => comparisonsIn(tokens, part));
  }
  for (const at of topLevel(tokens, range)) {
    const kind = KINDS.get(tokens[at]?.key ?? '');
    if (!kind) continue;
    if (tokens[at + 1]?.key === 'NOT') break;
    return [{ kind, left: { from: range.from, to: at }, right: { from: at + 1, to: range.to } }];
  }
  return [];
}
