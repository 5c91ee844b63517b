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
  const groups: Fragment[][] = [];
  for (const fragment of fragments.filter((one) => one !== '')) {
    const last = groups.at(-1);
    if (last && typeof last[0] === typeof fragment) last.push(fragment);
    else groups.push([fragment]);
  }
  const joined = groups.map((group): Fragment => {
    const [first = ''] = group;
    if (group.length === 1) return first;
    return typeof first === 'string' ? textOfItem(group) : spelledDatum(textOfItem(group));
  });
  const [only] = joined;
  return joined.length === 1 && typeof only === 'object' ? only : joined;
}

/** Gives the fragments between two places in the item's text. Each piece stays what it was: SQL or data. */
export function slicerOf(item: Item): (from: number, to: number) => Fragment[] {
  const fragments = fragmentsOf(item);
  const starts = [0];
  for (const fragment of fragments) starts.push((starts.at(-1) ?? 0) + textOfFragment(fragment).length);
  // Slices come nearly in order, so each search starts where the last one ended.
  let first = 0;
  return (from, to) => {
    while (first > 0 && (starts[first] ?? 0) > from) first--;
    while ((starts[first + 1] ?? Number.POSITIVE_INFINITY) <= from) first++;
    const pieces: Fragment[] = [];
    for (let at = first; at < fragments.length && (starts[at] ?? to) < to; at++) {
      const [fragment = '', start = 0] = [fragments[at], starts[at]];
      const text = textOfFragment(fragment);
      const piece = text.slice(Math.max(0, from - start), to - start);
      if (piece === '') continue;
      pieces.push(piece === text ? fragment : typeof fragment === 'string' ? piece : spelledDatum(piece));
    }
    return pieces;
  };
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

/** The runs one after another, with the author's `separator` between each two. */
export function joinRuns(runs: readonly (readonly Fragment[])[], separator: string): Fragment[] {
  return runs.flatMap((run, at) => (at > 0 ? [separator, ...run] : run));
}
