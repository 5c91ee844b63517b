import { distance } from 'fastest-levenshtein';

const sortedLetters = (word: string): string => [...word].sort().join('');

/** True for an abbreviation such as `qty` for `quantity`. */
function abbreviates(short: string, long: string): boolean {
  if (short.length < 3 || short[0] !== long[0]) return false;
  let from = 0;
  for (const letter of short) {
    from = long.indexOf(letter, from) + 1;
    if (from === 0) return false;
  }
  return true;
}

/** The choice that `word` was most likely meant to be, if any is close. */
export function nearest(word: string, choices: Iterable<string>): string | undefined {
  const wanted = word.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let bestDistance = Number.POSITIVE_INFINITY;
  for (const choice of choices) {
    const other = choice.toLowerCase();
    const edits = distance(wanted, other);
    const close =
      edits <= Math.max(1, Math.floor(wanted.length / 3)) ||
      sortedLetters(wanted) === sortedLetters(other) ||
      abbreviates(wanted, other) ||
      abbreviates(other, wanted);
    if (close && edits < bestDistance) [best, bestDistance] = [choice, edits];
  }
  return best;
}

/** A sentence to append to a message, with a leading space: the nearest choice, else the first few choices. */
export function suggestion(word: string, choices: Iterable<string>): string {
  const all = [...new Set(choices)];
  const close = nearest(word, all);
  if (close !== undefined) return ` Did you mean "${close}"?`;
  if (all.length === 0) return '';
  return ` The choices are ${all.slice(0, 20).join(', ')}${all.length > 20 ? ', …' : '.'}`;
}
