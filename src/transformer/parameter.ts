import { spelledDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';

/** Text that the mapping's author wrote, which is SQL, or data, which never is. */
export type Fragment = string | Datum;

/** One value of a parameter. Only a custom parameter makes a run of fragments. */
export type Item = Datum | readonly Fragment[];

export type Parameter = readonly Item[];

export const isRun = (item: Item): item is readonly Fragment[] => Array.isArray(item);

export const fragmentsOf = (item: Item): readonly Fragment[] => (isRun(item) ? item : [item]);

const textOfFragment = (fragment: Fragment): string => (typeof fragment === 'string' ? fragment : fragment.text);

export const textOfItem = (item: Item): string => fragmentsOf(item).map(textOfFragment).join('');

/** Joins neighbours of one kind. Data alone becomes a single value, and nothing at all an empty run. */
export function itemOf(fragments: readonly Fragment[]): Item {
  const joined: Fragment[] = [];
  for (const fragment of fragments.filter((one) => one !== '')) {
    const last = joined.at(-1);
    if (last === undefined || typeof last !== typeof fragment) joined.push(fragment);
    else {
      const text = textOfFragment(last) + textOfFragment(fragment);
      joined[joined.length - 1] = typeof last === 'string' ? text : spelledDatum(text);
    }
  }
  const [only] = joined;
  return joined.length === 1 && typeof only === 'object' ? only : joined;
}

/** The fragments between two places in the item's text. Each piece stays what it was: SQL or data. */
export function sliceItem(item: Item, from: number, to: number): Fragment[] {
  const pieces: Fragment[] = [];
  let start = 0;
  for (const fragment of fragmentsOf(item)) {
    const text = textOfFragment(fragment);
    const piece = text.slice(Math.max(0, from - start), Math.max(0, to - start));
    if (piece !== '')
      pieces.push(piece === text ? fragment : typeof fragment === 'string' ? piece : spelledDatum(piece));
    start += text.length;
    if (start >= to) break;
  }
  return pieces;
}

/** Makes the author's quotes data, which is what doubling them did in the original. Data needs no escaping. */
export function escapeFragments(fragments: readonly Fragment[]): Fragment[] {
  const quote = spelledDatum("'");
  return fragments.flatMap((fragment): Fragment[] =>
    typeof fragment === 'string'
      ? fragment.split("'").flatMap((text, at) => (at > 0 ? [quote, text] : [text]))
      : [fragment],
  );
}
