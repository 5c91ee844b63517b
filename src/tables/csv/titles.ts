import { looksLikeValue } from './candidates.js';
import { NULL_WORDS } from './null-words.js';
import type { Records } from './records.js';

type Row = readonly string[];

const MAX_TITLE_ROWS = 20;

export interface HeaderGuess {
  /** The rows before this one are a title. */
  readonly index: number;
  /** The title could also be the header. */
  readonly isUnsure: boolean;
}

/** A row that may be the header, among its neighbours. */
interface Setting {
  readonly above: readonly Row[];
  readonly row: Row;
  readonly below: readonly Row[];
  readonly followsGap: boolean;
}

/** Finds the header among a file's first rows that are not blank. */
export function findHeader({ rows, lines }: Records): HeaderGuess {
  for (let index = 1; index < Math.min(rows.length, MAX_TITLE_ROWS); index++) {
    const [above, row = [], below] = [rows.slice(0, index), rows[index], rows.slice(index + 1)];
    if (isComment(row) || looksLikeValue(row[0] ?? '')) continue;
    const followsGap = (lines[index] ?? 0) - (lines[index - 1] ?? 0) > 1;
    const verdict = judge({ above, row, below, followsGap });
    if (verdict !== 'no') return { index, isUnsure: verdict === 'perhaps' };
  }
  return { index: 0, isUnsure: false };
}

/** Whether the rows above are a title. */
function judge({ above, row, below, followsGap }: Setting): 'yes' | 'perhaps' | 'no' {
  const width = extent(row);
  const fitting = below.filter((other) => other.length === row.length).length;
  const wider = below.filter((other) => extent(other) > width).length;
  if (wider * 2 > below.length && below.some((other) => extent(other) > width && !other.some(looksLikeValue))) {
    return 'no';
  }
  if (above.every(isComment) && !row.some(looksLikeValue)) {
    if (namesValues(row, below)) return 'yes';
    if (above.every((title) => title.length !== row.length)) return 'perhaps';
  }
  const isOneColumn = [...above, row, ...below].every((other) => extent(other) === 1);
  if (isOneColumn && above.length === 1 && followsGap && namesValues(row, below)) return 'perhaps';
  if (above.some((title) => extent(title) >= width)) return 'no';
  if (above.every((title) => extent(title) === 1)) {
    const isPadded = above.every((title) => title.length >= width);
    if (namesValues(row, below)) return 'yes';
    if (isPadded && above.length === 1 && !followsGap && row.some(looksLikeData)) return 'no';
    // The cells of a single column may hold the separator, as in `Berg, Ada`.
    const isProse = row.slice(1).some((cell) => cell.startsWith(' ')) || fitting < Math.max(1, below.length * 0.75);
    if (followsGap && (isPadded || !isProse)) return 'yes';
    return isPadded || !isProse || (followsGap && fitting === below.length) ? 'perhaps' : 'no';
  }
  // A title of several cells, such as `Exported:,2024-01-31`, must not be confused with a header over a long row.
  const isTable = !row.some(looksLikeValue) && fitting > 0 && fitting >= below.length * 0.75;
  if (isTable && followsGap && namesValues(row, below)) return 'yes';
  return isTable && (followsGap || namesValues(row, below)) ? 'perhaps' : 'no';
}

/** The number of cells up to the last that holds something. */
function extent(row: Row): number {
  return row.findLastIndex((cell) => cell.trim() !== '') + 1;
}

/** A value that is unlikely as a column's name. A year is a likely one. */
export const looksLikeData = (cell: string): boolean => looksLikeValue(cell) && !/^\s*(?:19|20)\d\d\s*$/.test(cell);

const isComment = (row: Row): boolean => /^#[ #]/.test(row[0] ?? '');

/** True if a word in this row stands over a column of numbers, dates or booleans. */
function namesValues(row: Row, below: readonly Row[]): boolean {
  return row.some((name, at) => {
    const cells = below
      .slice(0, 10)
      .flatMap((other) => other[at]?.trim() || [])
      .filter((cell) => !NULL_WORDS.has(cell));
    return name.trim() !== '' && !looksLikeValue(name) && cells.length > 0 && cells.every(looksLikeValue);
  });
}
