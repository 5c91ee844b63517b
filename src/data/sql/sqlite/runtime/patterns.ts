import { refuseNul } from '../../blame-value.js';
import type { Argument } from './numbers.js';

const CASED_BEYOND_ASCII = /(?![a-zA-Z])\p{Changes_When_Casemapped}/gu;
const folds = new Map<string, string>();

/** One letter for one, so that `_` still counts them, and never an ASCII one, which SQLite folds by itself. */
function foldLetter(letter: string): string {
  let folded = folds.get(letter);
  if (folded === undefined) {
    const forms = [letter.toUpperCase().toLowerCase(), letter.toLowerCase()];
    folded = forms.find((form) => [...form].length === 1 && form > '\x7f') ?? letter;
    folds.set(letter, folded);
  }
  return folded;
}

export const foldCase = (cell: Argument): Argument =>
  typeof cell === 'string' ? cell.replace(CASED_BEYOND_ASCII, foldLetter) : cell;

export function checkedPattern(cell: Argument): Argument {
  if (typeof cell === 'string') refuseNul(cell);
  return cell;
}

/** Whether SQLite's own LIKE, which ignores the case of ASCII letters only, is right for the pattern. */
export const needsNoFolding = (pattern: Argument): boolean =>
  typeof pattern !== 'string' || pattern.search(CASED_BEYOND_ASCII) < 0;
