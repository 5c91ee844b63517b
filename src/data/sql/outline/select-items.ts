import { nameKey } from '../../store/database.js';
import { type Range, splitAt, type Token } from '../tokens.js';
import type { Core } from './outline.js';

/** The expression of the select item that a term, as of `ORDER BY`, gives by its position or its label. */
export function selectedBy(tokens: readonly Token[], { clauses }: Core, { from, to }: Range): Range | undefined {
  const term = tokens[from];
  if (!term || to !== from + 1 || !clauses.items) return undefined;
  const items = splitAt(tokens, clauses.items, ',');
  const hasLabel = (item: Range): boolean => tokens[item.to - 2]?.key === 'AS';
  const item =
    term.kind === 'number'
      ? items[Number(term.text) - 1]
      : items.find((one) => hasLabel(one) && nameKey(tokens[one.to - 1]?.text ?? '') === nameKey(term.text));
  return item && hasLabel(item) ? { from: item.from, to: item.to - 2 } : item;
}
