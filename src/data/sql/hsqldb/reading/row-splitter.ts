import { MockError } from '../../../../base/errors/mock-error.js';

const LF = 10;
const CR = 13;
const SPACE = 32;

/** Takes a row's cells, with null for an unquoted blank one. The array is used again for the next row. */
export type RowHandler = (cells: readonly (string | null)[], line: number) => void;

/** Cuts text into rows by HSQLDB's rules, under which a quote counts only as a cell's first character. */
export class RowSplitter {
  /** The line on which the next row starts. */
  line = 1;
  private pending = '';
  private retryAt = 0;
  private readonly cells: (string | null)[] = [];

  private readonly quoteCode: number;
  private breaksInCells = 0;

  /** `separators` has the one that follows each column. */
  constructor(
    private readonly separators: readonly string[],
    private readonly quote: string | undefined,
    private readonly onRow: RowHandler,
  ) {
    this.quoteCode = quote?.charCodeAt(0) ?? -1;
  }

  push(chunk: string, isLast: boolean): void {
    this.pending += chunk;
    // Waiting for an unfinished row to double keeps the work linear when a quote is never closed.
    if (!isLast && this.pending.length < this.retryAt) return;
    const text = isLast ? `${this.pending}\n` : this.pending;
    let start = 0;
    while (start < text.length) {
      const end = this.readRow(text, start);
      if (end < 0 || (!isLast && end === text.length - 1 && text.charCodeAt(end) === CR)) break;
      const isBlank = this.cells[0] === null && /^ *$/.test(text.slice(start, end));
      if (!isBlank) this.onRow(this.cells, this.line);
      this.line += 1 + this.breaksInCells;
      start = text.charCodeAt(end) === CR && text.charCodeAt(end + 1) === LF ? end + 2 : end + 1;
    }
    this.pending = text.slice(start);
    this.retryAt = this.pending.length * 2;
    if (isLast && this.pending)
      throw new MockError('a quote opens a cell and is never closed. Double a quote inside a cell.');
  }

  /** Gives the position of the row's line end, or -1 if the text stops first. */
  private readRow(text: string, start: number): number {
    const { cells, separators } = this;
    this.breaksInCells = 0;
    for (let position = start, count = 0; ; ) {
      const separator = separators[Math.min(count, separators.length - 1)] ?? '';
      const separatorCode = separator.charCodeAt(0);
      let quoted: string | undefined;
      if (text.charCodeAt(position) === this.quoteCode) {
        const close = this.closingQuote(text, position);
        if (close < 0) return -1;
        quoted = this.unquote(text.slice(position + 1, close));
        position = close + 1;
      }
      const from = position;
      let code = 0;
      for (; position < text.length; position++) {
        code = text.charCodeAt(position);
        if (code === LF || code === CR) break;
        if (code === separatorCode && (separator.length === 1 || text.startsWith(separator, position))) break;
      }
      if (position === text.length) return -1;
      const rest = text.slice(from, position);
      if (quoted !== undefined) cells[count++] = quoted + rest;
      else cells[count++] = rest === '' || (rest.charCodeAt(0) <= SPACE && rest.trim() === '') ? null : rest;
      if (code !== separatorCode) {
        if (cells.length > count) cells.length = count;
        return position;
      }
      position += separator.length;
    }
  }

  private closingQuote(text: string, open: number): number {
    const quote = this.quote ?? '';
    let close = text.indexOf(quote, open + 1);
    while (close >= 0 && text[close + 1] === quote) close = text.indexOf(quote, close + 2);
    return close;
  }

  private unquote(inner: string): string {
    const quote = this.quote ?? '';
    this.breaksInCells += inner.match(/\r\n?|\n/g)?.length ?? 0;
    return inner.replaceAll(quote + quote, () => quote);
  }
}
