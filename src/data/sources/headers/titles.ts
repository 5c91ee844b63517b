import type { Records } from '../csv/records.js';
import { looksLikeValue } from '../inference/candidates.js';
import { NULL_WORDS } from '../inference/null-words.js';
import { placeOf, settingName, showCell, type TableOptions } from '../options.js';

type Row = readonly string[];

const MAX_TITLE_ROWS = 20;

export interface HeaderGuess {
  /** The rows before this one are a title. */
  readonly index: number;
  /** The title could also be the header. */
  readonly isUnsure: boolean;
}

/** A row that may be the header, among its neighbours. */
interface Candidate {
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
function judge({ above, row, below, followsGap }: Candidate): 'yes' | 'perhaps' | 'no' {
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
const looksLikeData = (cell: string): boolean => looksLikeValue(cell) && !/^\s*(?:19|20)\d\d\s*$/.test(cell);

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

/** Warnings for a header that may be a title or a row of data. */
export function headerDoubts(
  options: TableOptions,
  { rows, lines }: Records,
  { index, isUnsure }: HeaderGuess,
): string[] {
  const [header = [], line = 1] = [rows[index], lines[index]];
  const setting = settingName(options, 'header');
  const found: string[] = [];
  const warn = (at: number, message: string): void => void found.push(`${placeOf(options, at)}: ${message}`);
  if (isUnsure) {
    const fix = `If it is the header, set ${setting} to true; if not, delete it.`;
    warn(
      lines[0] ?? line,
      `taken for a title, and ${options.sheet === undefined ? 'line' : 'row'} ${line} for the header. ${fix}`,
    );
  }
  if (options.settings.header !== undefined) return found;
  const value = header.find(looksLikeData);
  const fix = `If the file has no header, set ${setting} to false and name its columns; else set it to true.`;
  if (value) warn(line, `taken for the header, but ${showCell(value)} looks like data. ${fix}`);
  if (index === 0 && rows.length > 2 && lines[1] !== line + 1 && isTitleLike(header, rows[1] ?? [], lines)) {
    warn(line, `taken for the header. If it is a title, delete it; if not, set ${setting} to true.`);
  }
  return found;
}

/** A title as wide as its table looks like a header, except that one empty line and then a row of words follow it. */
function isTitleLike(header: readonly string[], next: readonly string[], lines: readonly number[]): boolean {
  return header.length <= 2 && !next.some(looksLikeValue) && lines[2] === (lines[1] ?? 0) + 1;
}
