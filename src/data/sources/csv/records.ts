import { MockError } from '../../../base/errors/mock-error.js';
import type { Finder } from './finder.js';
import { type CsvDialect, QuotedRecords } from './quoted-record.js';

/** The separator of a file of one column: no text holds it. */
export const NO_SEPARATOR = '\0';

const LINE_BREAK = /\r\n?|\n/g;

/** Rows of cells as written, and the line on which each starts. */
export interface Records {
  readonly rows: string[][];
  readonly lines: number[];
}

export class QuoteError extends MockError {
  constructor(
    message: string,
    readonly line: number,
    readonly cellIndex: number,
    /** A backslash stands before a quote on that line. */
    readonly mayBeEscaped: boolean,
  ) {
    super(message);
  }
}

export function countLineBreaks(text: string): number {
  return text.match(LINE_BREAK)?.length ?? 0;
}

export function isBlank(row: readonly string[]): boolean {
  const first = row[0]?.charCodeAt(0) ?? 0;
  // Most rows start with a visible ASCII character.
  return !(first > 32 && first < 127) && row.every((cell) => cell.trim() === '');
}

/**
 * Cuts text that arrives in pieces into records. csv-parse takes ten times as long, cannot say where a quote opened,
 * and tells whether a cell was quoted only to a `cast` function, which is nine times slower again.
 */
export class RecordSplitter {
  private text = '';
  private line = 1;
  /** A long record is scanned again only when it has doubled. */
  private retryLength = 0;

  constructor(private readonly dialect: CsvDialect) {}

  /** The line on which the text so far, and then `more`, ends. */
  lineAfter(more: string): number {
    return this.line + countLineBreaks(this.text + more);
  }

  /** The records that are now complete, blank ones included. */
  push(piece: string, isLast: boolean): Records {
    this.text += piece;
    if (isLast && !this.text.endsWith('\n')) this.text += '\n';
    const records: Records = { rows: [], lines: [] };
    if (!isLast && this.text.length < this.retryLength) return records;
    const { text, dialect } = this;
    const quoted = new QuotedRecords(text, dialect, isLast);
    const { nextQuote, nextEscape, nextDelimiter, lineEnd } = quoted;
    // A last carriage return may be half of a line end.
    const limit = text.endsWith('\r') ? text.length - 1 : text.length;
    let start = 0;
    for (let end = lineEnd(0); end < limit; end = lineEnd(start)) {
      const line = this.line;
      if (nextQuote(start) > end && nextEscape(start) > end) {
        const row = splitCells(text, start, end, nextDelimiter, dialect.delimiter.length);
        records.rows.push(dialect.isPadded ? row.map((cell) => cell.trim()) : row);
      } else {
        const record = quoted.read(start);
        if (record.kind === 'fault') throw this.fault(record.cause, start, record.at, record.cellIndex);
        if (record.kind === 'unfinished' || record.end >= limit) break;
        if (record.end > end) this.line += countLineBreaks(text.slice(start, record.end));
        records.rows.push(record.cells);
        end = record.end;
      }
      records.lines.push(line);
      this.line++;
      start = end + (text.charCodeAt(end) === 13 && text.charCodeAt(end + 1) === 10 ? 2 : 1);
    }
    this.text = text.slice(start);
    this.retryLength = this.text.length * 2;
    return records;
  }

  private fault(cause: string, start: number, open: number, cellIndex: number): QuoteError {
    const line = this.line + countLineBreaks(this.text.slice(start, open));
    const nextQuote = this.text.indexOf('"', open + 1);
    const isEscaped = this.text[nextQuote - 1] === '\\' || this.text.slice(start, open).includes('\\"');
    return new QuoteError(cause, line, cellIndex, isEscaped && this.dialect.escape === undefined);
  }
}

function splitCells(text: string, start: number, end: number, nextDelimiter: Finder, step: number): string[] {
  const row: string[] = [];
  let from = start;
  for (let to = nextDelimiter(from); to < end; to = nextDelimiter(from)) {
    row.push(text.slice(from, to));
    from = to + step;
  }
  row.push(text.slice(from, end));
  return row;
}
