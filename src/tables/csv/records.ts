import { parse } from 'csv-parse/sync';
import { MockError } from '../../problems/mock-error.js';

/** The separator of a file of one column: no text holds it. */
export const NO_SEPARATOR = '\0';

/** Past this, an open quote is a mistake, and reading on would fill the memory. */
const MAX_RECORD_LENGTH = 64 * 1024 * 1024;
const LINE_BREAK = /\r\n?|\n/g;
const SPACE = /[^\S\r\n]/;
const UNCLOSED = 'a quote is opened and never closed. Close it, and write a quote inside a cell as two ("").';
const UNDOUBLED = 'text follows the closing quote. Write a quote inside a quoted cell as two ("").';

export interface CsvDialect {
  readonly delimiter: string;
  /** Spaces around a cell that has no quotes are layout. */
  readonly isPadded: boolean;
}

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
  ) {
    super(message);
  }
}

interface QuotedRecord {
  readonly end: number;
  /** There are spaces outside a cell's quotes. */
  readonly isPadded: boolean;
}

export function countLineBreaks(text: string): number {
  return text.match(LINE_BREAK)?.length ?? 0;
}

export function isBlank(row: readonly string[]): boolean {
  return row.every((cell) => cell.trim() === '');
}

/**
 * Cuts text that arrives in pieces into records. csv-parse reads those that hold a quote.
 * The others need no parser, and splitting them is ten times as fast.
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
    const quoted = { exact: new Map<number, string>(), padded: new Map<number, string>() };
    const [nextQuote, nextReturn, nextFeed] = [finder(text, '"'), finder(text, '\r'), finder(text, '\n')];
    const nextDelimiter = finder(text, dialect.delimiter);
    const lineEnd = (from: number): number => Math.min(nextReturn(from), nextFeed(from));
    // A last carriage return may be half of a line end.
    const limit = text.endsWith('\r') ? text.length - 1 : text.length;
    let start = 0;
    for (let end = lineEnd(0); end < limit; end = lineEnd(start)) {
      const line = this.line;
      if (nextQuote(start) > end) {
        const row = splitCells(text, start, end, nextDelimiter, dialect.delimiter.length);
        records.rows.push(dialect.isPadded ? row.map((cell) => cell.trim()) : row);
      } else {
        const record = this.scanQuotes(start, nextQuote, lineEnd, isLast);
        if (!record || record.end >= limit) break;
        const written = text.slice(start, record.end);
        if (record.end > end) this.line += countLineBreaks(written);
        (record.isPadded ? quoted.padded : quoted.exact).set(records.rows.length, written);
        records.rows.push([]);
        end = record.end;
      }
      records.lines.push(line);
      this.line++;
      start = end + (text.charCodeAt(end) === 13 && text.charCodeAt(end + 1) === 10 ? 2 : 1);
    }
    this.parseInto(records.rows, quoted.exact, false);
    this.parseInto(records.rows, quoted.padded, true);
    this.text = text.slice(start);
    this.retryLength = this.text.length * 2;
    return records;
  }

  /** Finds the end of a record with quotes, unless more text is needed. csv-parse cannot say where a quote opened. */
  private scanQuotes(start: number, nextQuote: Finder, lineEnd: Finder, isLast: boolean): QuotedRecord | undefined {
    const { text } = this;
    const { delimiter } = this.dialect;
    let isPadded = this.dialect.isPadded;
    let keptQuote: number | undefined;
    let at = start;
    for (let open = nextQuote(at); open < lineEnd(at); open = nextQuote(at)) {
      const cellStart = this.skipSpaces(open, -1);
      at = open + 1;
      // A quote inside a cell, such as an inch mark, is text.
      if (cellStart > start && !text.endsWith(delimiter, cellStart)) continue;
      let close = nextQuote(at);
      while (text[close + 1] === '"') close = nextQuote(close + 2);
      if (lineEnd(close) >= text.length) {
        if (isLast || text.length - start > MAX_RECORD_LENGTH) throw this.fault(UNCLOSED, start, open);
        return undefined;
      }
      at = close + 1;
      const cellEnd = this.skipSpaces(at, 1);
      if (cellEnd === lineEnd(at) || text.startsWith(delimiter, cellEnd)) isPadded ||= cellStart < open || cellEnd > at;
      else if (/[\r\n]/.test(text.slice(open, close))) throw this.fault(UNCLOSED, start, open);
      else if (this.startsWithQuotation(open, close, lineEnd(at))) keptQuote = open;
      else throw this.fault(UNDOUBLED, start, open);
    }
    if (isPadded && keptQuote !== undefined) throw this.fault(UNDOUBLED, start, keptQuote);
    return { end: lineEnd(at), isPadded };
  }

  /** True for a cell such as `"Big" Joe`, which can only be meant as written. */
  private startsWithQuotation(open: number, close: number, end: number): boolean {
    const [cell = ''] = this.text.slice(open, end).split(this.dialect.delimiter, 1);
    return cell.length > close - open && /^"[^"]*[^"\\]"[^"]+$/.test(cell);
  }

  private skipSpaces(from: number, step: 1 | -1): number {
    const { delimiter } = this.dialect;
    for (let at = from; ; at += step) {
      if (!SPACE.test(this.text.charAt(step === 1 ? at : at - 1))) return at;
      if (step === 1 ? this.text.startsWith(delimiter, at) : this.text.endsWith(delimiter, at)) return at;
    }
  }

  private fault(cause: string, start: number, open: number): QuoteError {
    const before = this.text.slice(start, open);
    const cellIndex = before.replace(/"[^"]*"/g, '').split(this.dialect.delimiter).length - 1;
    return new QuoteError(cause, this.line + countLineBreaks(before), cellIndex);
  }

  private parseInto(rows: string[][], texts: ReadonlyMap<number, string>, trim: boolean): void {
    if (texts.size === 0) return;
    const { delimiter } = this.dialect;
    const options = { delimiter, record_delimiter: '\n', trim, relax_quotes: true, relax_column_count: true };
    const parsed: string[][] = parse(`${[...texts.values()].join('\n')}\n`, options);
    if (parsed.length !== texts.size) throw new QuoteError('the quotes up to here do not pair up.', this.line - 1, 0);
    let next = 0;
    for (const index of texts.keys()) rows[index] = parsed[next++] ?? [];
  }
}

/** The next place of a string at or after `from`, or the text's length. `from` must never go back. */
type Finder = (from: number) => number;

function finder(text: string, wanted: string): Finder {
  let found = -1;
  return (from): number => {
    if (found < from) {
      found = text.indexOf(wanted, from);
      if (found < 0) found = text.length;
    }
    return found;
  };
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
