import { MockError } from '../../../base/errors/mock-error.js';
import type { Layout } from '../csv/layout.js';
import { isBlank, type Records } from '../csv/records.js';
import { fromTextFormula } from '../inference/null-words.js';
import { placeOf, settingName, showCell, type TableOptions } from '../options.js';
import type { Header } from './header.js';

const SEPARATOR_NAMES: Readonly<Record<string, string>> = { ',': 'a comma', ';': 'a semicolon', '\t': 'a tab' };
const FOOTER = /^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|totaal|totale):?$|^\(?\d+ (?:rows?|records?)\b/i;

interface OddRows {
  readonly line: number;
  readonly cells: number;
  count: number;
}

/** For a table's last row. */
export function footerWarning(options: TableOptions, row: readonly string[], line: number): string[] {
  const label = row.find((cell) => cell.trim() !== '')?.trim() ?? '';
  if (!FOOTER.test(label)) return [];
  const cause = `${showCell(label)} looks like a footer, but is served as a row. Delete the line if it is one.`;
  return [`${placeOf(options, line)}: ${cause}`];
}

/** Picks the table's rows from a file's records, and checks their lengths and keys. */
export class RowShapes {
  private readonly keyIndexes: readonly number[];
  private readonly width: number;
  /** Unnamed columns at the end need no cell. */
  private readonly namedWidth: number;
  private readonly odd: { short?: OddRows; long?: OddRows } = {};
  private count = 0;
  private last: { readonly row: readonly string[]; readonly line: number } | undefined;

  constructor(
    private readonly options: TableOptions,
    private readonly layout: Layout,
    private readonly header: Header,
  ) {
    const { columns, primaryKey } = header;
    this.keyIndexes = primaryKey.map((key) => columns.findIndex(({ name }) => name === key));
    this.width = columns.length;
    this.namedWidth = columns.findLastIndex(({ isUnnamed }) => !isUnnamed) + 1;
  }

  select(records: Records): Records {
    const kept: Records = { rows: [], lines: [] };
    for (let at = 0; at < records.rows.length; at++) {
      const row = records.rows[at] ?? [];
      const line = records.lines[at] ?? 0;
      if (line <= this.layout.headerLine || isBlank(row)) continue;
      if (row.length > this.width || row.length < this.namedWidth) this.noteLength(row, line);
      kept.rows.push(row);
      kept.lines.push(line);
    }
    this.count += kept.rows.length;
    const row = kept.rows.at(-1);
    if (row) this.last = { row, line: kept.lines.at(-1) ?? 0 };
    return kept;
  }

  checkKeys({ rows, lines }: Records): void {
    for (const index of this.keyIndexes) {
      const at = rows.findIndex((row) => fromTextFormula(row[index]?.trim() ?? '') === '');
      if (at >= 0) throw this.emptyKey(lines[at] ?? 0, index);
    }
  }

  warnings(): string[] {
    const { short, long } = this.odd;
    const found: string[] = [];
    if (short) found.push(`${this.describe(short)} The missing cells are null.`);
    // A separator at the end of every row is a habit of the program that wrote them.
    if (long && long.count < this.count) found.push(`${this.describe(long)} The extra cells are empty. ${this.fix()}`);
    return this.last && this.count > 1
      ? [...found, ...footerWarning(this.options, this.last.row, this.last.line)]
      : found;
  }

  private noteLength(row: readonly string[], line: number): void {
    const first: OddRows = { line, cells: row.length, count: 0 };
    if (!isBlank(row.slice(this.width))) {
      const mayBeEscaped = this.layout.escape === undefined && row.some((cell) => cell.endsWith('\\'));
      const hint = mayBeEscaped
        ? ` If a backslash marks it, set ${settingName(this.options, 'escape')} to "\\\\".`
        : '';
      throw new MockError(`${this.describe(first)} ${this.fix()}${hint}`);
    }
    const kind = row.length > this.width ? 'long' : 'short';
    this.odd[kind] ??= first;
    this.odd[kind].count++;
  }

  private describe({ line, cells, count }: OddRows): string {
    const others = count > 1 ? ` (and ${count - 1} more)` : '';
    const expected = this.layout.header ? 'the header has' : 'the settings name';
    const found = `${cells} ${cells === 1 ? 'cell' : 'cells'}`;
    return `${placeOf(this.options, line)}${others}: ${found}, but ${expected} ${this.width}.`;
  }

  private fix(): string {
    const { delimiter } = this.layout;
    return `Put quotes around a cell that holds ${SEPARATOR_NAMES[delimiter] ?? showCell(delimiter)}.`;
  }

  private emptyKey(line: number, index: number): MockError {
    const place = placeOf(this.options, line, this.header.columns[index]?.name);
    return new MockError(`${place}: the cell is empty, but the primary key needs a value.`);
  }
}
