import { MockError } from '../../../base/errors/mock-error.js';
import { findHeader, headerDoubts } from '../headers/titles.js';
import { settingName, type TableOptions } from '../options.js';
import { textOf } from '../values/value.js';
import type { Merge } from './merges.js';
import type { SheetRows } from './sheet-cells.js';

/** The header is found from this many rows. */
export const HEAD_ROWS = 40;

export interface SheetHeader {
  /** One for each of the sheet's columns from A on. */
  readonly names: readonly string[];
  /** Rows start after this one. */
  readonly line: number;
  readonly warnings: readonly string[];
}

/** Finds the header among a sheet's first rows, as in the CSV file that the sheet would be saved as. */
export function findSheetHeader(options: TableOptions, head: SheetRows, merges: readonly Merge[]): SheetHeader {
  const { header, columns = {} } = options.settings;
  const texts = head.rows.slice(0, HEAD_ROWS).map((row) => row.map(textOf));
  const margin = Math.min(
    ...texts.map((row) =>
      Math.max(
        0,
        row.findIndex((cell) => cell !== ''),
      ),
    ),
  );
  if (header === false) {
    if (Object.keys(columns).length === 0) {
      const needed = `${settingName(options, 'columns')} must name the columns in order`;
      throw new MockError(`${options.file}: ${settingName(options, 'header')} is false, so ${needed}.`);
    }
    return {
      names: [...Array<string>(texts.length > 0 ? margin : 0).fill(''), ...Object.keys(columns)],
      line: 0,
      warnings: [],
    };
  }
  if (texts.length === 0)
    throw new MockError(
      `${options.file}, sheet ${options.sheet}: there is no header. Name the columns in the first row.`,
    );
  // Cells that are all errors, or formulas with no result, name no column.
  if (texts.flat().every((cell) => cell === '')) {
    const width = Math.max(...texts.map((row) => row.length));
    return { names: Array.from({ length: width }, (_, at) => `column${at + 1}`), line: 0, warnings: [] };
  }
  // One text that is merged across columns can only be a title.
  const isBanner = (row: readonly string[], at: number): boolean =>
    row.filter((cell) => cell !== '').length === 1 &&
    merges.some(({ top, left, right }) => top === head.lines[at] && right > left);
  const first = header
    ? 0
    : Math.max(
        0,
        texts.findIndex((row, at) => !isBanner(row, at)),
      );
  const width = Math.max(...texts.map((row) => row.length));
  const rows = texts.slice(first).map((row) => [...row, ...Array<string>(width - row.length).fill('')].slice(margin));
  const sample = { rows, lines: head.lines.slice(first, HEAD_ROWS) };
  const guess = header ? { index: 0, isUnsure: false } : findHeader(sample);
  return {
    names: texts[first + guess.index] ?? [],
    line: sample.lines[guess.index] ?? 1,
    warnings: headerDoubts(options, sample, guess),
  };
}
